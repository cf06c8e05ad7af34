/* Classifier: a weighted sum of the inputs for each score. Parameters: one layer. */
#include "bw_layer.h"

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    (void)node;
    needs->outputs = bw_layer_rows(stage->parameters, count, stage->inputs);
    return true;
}

static void step(bw_node *node, const bw_stage *stage)
{
    (void)node;
    for (int32_t i = 0; i < stage->outputs; i++) {
        stage->out[i] = bw_layer_sum(stage->parameters, i, stage->in, stage->inputs);
    }
}

const bw_stage_type bw_stage_linear = {"linear", plan, NULL, step, NULL};
