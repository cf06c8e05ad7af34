"""The bands that training searches, and the features that they make."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from bandwatch.core.stages.bands import Band, BandFeature
from bandwatch.errors import InputError

Range = tuple[float, float]

MAINS = (50.0, 60.0)
# Delta, then the eight of Zhang 2017, 5.1.2.
_EEG_EDGES = (1, 4, 8, 13, 30, 50, 70, 90, 110, 128)
# The mu and beta rhythms lie a little differently in everyone.
RHYTHMS = ((6, 10), (8, 11), (10, 13), (10, 15), (12, 16), (13, 20), (16, 24), (20, 30), (24, 36), (8, 30))
# A seizure's rhythm is often narrower than a standard band.
HALVES = ((1, 2), (2, 4), (4, 6), (6, 8), (8, 10), (10, 13), (13, 20), (20, 30))
# What each named set adds to the standard bands.
NAMED_SETS: dict[str, Sequence[Range]] = {"standard": (), "fine": HALVES, "rhythms": RHYTHMS}
_FEWEST_BANDS = 5
_MOST_PAIRED_CHANNELS = 8  # pairs grow with the square


def standard_bands(fs: float, size: int, mains: tuple[float, ...] = MAINS) -> list[Range]:
    """The EEG bands, then half octaves up to half the rate. A rate too low for them gets half octaves."""
    above = [round(128 * 2 ** (step / 2)) for step in range(1, 40) if 128 * 2 ** (step / 2 - 0.25) < fs / 2]
    bands = usable(list(pairwise([*_EEG_EDGES, *above])), fs, size, mains)
    if len(bands) >= _FEWEST_BANDS:
        return bands
    edges = [float(f"{fs / 2 * 2 ** (-step / 2):.3g}") for step in range(10, -1, -1)]
    return usable(list(pairwise(edges)), fs, size, mains)


def usable(bands: Sequence[Range], fs: float, size: int, mains: tuple[float, ...]) -> list[Range]:
    """The bands, clipped to the rate, without those that hold no FFT bin or the bins of an earlier one."""
    by_bins: dict[tuple[int, ...], Range] = {}
    for low, high in bands:
        by_bins.setdefault(tuple(Band(0, low, high).bins(fs, size, mains)), (low, min(high, fs / 2)))
    return [(float(low), float(high)) for bins, (low, high) in by_bins.items() if bins]


def parse_bands(text: str) -> list[Range]:
    """`4-8,8-13` -> ranges in hertz."""
    try:
        bands = [(float(low), float(high)) for low, high in (part.split("-") for part in text.split(","))]
    except ValueError:
        bands = []
    if not bands or not all(0 <= low < high for low, high in bands):
        raise InputError(
            f"--bands {text}: not understood; give standard, fine, rhythms, auto or such as 4-8,8-13"
        )
    return bands


def band_features(channel: int, bands: Sequence[Range], narrow: Sequence[Range] = ()) -> list[BandFeature]:
    """Each band's absolute and relative power, and the ratio of each two. `narrow` ones join no ratio."""
    wide = [Band(channel, *band) for band in bands]
    every = wide + [Band(channel, *band) for band in narrow]
    total = Band(channel, min(band.low for band in every), max(band.high for band in every))
    features = [BandFeature(band) for band in every]
    features += [BandFeature(band, total) for band in every if band != total]
    features += [BandFeature(second, first) for first, second in combinations(wide, 2)]
    return list(dict.fromkeys(features))


def asymmetries(channel_count: int, bands: Sequence[Range]) -> list[BandFeature]:
    """Each band's ratio between each two channels, which cancels what the channels have in common."""
    pairs = combinations(range(channel_count), 2) if channel_count <= _MOST_PAIRED_CHANNELS else ()
    return [BandFeature(Band(one, *band), Band(other, *band)) for one, other in pairs for band in bands]
