"""The candidate features that the options ask for."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input
from bandwatch.core.stages import amplitude, correlation, wavelet
from bandwatch.core.stages.bands import Band, BandFeature
from bandwatch.errors import InputError, notify
from bandwatch.features import band_sets
from bandwatch.features.candidates import Candidates, Feature
from bandwatch.features.fdmr import filter_responses, find_bands
from bandwatch.features.hum import humming_features
from bandwatch.features.peaks import peak_features, scan_features
from bandwatch.recordings import Recording
from bandwatch.recordings.names import listed
from bandwatch.tasks.search.options import Options

_HIGHEST_EEG_RATE = (
    2048  # faster signals are vibration or sound, where mains harmonics would riddle every band
)


class LabelledWindows(NamedTuple):
    samples: NDArray[np.float64]  # windows x channels x samples
    labels: NDArray[np.intp]


def fixed_candidates(
    signal: Input, size: int, options: Options, recordings: Sequence[Recording]
) -> Candidates:
    """Those that do not depend on the labels. `recordings` have the channels of `signal`."""
    count, mains = len(signal.channels), _mains(signal, options)
    if options.method == "wavelet":
        return Candidates(wavelet.all_features(count))
    if options.method in ("amplitude", "line-length"):
        return Candidates(_amplitudes_alone(signal, size, options, recordings))
    features: list[Feature] = []
    for channel in range(count) if options.peaks else ():
        features += peak_features(channel, options.peaks or (), signal.fs, size, mains)
    if options.bands or not options.peaks:
        if (options.bands or "standard") in band_sets.NAMED_SETS:  # bands that the user listed come alone
            humming = humming_features(recordings, size, mains)
            features += [feature for feature in amplitude.all_features(count) if feature not in humming]
        features += _band_features(signal, size, options)
    scans = options.bands == "rhythms" and not options.peaks
    scanned = [scan_features(channel, signal.fs, size, mains) for channel in range(count) if scans]
    return Candidates(list(dict.fromkeys(features)) + _correlations(count, options), mains, scanned)


def _amplitudes_alone(
    signal: Input, size: int, options: Options, recordings: Sequence[Recording]
) -> list[amplitude.AmplitudeFeature]:
    """They were asked for, so hum bars none of them."""
    kinds = amplitude.KINDS if options.method == "amplitude" else ("line length",)
    humming = humming_features(recordings, size, _mains(signal, options))
    if names := [feature.describe(signal.channels) for feature in humming if feature.kind in kinds]:
        notify(
            f"mains hum makes up much of {listed(names)}, so the model may follow the hum; leave out "
            "--method, or those --channels"
        )
    return [feature for feature in amplitude.all_features(len(signal.channels)) if feature.kind in kinds]


def _band_features(signal: Input, size: int, options: Options) -> list[Feature]:
    count, mains, stated = len(signal.channels), _mains(signal, options), options.bands or "standard"
    named = stated in band_sets.NAMED_SETS
    asked = band_sets.standard_bands(signal.fs, size, mains) if named else band_sets.parse_bands(stated)
    wide = band_sets.usable(asked, signal.fs, size, mains)
    if not wide:
        raise InputError(f"no band holds an FFT bin at {signal.fs:g} Hz; change --bands, --window or --mains")
    every = band_sets.usable([*wide, *band_sets.NAMED_SETS.get(stated, ())], signal.fs, size, mains)
    features: list[Feature] = []
    for channel in range(count):
        features += band_sets.band_features(channel, wide, every[len(wide) :])
    if options.electrodes > 1 and options.bands == "rhythms":
        features += band_sets.asymmetries(count, every)
    return features


def found_candidates(
    signal: Input, size: int, options: Options, examples: LabelledWindows
) -> tuple[Input, Candidates, dict[str, Any]]:
    """(the channels where FDMR finds most, each one's two bands and their ratio, why the best was chosen)."""
    mains, ratios = _mains(signal, options), {}
    for channel, windows in enumerate(examples.samples.swapaxes(0, 1)):
        whole = np.isfinite(windows).all(axis=1)
        if set(examples.labels[whole].tolist()) == {0, 1}:
            responses, second = filter_responses(windows[whole]), examples.labels[whole] == 1
            ratios[channel] = find_bands(responses[~second], responses[second], signal.fs, mains)
    if not ratios:
        raise InputError("--bands auto needs signal of exactly two classes; merge some, or leave it out")
    ranked = sorted(ratios, key=lambda channel: -ratios[channel].separation)
    kept = ranked[: options.electrodes]
    features: list[Feature] = []
    for position, channel in enumerate(kept):
        # A window of 64 samples has fewer bins than the model has points.
        bands = band_sets.usable([ratios[channel].lowered, ratios[channel].raised], signal.fs, size, mains)
        two = [Band(position, *band) for band in bands or band_sets.standard_bands(signal.fs, size, mains)]
        features += [BandFeature(high, low) for low, high in pairwise(two)] + [
            BandFeature(band) for band in two
        ]
    evidence = {"fdmr": {"channel": signal.channels[kept[0]], **asdict(ratios[kept[0]])}}
    narrowed = replace(signal, channels=tuple(signal.channels[channel] for channel in kept))
    return narrowed, Candidates(features + _correlations(len(kept), options), mains), evidence


def _correlations(channel_count: int, options: Options) -> list[Feature]:
    if options.method != "correlation":
        return []
    if min(channel_count, options.electrodes) < 2:
        raise InputError("a correlation needs two channels; allow two --electrodes, or leave out --method")
    return list(correlation.all_features(channel_count))


def _mains(signal: Input, options: Options) -> tuple[float, ...]:
    if options.mains is not None:
        return tuple(options.mains)
    return band_sets.MAINS if signal.fs <= _HIGHEST_EEG_RATE else ()
