/* Classifier: score = (bias + the sum of (weight * input / 64)) / 2^shift.
 * Parameters: the shift, then for each score its bias and one weight an input. */
#include "bw_stage.h"

#define WEIGHT_LIMIT ((int32_t)1 << 14)
#define BIAS_LIMIT (((int32_t)1 << 29) - 1)

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters, row = 1 + stage->inputs;
    (void)node;
    if (stage->inputs > BW_MAX_FEATURES || count < 1 || (count - 1) % row || !bw_within(p[0], 0, 24)) return false;
    for (int32_t i = 1; i < count; i += row) {
        if (!bw_within(p[i], -BIAS_LIMIT, BIAS_LIMIT)) return false;
        if (!bw_all_within(p + i + 1, stage->inputs, -WEIGHT_LIMIT, WEIGHT_LIMIT)) return false;
    }
    needs->outputs = (count - 1) / row;
    return true;
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *next = stage->parameters, shift = *next++;
    (void)node;
    for (int32_t score = 0; score < stage->outputs; score++) {
        int32_t sum = *next++;
        for (int32_t i = 0; i < stage->inputs; i++) sum += (*next++ * stage->in[i]) >> 6;
        stage->out[score] = bw_saturate(sum >> shift);
    }
}

const bw_stage_type bw_stage_linear = {"linear", plan, NULL, step, NULL};
