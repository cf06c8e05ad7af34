/* Classifier: each score is how far one input lies inside an open interval, and negative outside it.
 * Parameters: the three below, for each score. */
#include "bw_stage.h"

enum { INPUT, LOW, HIGH, SCORE_WORDS };

#define UNBOUNDED ((int32_t)1 << 17)

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    (void)node;
    if (count % SCORE_WORDS || !bw_all_within(p, count, -UNBOUNDED, UNBOUNDED)) return false;
    for (int32_t i = 0; i < count; i += SCORE_WORDS) {
        if (!bw_within(p[i + INPUT], 0, stage->inputs - 1)) return false;
    }
    needs->outputs = count / SCORE_WORDS;
    return true;
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *p = stage->parameters;
    (void)node;
    for (int32_t i = 0; i < stage->outputs; i++, p += SCORE_WORDS) {
        const int32_t above = stage->in[p[INPUT]] - p[LOW], below = p[HIGH] - stage->in[p[INPUT]];
        stage->out[i] = bw_saturate(above < below ? above : below);
    }
}

const bw_stage_type bw_stage_threshold = {"threshold", plan, NULL, step, NULL};
