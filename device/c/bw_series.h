/* A window in the time domain, scaled so that its sums of products fit one word whatever its loudness.
 * `size` is a power of two from 64 to 4096. */
#ifndef BW_SERIES_H
#define BW_SERIES_H

#include <stdint.h>

/* Fill `series` with (samples - mean) * 2^gain, spanning 2^14 to 2^15 unless it is flat, and return gain.
 * Adding a constant to the samples changes no bit. */
int32_t bw_centre(const int16_t *samples, int32_t size, int16_t *series);

/* Halve `series` as often as it takes to bring its sum of squares below 0.995 * 2^29. */
void bw_limit_energy(int16_t *series, int32_t size);

/* Exact. For series of limited energy every partial sum is below 2^29 (Cauchy and Schwarz). */
static inline int32_t bw_dot(const int16_t *one, const int16_t *other, int32_t count)
{
    int32_t sum = 0;
    for (int32_t i = 0; i < count; i++) sum += one[i] * other[i];
    return sum;
}

#endif
