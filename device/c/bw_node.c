/* Running an opened model. */
#include <string.h>

#include "bw_stage.h"

size_t bw_push(bw_node *node, const int32_t *frames, size_t count)
{
    const bw_stage *source = node->stages;
    node->ready = false;
    /* A model that failed to open swallows its input, so that the caller's loop still ends. */
    if (node->stage_count == 0 || count == 0) return count;

    const size_t taken = source->type->feed(node, source, frames, count);
    if (node->ready) {
        for (const bw_stage *stage = source; stage < source + node->stage_count; stage++) {
            if (stage->type->step) stage->type->step(node, stage);
        }
    }
    return taken;
}

void bw_reset(bw_node *node)
{
    node->ready = false;
    for (int32_t i = 0; i < node->stage_count; i++) {
        const bw_stage *stage = &node->stages[i];
        /* The states lie one after another, and the values follow them. */
        const char *end = i + 1 < node->stage_count ? (char *)stage[1].state : (char *)node->values;
        if (stage->type->reset) {
            stage->type->reset(node, stage);
        } else {
            memset(stage->state, 0, (size_t)(end - (char *)stage->state));
        }
    }
}
