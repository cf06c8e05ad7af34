/* Source: each frame is a window's quality and features, computed elsewhere. No parameters. */
#include "bw_stage.h"

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    (void)stage;
    needs->outputs = node->channels;
    return count == 0;
}

static size_t feed(bw_node *node, const bw_stage *stage, const int32_t *frames, size_t count)
{
    (void)count;
    for (int32_t i = 0; i < stage->outputs; i++) stage->out[i] = bw_saturate(frames[i]);
    node->ready = true;
    return 1;
}

const bw_stage_type bw_stage_table = {"table", plan, feed, NULL, NULL};
