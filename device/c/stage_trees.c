/* Classifier: the sum of the leaves that one or more decision trees reach.
 *
 * Parameters: the four below, the roots, the nodes, then each leaf's scores. Nodes are emlearn's: go left
 * when input < threshold; a positive child is a jump forward, and a negative one is leaf -child - 1. */
#include "bw_stage.h"

enum { SCORE_COUNT, ROOT_COUNT, NODE_COUNT, LEAF_COUNT, ROOTS };
enum { INPUT, THRESHOLD, LEFT, RIGHT, NODE_WORDS };

#define MAX_NODES 4096

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    (void)node;
    if (count < ROOTS || !bw_all_within(p, ROOTS, 1, MAX_NODES) || p[SCORE_COUNT] > BW_MAX_SCORES ||
        count != ROOTS + p[ROOT_COUNT] + p[NODE_COUNT] * NODE_WORDS + p[LEAF_COUNT] * p[SCORE_COUNT] ||
        !bw_all_within(p + ROOTS, p[ROOT_COUNT], 0, p[NODE_COUNT] - 1)) {
        return false;
    }
    const int32_t *split = p + ROOTS + p[ROOT_COUNT];
    for (int32_t ahead = p[NODE_COUNT] - 1; ahead >= 0; ahead--, split += NODE_WORDS) {
        /* Only forward jumps, so every walk ends. */
        if (!bw_within(split[INPUT], 0, stage->inputs - 1) || !bw_within(split[THRESHOLD], INT16_MIN, INT16_MAX) ||
            !bw_all_within(split + LEFT, 2, -p[LEAF_COUNT], ahead) || !split[LEFT] || !split[RIGHT]) {
            return false;
        }
    }
    needs->outputs = p[SCORE_COUNT];
    needs->scratch_bytes = 4 * p[SCORE_COUNT];
    return bw_all_within(split, p[LEAF_COUNT] * p[SCORE_COUNT], INT16_MIN, INT16_MAX);
}

static int32_t find_leaf(const int32_t *split, const int16_t *in)
{
    for (;;) {
        const int32_t child = split[in[split[INPUT]] < split[THRESHOLD] ? LEFT : RIGHT];
        if (child < 0) return -child - 1;
        split += child * NODE_WORDS;
    }
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *p = stage->parameters, *nodes = p + ROOTS + p[ROOT_COUNT];
    const int32_t *leaves = nodes + p[NODE_COUNT] * NODE_WORDS;
    int32_t *sums = (int32_t *)node->scratch;

    for (int32_t i = 0; i < stage->outputs; i++) sums[i] = 0;
    for (int32_t tree = 0; tree < p[ROOT_COUNT]; tree++) {
        const int32_t *leaf = leaves + stage->outputs * find_leaf(nodes + p[ROOTS + tree] * NODE_WORDS, stage->in);
        for (int32_t i = 0; i < stage->outputs; i++) sums[i] += leaf[i];
    }
    for (int32_t i = 0; i < stage->outputs; i++) stage->out[i] = bw_saturate(sums[i]);
}

const bw_stage_type bw_stage_trees = {"trees", plan, NULL, step, NULL};
