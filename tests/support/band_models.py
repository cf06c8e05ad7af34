"""One-channel models whose bands are given in FFT bins."""

from bandwatch.core import Input
from bandwatch.core.stages.bands import Band, BandFeature, Bands
from bandwatch.core.stages.windows import Windows
from bandwatch.model import Model


def bins_model(size, bands):
    features = tuple(BandFeature(Band(0, first, end)) for first, end in bands)
    return Model("detect", Input(float(size), ("a",)), (Windows(size, size), Bands(features)))


def scattered_bands(size):
    """Narrow ones at both ends of the spectrum, and one across a fold of the last pass."""
    return [(1, 2), (3 * size // 16 - 1, 3 * size // 16 + 2), (size // 2 - 1, size // 2)]
