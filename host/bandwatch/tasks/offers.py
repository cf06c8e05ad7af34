"""The candidate features that the options ask for."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input
from bandwatch.errors import InputError
from bandwatch.features import band_sets
from bandwatch.features.candidates import Candidates, Feature
from bandwatch.tasks.options import Options

_HIGHEST_EEG_RATE = 2048  # faster signals are vibration or sound, where mains harmonics would riddle every band


class LabelledWindows(NamedTuple):
    samples: NDArray[np.float64]  # windows x channels x samples
    labels: NDArray[np.intp]


def fixed(signal: Input, size: int, options: Options) -> Candidates:
    """Those that do not depend on the labels."""
    count, mains = len(signal.channels), _mains(signal, options)
    named = options.bands in (None, "standard", "rhythms")
    asked = band_sets.standard_bands(signal.fs, size, mains) if named else band_sets.parse_bands(options.bands or "")
    wide = band_sets.usable(asked, signal.fs, size, mains)
    if not wide:
        raise InputError(f"no band holds an FFT bin at {signal.fs:g} Hz; change --bands, --window or --mains")
    rhythms = band_sets.RHYTHMS if options.bands == "rhythms" else ()
    every = band_sets.usable([*wide, *rhythms], signal.fs, size, mains)
    features: list[Feature] = []
    for channel in range(count):
        features += band_sets.band_features(channel, wide, every[len(wide) :])
    if options.electrodes > 1 and options.bands == "rhythms":
        features += band_sets.asymmetries(count, every)
    return Candidates(features, mains)


def found(
    signal: Input, size: int, options: Options, examples: LabelledWindows
) -> tuple[Input, Candidates, dict[str, Any]]:
    raise NotImplementedError


def _mains(signal: Input, options: Options) -> tuple[float, ...]:
    if options.mains is not None:
        return tuple(options.mains)
    return band_sets.MAINS if signal.fs <= _HIGHEST_EEG_RATE else ()
