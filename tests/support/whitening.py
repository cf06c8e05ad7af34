"""The wavelet front end in floating point, from SciPy and PyWavelets."""

import numpy as np
import pywt
from scipy.linalg import solve_toeplitz


def wavelet_levels(window):
    """The eight features, in dB of counts squared."""
    series = window - np.mean(window)
    tapered = series * (1 - np.linspace(-1, 1, 2 * len(series) + 1)[1::2] ** 2)
    lags = np.array([tapered[lag:] @ tapered[: len(series) - lag] for lag in range(20)])
    lags[0] *= 1 + 2**-20
    error = np.convolve(series, [1, *-solve_toeplitz(lags[:-1], lags[1:])], "valid")
    smooth, first = (half[1 : len(error) // 2] for half in pywt.dwt(error, "db2"))
    rest, second = (half[1 : len(smooth) // 2] for half in pywt.dwt(smooth, "db2"))
    squares = [part**2 for part in (error, first, second, rest)]
    return 10 * np.ravel([(np.log10(each.mean()), np.log10(each).mean()) for each in squares])
