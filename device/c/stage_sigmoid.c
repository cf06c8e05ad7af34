/* Turns scores into probabilities, with 10000 for certainty: the logistic of one, or the softmax of several.
 *
 * 256 log2 of a class's odds is (score * GAIN) / 2^SHIFT + OFFSET. One score stands against odds of 1. */
#include "bw_stage.h"

enum { GAIN, SHIFT, OFFSET, PARAMETER_COUNT };

#define CERTAIN 10000
#define OFFSET_LIMIT ((int32_t)1 << 28)

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    (void)node;
    needs->outputs = stage->inputs;
    return count == PARAMETER_COUNT && stage->inputs <= BW_MAX_SCORES && bw_within(p[GAIN], 0, 16383) &&
           bw_within(p[SHIFT], 0, 24) && bw_within(p[OFFSET], -OFFSET_LIMIT, OFFSET_LIMIT);
}

static int32_t log_odds(const bw_stage *stage, int32_t score)
{
    const int32_t *p = stage->parameters;
    return ((stage->in[score] * p[GAIN]) >> p[SHIFT]) + p[OFFSET];
}

/* 2^(15 - behind / 256), within 4, for behind >= 0. A cubic covers one halving. */
static int32_t odds(int32_t behind)
{
    const int32_t part = behind & 255;
    const int32_t slope = 22655 - ((part * (7570 - ((part * 1300) >> 8))) >> 8);
    return behind >> 12 ? 0 : (32768 - ((part * slope) >> 8)) >> (behind >> 8);
}

static void step(bw_node *node, const bw_stage *stage)
{
    int32_t best = stage->inputs == 1 ? 0 : log_odds(stage, 0);
    (void)node;
    for (int32_t i = 0; i < stage->inputs; i++) {
        if (log_odds(stage, i) > best) best = log_odds(stage, i);
    }
    int32_t total = stage->inputs == 1 ? odds(best) : 0;
    for (int32_t i = 0; i < stage->inputs; i++) total += odds(best - log_odds(stage, i));
    for (int32_t i = 0; i < stage->inputs; i++) {
        stage->out[i] = (int16_t)((odds(best - log_odds(stage, i)) * CERTAIN + total / 2) / total);
    }
}

const bw_stage_type bw_stage_sigmoid = {"sigmoid", plan, NULL, step, NULL};
