/* Classifier: a neural net with one hidden layer of rectified units.
 * Parameters: the number of units, the hidden layer, then the output layer. */
#include "bw_layer.h"

enum { UNITS, HIDDEN };

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    (void)node;
    if (count < HIDDEN || !bw_within(p[UNITS], 1, BW_MAX_FEATURES)) return false;
    const int32_t hidden_words = BW_LAYER_WORDS(stage->inputs, p[UNITS]);
    if (count < HIDDEN + hidden_words || !bw_layer_rows(p + HIDDEN, hidden_words, stage->inputs)) return false;
    needs->outputs = bw_layer_rows(p + HIDDEN + hidden_words, count - HIDDEN - hidden_words, p[UNITS]);
    needs->scratch_bytes = 2 * p[UNITS];
    return true;
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *p = stage->parameters, *output = p + HIDDEN + BW_LAYER_WORDS(stage->inputs, p[UNITS]);
    int16_t *units = (int16_t *)node->scratch;

    for (int32_t i = 0; i < p[UNITS]; i++) {
        units[i] = bw_layer_sum(p + HIDDEN, i, stage->in, stage->inputs);
        if (units[i] < 0) units[i] = 0;
    }
    for (int32_t i = 0; i < stage->outputs; i++) stage->out[i] = bw_layer_sum(output, i, units, p[UNITS]);
}

const bw_stage_type bw_stage_net = {"net", plan, NULL, step, NULL};
