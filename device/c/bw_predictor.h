/* The prediction-error filter of a window, by the autocorrelation method.
 *
 * The Levinson-Durbin recursion runs in the form of Le Roux and Gueguen (1977), where no value exceeds the
 * window's energy. The autocorrelation is exact, so it is positive definite, and white noise 60 dB down is
 * added to it. Should rounding still take a reflection coefficient to 1, or the taps grow too large for
 * their format, the order stops there: the filter always has its zeros inside the unit circle until its
 * taps are rounded, and it is never inverted. */
#ifndef BW_PREDICTOR_H
#define BW_PREDICTOR_H

#include <stdint.h>

#define BW_ORDER 19

/* Fit BW_ORDER + 1 `taps`, the oldest sample's first, to a centred `series`, and return their fraction bits.
 * Their sizes add up to less than 2^15. `work` has room for `size` samples. */
int32_t bw_fit_predictor(const int16_t *series, int32_t size, int16_t *work, int16_t *taps);

#endif
