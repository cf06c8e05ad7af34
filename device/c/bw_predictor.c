#include "bw_predictor.h"

#include "bw_fixed.h"
#include "bw_series.h"

#define REFLECTION_BITS 28
#define TAP_BITS 20
#define TAP_TOTAL ((int32_t)1 << 28) /* one more order at most doubles it */
#define LAG_LIMIT (((int32_t)1 << 29) - 1)

/* Welch's parabola. Without it the window's edges would drown everything 30 dB below the peak. */
static void taper(const int16_t *series, int32_t size, int16_t *tapered)
{
    int32_t down = 0;
    while (64 << (down >> 1) < size) down += 2;
    for (int32_t i = 0; i < size; i++) {
        const int16_t weight = (int16_t)(((int16_t)(2 * i + 1) * (int16_t)(2 * (size - i) - 1) << 3) >> down);
        tapered[i] = (int16_t)((series[i] * weight) >> 15);
    }
}

/* Add `reflection` times each to the other. The two may be the same. */
static void reflect(int32_t *one, int32_t *other, int32_t reflection)
{
    const int32_t first = *one + (int32_t)(((int64_t)*other * reflection) >> REFLECTION_BITS);
    const int32_t second = *other + (int32_t)(((int64_t)*one * reflection) >> REFLECTION_BITS);
    *one = bw_clamp(first, -LAG_LIMIT, LAG_LIMIT);
    *other = bw_clamp(second, -LAG_LIMIT, LAG_LIMIT);
}

static int32_t magnitude(int32_t value)
{
    return value < 0 ? -value : value;
}

int32_t bw_fit_predictor(const int16_t *series, int32_t size, int16_t *work, int16_t *taps)
{
    int32_t forward[BW_ORDER + 1], backward[BW_ORDER + 1], fine[BW_ORDER + 1];
    taper(series, size, work);
    bw_limit_energy(work, size);
    for (int32_t lag = 0; lag <= BW_ORDER; lag++) {
        forward[lag] = backward[lag] = bw_dot(work, work + lag, size - lag);
        fine[lag] = 0;
    }
    backward[0] += (backward[0] >> 20) + 1; /* from here on, the energy of the error */
    int32_t total = fine[0] = (int32_t)1 << TAP_BITS;

    for (int32_t order = 1; order <= BW_ORDER; order++) {
        if (magnitude(forward[order]) >= backward[0] || total >= TAP_TOTAL) break;
        const int32_t reflection = (int32_t)(-forward[order] * ((int64_t)1 << REFLECTION_BITS) / backward[0]);
        for (int32_t i = order; i <= BW_ORDER; i++) reflect(forward + i, backward + i - order, reflection);
        for (int32_t i = 0; 2 * i <= order; i++) reflect(fine + i, fine + order - i, reflection);
        total = 0;
        for (int32_t i = 0; i <= order; i++) total += magnitude(fine[i]);
    }

    int32_t down = 0;
    while (total >> down > INT16_MAX - 2 * BW_ORDER) down++;
    for (int32_t i = 0; i <= BW_ORDER; i++) taps[BW_ORDER - i] = (int16_t)(((fine[i] >> (down - 1)) + 1) >> 1);
    return TAP_BITS - down;
}
