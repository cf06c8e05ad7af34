"""Choosing how samples become the integers that the device takes. No label is looked at."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input
from bandwatch.core.stage import RAW_MAX
from bandwatch.errors import InputError
from bandwatch.recordings import Recording

_WINDOW_RANGE = 2**16
_SURVEYED_WINDOWS = 400
_HEADROOM = 8  # over a loud window: a seizure that the survey missed must still fit
_MOST_HEADROOM = 64  # one glitch must not cost the quiet windows their precision


def choose_scale(recordings: Sequence[Recording], size: int) -> tuple[Input, int]:
    """(the input, the shift for windows of `size` samples), for recordings with like channels and rate.

    Where the converter's step is known, a count is that step, so a board can pass its readings as they are.
    """
    first = recordings[0]
    spans, peak, whole = [], 0.0, True
    for samples in _survey(recordings, size):
        spans += np.ptp(samples, axis=1).tolist()
        peak = max(peak, float(np.abs(samples).max()))
        whole = whole and np.array_equal(samples, np.rint(samples))
    if not any(spans):
        raise InputError(f"{first.name}: the signal is flat or missing; check the sensor and --channels")
    loud = float(np.percentile([span for span in spans if span], 95))
    needed = min(max(_HEADROOM * loud, 2 * max(spans)), _MOST_HEADROOM * loud)
    finest = 2 * peak / RAW_MAX
    steps = [recording.step for recording in recordings if recording.step]
    step = min(steps) if len(steps) == len(recordings) else 1.0 if whole else None
    if step is None or step < finest / 2:
        step = 2.0 ** math.ceil(math.log2(max(needed / _WINDOW_RANGE, finest)))
    shift = max(0, math.ceil(math.log2(needed / step / _WINDOW_RANGE)))
    return Input(first.fs, first.channels, step, first.unit), shift


def _survey(recordings: Sequence[Recording], size: int) -> Iterator[NDArray[np.float64]]:
    """Windows spread evenly over all the signal, without the channels that miss a sample."""
    firsts = np.cumsum([0, *(recording.length // size for recording in recordings)])
    for window in np.unique(np.linspace(0, firsts[-1] - 1, _SURVEYED_WINDOWS).astype(int)).tolist():
        index = int(np.searchsorted(firsts, window, "right")) - 1
        start = (window - int(firsts[index])) * size
        samples = recordings[index].read(start, start + size)
        present = np.isfinite(samples).all(axis=1)
        if present.any():
            yield samples[present]
