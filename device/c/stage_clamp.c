/* Holds each input within its range, so that an artefact in one feature cannot outvote the others.
 * Parameters: for each input, its lowest and its highest value. */
#include "bw_stage.h"

enum { LOW, HIGH, INPUT_WORDS };

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    (void)node;
    needs->outputs = stage->inputs;
    if (count != INPUT_WORDS * stage->inputs) return false;
    for (const int32_t *range = stage->parameters; count; count -= INPUT_WORDS, range += INPUT_WORDS) {
        if (range[LOW] < INT16_MIN || !bw_within(range[HIGH], range[LOW], INT16_MAX)) return false;
    }
    return true;
}

static void step(bw_node *node, const bw_stage *stage)
{
    (void)node;
    const int32_t *range = stage->parameters;
    for (int32_t i = 0; i < stage->inputs; i++, range += INPUT_WORDS) {
        int32_t value = stage->in[i];
        if (value < range[LOW]) value = range[LOW];
        if (value > range[HIGH]) value = range[HIGH];
        stage->out[i] = (int16_t)value;
    }
}

const bw_stage_type bw_stage_clamp = {"clamp", plan, NULL, step, NULL};
