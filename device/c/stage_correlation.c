/* Front end: Pearson's correlation between two channels' windows, with 4096 for 1. A flat channel gives 0.
 * Parameters: how many channels it reads, those channels, then for each feature two places in that list. */
#include "bw_series.h"
#include "bw_stage.h"

enum { CHANNEL_COUNT, CHANNELS };

#define UNIT_ENERGY ((int32_t)1 << 26) /* below that of any series that is not flat */
#define EXTRA_BITS 14

static bool plan(bw_node *node, const bw_stage *stage, int32_t count, bw_needs *needs)
{
    const int32_t *p = stage->parameters;
    if (node->window_size == 0 || count < CHANNELS || !bw_within(p[CHANNEL_COUNT], 1, node->channels)) return false;
    const int32_t used = p[CHANNEL_COUNT], places = count - CHANNELS - used;
    needs->outputs = places / 2;
    needs->scratch_bytes = used * (4 + 2 * node->window_size);
    return places > 0 && places % 2 == 0 && bw_all_within(p + CHANNELS, used, 0, node->channels - 1) &&
           bw_all_within(p + CHANNELS + used, places, 0, used - 1);
}

static int32_t scale_twice(int32_t value, int32_t one, int32_t other)
{
    return bw_scale(bw_scale(value, one), other);
}

/* The factor that brings a series to the unit energy, found bit by bit. */
static int32_t unit_factor(int32_t energy)
{
    int32_t factor = 0;
    for (int32_t bit = 1 << 14; bit; bit >>= 1) {
        if (scale_twice(energy, factor + bit, factor + bit) <= UNIT_ENERGY) factor += bit;
    }
    return factor;
}

static void step(bw_node *node, const bw_stage *stage)
{
    const int32_t *p = stage->parameters, *pair = p + CHANNELS + p[CHANNEL_COUNT], size = node->window_size;
    int32_t *factors = (int32_t *)node->scratch;
    int16_t *all = (int16_t *)(factors + p[CHANNEL_COUNT]), *series = all;

    for (int32_t i = 0; i < p[CHANNEL_COUNT]; i++, series += size) {
        bw_centre(bw_window(node, p[CHANNELS + i]), size, series);
        bw_limit_energy(series, size);
        factors[i] = unit_factor(bw_dot(series, series, size));
    }
    for (int32_t i = 0; i < stage->outputs; i++, pair += 2) {
        const int32_t product = bw_dot(all + pair[0] * size, all + pair[1] * size, size);
        const int32_t scaled = scale_twice(product, factors[pair[0]], factors[pair[1]]);
        stage->out[i] = (int16_t)((scaled + (1 << (EXTRA_BITS - 1))) >> EXTRA_BITS);
    }
}

const bw_stage_type bw_stage_correlation = {"correlation", plan, NULL, step, NULL};
