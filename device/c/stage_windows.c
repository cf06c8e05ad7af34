/* Source: raw counts -> overlapping int16 windows, and their quality.
 *
 * The electrode offset is subtracted as a constant, not filtered out, so no band is coloured. When a sample
 * would not fit, the offset moves and the held samples move with it. A window is therefore exact whenever
 * its shifted counts span at most 16 bits; otherwise it saturates and is flagged. */
#include <string.h>

#include "bw_stage.h"

enum { SIZE, HOP, SHIFT, FLAT_TOLERANCE, RAIL_LOW, RAIL_HIGH, PARAMETER_COUNT };

typedef struct {
    int32_t offset;
    int32_t overrange;   /* moving the offset did not help; each try costs a pass, so wait for the next hop */
    int32_t anchor, run; /* the last `run` samples stayed near `anchor` */
    int32_t on_rail;     /* samples of this hop at the converter's limits */
    int32_t flat_end, clipped_end; /* how many of the held samples are affected */
} channel_state;

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    if (count != PARAMETER_COUNT || !bw_within(p[SIZE], 64, 4096) || (p[SIZE] & (p[SIZE] - 1)) ||
        !bw_within(p[HOP], 1, p[SIZE]) || !bw_within(p[SHIFT], 0, 16) ||
        !bw_within(p[FLAT_TOLERANCE], 0, INT16_MAX) || !bw_all_within(p + RAIL_LOW, 2, BW_RAW_MIN, BW_RAW_MAX)) {
        return false;
    }
    node->window_size = p[SIZE];
    needs->outputs = 1;
    needs->state_bytes = node->channels * (2 * p[SIZE] + (int32_t)sizeof(channel_state)) + 4;
    return true;
}

/* Centre the `fill` held samples and the one that did not fit. */
static void move_offset(channel_state *channel, int16_t *held, int32_t fill, int32_t sample)
{
    int32_t low = sample, high = sample;
    for (int32_t i = 0; i < fill; i++) {
        if (held[i] < low) low = held[i];
        if (held[i] > high) high = held[i];
    }
    if (high - low > UINT16_MAX) {
        channel->overrange = 1;
        channel->clipped_end = fill;
    }
    const int32_t move = bw_clamp((low + high + 1) >> 1, sample - INT16_MAX, sample - INT16_MIN);
    channel->offset += move;
    for (int32_t i = 0; i < fill; i++) held[i] = bw_saturate(held[i] - move);
}

static void condition(const int32_t *p, channel_state *channel, int16_t *held, int32_t fill, int32_t end,
                      const int32_t *raw, int32_t stride)
{
    for (int32_t i = 0; fill < end; fill++, i += stride) {
        int32_t level = raw[i];
        if (level <= p[RAIL_LOW] || level >= p[RAIL_HIGH]) {
            level = bw_clamp(level, BW_RAW_MIN, BW_RAW_MAX);
            if (++channel->on_rail > p[HOP] >> 4) channel->clipped_end = fill + 1;
        }
        level >>= p[SHIFT];

        if (!bw_within(level - channel->anchor, -p[FLAT_TOLERANCE], p[FLAT_TOLERANCE])) {
            channel->anchor = level;
            channel->run = 1;
        } else if (channel->run + 1 < p[SIZE] >> 1) {
            channel->run++;
        } else {
            channel->flat_end = fill + 1;
        }

        int32_t sample = level - channel->offset;
        if (!bw_within(sample, INT16_MIN, INT16_MAX)) {
            if (channel->overrange) {
                channel->clipped_end = fill + 1;
            } else {
                move_offset(channel, held, fill, sample);
            }
            sample = bw_saturate(level - channel->offset);
        }
        held[fill] = (int16_t)sample;
    }
}

static void slide(channel_state *channel, int16_t *held, int32_t size, int32_t hop)
{
    memmove(held, held + hop, 2 * (size_t)(size - hop));
    channel->overrange = channel->on_rail = 0;
    channel->flat_end = bw_clamp(channel->flat_end - hop, 0, size);
    channel->clipped_end = bw_clamp(channel->clipped_end - hop, 0, size);
}

static size_t feed(bw_node *node, const bw_stage *stage, const int32_t *frames, size_t count)
{
    const int32_t *p = stage->parameters;
    int16_t *held = (int16_t *)stage->state;
    channel_state *channels = (channel_state *)((int32_t *)stage->state + node->channels * (p[SIZE] >> 1));
    int32_t *fill = (int32_t *)(channels + node->channels);

    const bool full = *fill == p[SIZE];
    const int32_t start = full ? p[SIZE] - p[HOP] : *fill;
    const int32_t end = count < (size_t)(p[SIZE] - start) ? start + (int32_t)count : p[SIZE];
    int32_t quality = 0;
    for (int32_t i = 0; i < node->channels; i++, held += p[SIZE]) {
        if (full) slide(&channels[i], held, p[SIZE], p[HOP]);
        condition(p, &channels[i], held, start, end, frames + i, node->channels);
        quality |= (channels[i].flat_end ? BW_FLAT : 0) | (channels[i].clipped_end ? BW_CLIPPED : 0);
    }
    *fill = end;
    node->ready = end == p[SIZE];
    if (node->ready) stage->out[0] = (int16_t)quality;
    return (size_t)(end - start);
}

const bw_stage_type bw_stage_windows = {"windows", plan, feed, NULL, NULL};
