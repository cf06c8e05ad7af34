/* Gathers scores over a trial of SPAN windows, leaving out those with a bad signal.
 *
 * Outputs the mean scores, the leading class, and the decision: the leading class on the trial's last window
 * and -1 on any other. Past SPAN windows the mean forgets exponentially. A single score stands for two
 * classes and is positive for the second. Without one good window the class is -1. */
#include "bw_stage.h"

enum { SPAN, PARAMETER_COUNT };
enum { SEEN, COUNTED, SUMS };

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    (void)node;
    needs->outputs = stage->inputs + 2;
    needs->state_bytes = 4 * (SUMS + stage->inputs);
    return count == PARAMETER_COUNT && stage->inputs > 0 && bw_within(stage->parameters[SPAN], 1, 16384);
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t span = stage->parameters[SPAN];
    int32_t *state = (int32_t *)stage->state, *sums = state + SUMS, leader = 0;

    if (state[SEEN] <= span) state[SEEN]++;
    if (bw_signal_is_good(node)) {
        const bool full = state[COUNTED] == span;
        if (!full) state[COUNTED]++;
        for (int32_t i = 0; i < stage->inputs; i++) {
            sums[i] += stage->in[i] - (full ? bw_floor_divide(sums[i], span) : 0);
        }
    }
    for (int32_t i = 0; i < stage->inputs; i++) {
        stage->out[i] = bw_saturate(state[COUNTED] ? bw_floor_divide(sums[i], state[COUNTED]) : 0);
        if (stage->out[i] > stage->out[leader]) leader = i;
    }
    if (stage->inputs == 1) leader = stage->out[0] > 0;
    if (!state[COUNTED]) leader = -1;
    stage->out[stage->inputs] = (int16_t)leader;
    stage->out[stage->inputs + 1] = (int16_t)(state[SEEN] == span ? leader : -1);
}

const bw_stage_type bw_stage_vote = {"vote", plan, NULL, step, NULL};
