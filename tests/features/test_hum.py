import numpy as np
import pytest

from bandwatch.features.band_sets import MAINS
from bandwatch.features.hum import humming_features
from bandwatch.recordings import Recording
from support.signals import coloured_noise, tone


def found(samples, fs=256, size=256, mains=MAINS):
    recording = Recording.from_array(np.atleast_2d(samples), fs)
    return [(feature.channel, feature.kind) for feature in humming_features([recording], size, mains)]


def white(length, seed=0):
    return np.random.default_rng(seed).normal(0, 1, length)


@pytest.mark.parametrize(("fs", "size"), [(128, 128), (173.61, 512), (200, 64), (256, 256), (1000, 2048)])
@pytest.mark.parametrize("hertz", MAINS)
def test_hum_is_told_from_the_noise_that_lies_at_its_frequencies(fs, size, hertz):
    length = 100 * size
    samples = [white(length), white(length, 1) + tone(length, hertz / fs, 4), coloured_noise(length)]
    assert {channel for channel, _ in found(samples, fs, size)} == {1}


def test_hum_that_hides_under_slow_waves_still_fills_the_line_length():
    samples = tone(25600, 2 / 256, 30) + white(25600) + tone(25600, 50 / 256, 5)
    assert found(samples) == [(0, "line length")]


@pytest.mark.parametrize(("share", "count"), [(0.03, 0), (0.25, 2)])
def test_hum_in_one_take_counts_and_a_moments_does_not(share, count):
    samples = white(25600) + tone(25600, 50 / 256, 10) * (np.arange(25600) < share * 25600)
    assert len(found(samples)) == count


def test_only_the_stated_mains_counts():
    samples = white(25600) + tone(25600, 50 / 256, 10)
    assert found(samples, mains=(60,)) == found(samples, mains=()) == []


def test_flat_and_missing_signal_is_no_hum():
    assert found([np.zeros(2560), np.full(2560, np.nan)]) == []
