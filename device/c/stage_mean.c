/* Gathers evidence over a trial: each input's mean since the last reset, leaving out windows with a bad
 * signal. Past SPAN windows the mean forgets exponentially. */
#include "bw_stage.h"

enum { SPAN, PARAMETER_COUNT };

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    (void)node;
    needs->outputs = stage->inputs;
    needs->state_bytes = 4 * (1 + stage->inputs);
    return count == PARAMETER_COUNT && bw_within(stage->parameters[SPAN], 1, BW_MAX_SPAN);
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t span = stage->parameters[SPAN];
    int32_t *counted = (int32_t *)stage->state, *sums = counted + 1;
    const bool good = bw_signal_is_good(node), full = *counted == span;

    if (good && !full) ++*counted;
    for (int32_t i = 0; i < stage->inputs; i++) {
        if (good) sums[i] += stage->in[i] - (full ? bw_floor_divide(sums[i], span) : 0);
        stage->out[i] = *counted ? bw_saturate(bw_floor_divide(sums[i], *counted)) : stage->in[i];
    }
}

const bw_stage_type bw_stage_mean = {"mean", plan, NULL, step, NULL};
