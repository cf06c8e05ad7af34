/* Classifier: one-versus-one output codes. A class scores minus its mean hinge loss over its pairs.
 *
 * Parameters: the number of classes, then a layer with a margin for each pair (0, 1), (0, 2) ... (1, 2) ...,
 * which is positive for the pair's first class. */
#include "bw_layer.h"

enum { CLASSES, PAIRS };

#define MARGIN 256

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    (void)node;
    if (count < PAIRS || !bw_within(p[CLASSES], 2, BW_MAX_SCORES)) return false;
    needs->outputs = p[CLASSES];
    needs->scratch_bytes = 4 * p[CLASSES];
    return bw_layer_rows(p + PAIRS, count - PAIRS, stage->inputs) == p[CLASSES] * (p[CLASSES] - 1) / 2;
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t classes = stage->outputs;
    int32_t *losses = (int32_t *)node->scratch, pair = 0;

    for (int32_t i = 0; i < classes; i++) losses[i] = 0;
    for (int32_t first = 0; first < classes; first++) {
        for (int32_t second = first + 1; second < classes; second++) {
            const int32_t margin = bw_layer_sum(stage->parameters + PAIRS, pair++, stage->in, stage->inputs);
            if (margin < MARGIN) losses[first] += MARGIN - margin;
            if (margin > -MARGIN) losses[second] += MARGIN + margin;
        }
        stage->out[first] = (int16_t)-(losses[first] / (2 * (classes - 1)));
    }
}

const bw_stage_type bw_stage_codes = {"codes", plan, NULL, step, NULL};
