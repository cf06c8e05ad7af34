"""Finding where an RMS or a line length would measure the mains. No label is looked at."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import periodogram

from bandwatch.core.stages.amplitude import KINDS, AmplitudeFeature
from bandwatch.core.stages.bands import Band
from bandwatch.features.scaling import spread_windows
from bandwatch.recordings import Recording

_MOST_HUM = 1 / 3  # of the power
_MOST_WINDOWS = 0.1  # few, because hum in a single take can pass for that take's class
_SURVEYED_WINDOWS = 120
_FLOOR_HZ = 24  # wide enough that the mains and its leakage are under half of it
_FEWEST_FLOOR_BINS = 9


def humming_features(
    recordings: Sequence[Recording], size: int, mains: tuple[float, ...]
) -> list[AmplitudeFeature]:
    """Those of which hum is over a third, in over a tenth of the windows of `size` samples."""
    fs, bins = recordings[0].fs, np.arange(size // 2 + 1)
    whole = Band(0, 0, fs / 2)
    at_mains = np.setdiff1d(whole.bins(fs, size), whole.bins(fs, size, mains))
    if not len(at_mains):
        return []
    floor_bins = max(round(_FLOOR_HZ * size / fs), _FEWEST_FLOOR_BINS)
    # How much each kind weighs each frequency. Line length works on the steps between samples.
    responses = {"RMS": np.ones(len(bins)), "line length": np.sin(np.pi * bins / size) ** 2}
    weights = np.array([responses[kind] for kind in KINDS]).T
    humming = []
    for samples in spread_windows(recordings, size, _SURVEYED_WINDOWS):
        complete = np.isfinite(samples).all(axis=1, keepdims=True)
        power = periodogram(np.where(complete, samples, 0), window="hann")[1]
        # The median of a noise's periodogram is log(2) of its mean.
        floor = np.array([median_filter(each, floor_bins, mode="mirror") for each in power]) / np.log(2)
        hum = (power - floor)[:, at_mains] @ weights[at_mains]
        humming.append(hum > _MOST_HUM * (power @ weights))
    found = np.argwhere(np.mean(humming, axis=0) > _MOST_WINDOWS).tolist()
    return [AmplitudeFeature(channel, KINDS[kind]) for channel, kind in found]
