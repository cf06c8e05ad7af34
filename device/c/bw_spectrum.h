/* The power spectrum of a window: mean removed, periodic Hann, real FFT of 64 to 4096 points.
 *
 * The window is scaled up to 24 bits whatever its loudness, and every pass divides by its radix, so no value
 * grows past 2^24.5. Twiddles have 17 fraction bits: with 15, a strong tone throws spurs at -105 dB, enough
 * to move a band 60 dB down by 0.05 dB. Hann is applied to the spectrum, where it is exact and needs no
 * table, and the mean is removed by zeroing bin 0. */
#ifndef BW_SPECTRUM_H
#define BW_SPECTRUM_H

#include <stdbool.h>
#include <stdint.h>

#define BW_SINE_WORDS(size) ((size) / 4 + 1)
#define BW_SPECTRUM_BYTES(size) (((size) + 2) * 4)

/* Whether `sine` is safe to use as round(2^17 sin(2 pi i / size)) for i from 0 to size / 4. */
bool bw_sine_is_valid(const int32_t *sine, int32_t size);

/* Fill `spectrum` with DFT * 2^gain / size for bins 0 to size / 2, as (real, imaginary), and return gain.
 * `samples` must be aligned to four bytes. */
int32_t bw_spectrum(const int16_t *samples, int32_t size, const int32_t *sine, int32_t *spectrum);

/* Which steps of the last two passes to do. Zeros want nothing. */
typedef struct {
    uint32_t last_pass, untangling;
} bw_wanted;

/* Add what bw_power needs for bins `first` up to `end`. */
void bw_want(bw_wanted *wanted, int32_t size, int32_t first, int32_t end);

/* Like bw_spectrum, and cheaper for narrow bands: the bins that are not wanted may be left meaningless. */
int32_t bw_spectrum_part(const int16_t *samples, int32_t size, const int32_t *sine, const bw_wanted *wanted,
                         int32_t *spectrum);

/* 3 * 4^gain times the power, in counts squared, of bins `first` up to but not including `end`.
 * Needs 1 <= first <= end <= size / 2. Exact given `spectrum`; all bins together stay below 2^53. */
uint64_t bw_power(const int32_t *spectrum, int32_t first, int32_t end);

#endif
