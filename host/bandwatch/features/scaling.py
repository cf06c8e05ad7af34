"""Choosing how samples become the integers that the device takes. No label is looked at."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input
from bandwatch.core.stage import RAW_MAX
from bandwatch.errors import InputError, notify
from bandwatch.recordings import Recording
from bandwatch.recordings.names import listed

_WINDOW_RANGE = 2**16
_SURVEYED_WINDOWS = 400
_HEADROOM = 8  # over a loud window: a seizure that the survey missed must still fit
_MOST_HEADROOM = 64  # one glitch must not cost the quiet windows their precision


def choose_input(recordings: Sequence[Recording], size: int, most_gain: float = 1) -> tuple[Input, int]:
    """(the input, the shift for windows of `size` samples), for recordings with like channels and rate.

    Channels that are mostly dead are left out. Where the converter's step is known, a count is that step,
    so a board can pass its readings as they are. There is room for a signal `most_gain` times as large.
    """
    first = recordings[0]
    lows, highs, fractions = np.stack(list(_survey(recordings, size)), axis=1)
    live = highs > lows  # windows x channels; False where most samples are missing
    if not live.any():
        raise InputError(f"{first.name}: the signal is flat or missing; check the sensor and --channels")
    working = live.sum(axis=0) > live.sum(axis=0).max() / 2
    names = np.array(first.channels)
    if not working.all():
        notify(f"left out channels that are mostly flat or missing: {listed(names[~working].tolist())}")
    live &= working
    spans, peak = (highs - lows)[live], np.maximum(highs, -lows)[live].max()
    loud = np.percentile(spans, 95)
    needed = most_gain * min(max(_HEADROOM * loud, 2 * spans.max()), _MOST_HEADROOM * loud)
    steps = [recording.step for recording in recordings if recording.step]
    step = min(steps) if len(steps) == len(recordings) else None if fractions[live].any() else 1.0
    if step is None or peak / step > RAW_MAX:
        step = 2.0 ** math.ceil(math.log2(max(needed / _WINDOW_RANGE, 2 * most_gain * peak / RAW_MAX)))
    shift = max(0, math.ceil(math.log2(needed / step / _WINDOW_RANGE)))
    return Input(first.fs, tuple(names[working].tolist()), step, first.unit), shift


def spread_windows(recordings: Sequence[Recording], size: int, most: int) -> Iterator[NDArray[np.float64]]:
    """Up to `most` windows of channels x `size` samples, spread evenly over the signal."""
    firsts = np.cumsum([0, *(recording.length // size for recording in recordings)])
    for window in np.unique(np.linspace(0, firsts[-1] - 1, most).astype(int)).tolist():
        index = int(np.searchsorted(firsts, window, "right")) - 1
        start = (window - int(firsts[index])) * size
        yield recordings[index].read(start, start + size)


def _survey(recordings: Sequence[Recording], size: int) -> Iterator[NDArray[np.float64]]:
    """For windows spread evenly over the signal, each channel's minimum, maximum and largest fraction."""
    for samples in spread_windows(recordings, size, _SURVEYED_WINDOWS):
        present = np.isfinite(samples)
        mostly_present = present.mean(axis=1, keepdims=True) > 0.5
        samples = np.where(present & mostly_present, samples, np.nan)
        lows, highs = np.fmin.reduce(samples, axis=1), np.fmax.reduce(samples, axis=1)
        yield np.array([lows, highs, np.fmax.reduce(samples % 1, axis=1)])
