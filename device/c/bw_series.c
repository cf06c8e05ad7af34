#include "bw_series.h"

#define COARSE_BITS 12
#define COARSE_LIMIT 130000 /* short of 2^17, since rounding adds energy */

int32_t bw_centre(const int16_t *samples, int32_t size, int16_t *series)
{
    int16_t low = samples[0], high = low;
    for (int32_t i = 0; i < size; i++) {
        low = samples[i] < low ? samples[i] : low;
        high = samples[i] > high ? samples[i] : high;
    }
    int32_t up = 0, sum = 0;
    while (up < 15 && (high - low) << up <= INT16_MAX) up++;
    for (int32_t i = 0; i < size; i++) {
        series[i] = (int16_t)(((samples[i] - low) << up) >> 1);
        sum += series[i];
    }
    const int32_t mean = sum / size;
    for (int32_t i = 0; i < size; i++) series[i] = (int16_t)(series[i] - mean);
    return up - 1;
}

void bw_limit_energy(int16_t *series, int32_t size)
{
    int32_t coarse = size, down = 0; /* each square is rounded up */
    for (int32_t i = 0; i < size; i++) coarse += (series[i] * series[i]) >> COARSE_BITS;
    while (coarse >> 2 * down >= COARSE_LIMIT) down++;
    const int32_t half = (1 << down) >> 1;
    for (int32_t i = 0; i < size; i++) series[i] = (int16_t)((series[i] + half) >> down);
}
