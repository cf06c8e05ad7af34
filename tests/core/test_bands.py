from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import periodogram

from bandwatch.core import Input, Pipeline, pack
from bandwatch.core.stages.bands import DB_A_COUNT, Band, BandFeature, Bands
from bandwatch.core.stages.windows import WINDOW_SIZES, Windows
from bandwatch.errors import InputError
from support.signals import coloured_noise, tone

BUDGET_DB = 0.05
RANGE_DB = 60
FS = 256.0
# The bands tile the spectrum: the error follows the strongest power in the window, drift included.
EDGES = (0.01, 0.5, 4, 8, 13, 30, 50, 70, 90, 110, 128)


def features_db(counts, size, features, mains=(), scale=1.0, shift=0):
    stages = [Windows(size, size // 2, shift), Bands(tuple(features), mains)]
    packed = pack(Input(FS, ("a",), scale), stages)
    return Pipeline(packed.data).push(np.asarray(counts)[:, None])[:, 1:] * DB_A_COUNT


def scipy_db(signal, size, bands, left_out=lambda hertz: False):
    windows = np.lib.stride_tricks.sliding_window_view(np.asarray(signal, float), size)[:: size // 2]
    hertz, density = periodogram(windows, FS, "hann")
    masks = [(hertz >= band.low) & (hertz < band.high) & ~np.array(left_out(hertz)) for band in bands]
    return 10 * np.log10(density @ np.transpose(masks) * FS / size + 1e-30)


def worst_error_db(counts, size, edges=EDGES):
    bands = [Band(0, low, high) for low, high in pairwise(edges)]
    bands = [band for band in bands if band.bins(FS, size)]
    expected = scipy_db(counts, size, bands)
    error = np.abs(features_db(counts, size, map(BandFeature, bands)) - expected)
    return error[expected >= expected.max(axis=1, keepdims=True) - RANGE_DB].max()


SIGNALS = {
    "quiet": lambda n: coloured_noise(n, peak=3),
    "steep": lambda n: coloured_noise(n, slope=4, peak=30000),
    "loud": lambda n: coloured_noise(n, peak=32767),
    "clipped": lambda n: np.clip(coloured_noise(n, slope=2, peak=70000), -32768, 32767),
    "offset": lambda n: coloured_noise(n) + 8_000_000,
    "full-scale square": lambda n: np.where(tone(n, 0.031, 1) > 0, 32767, -32768),
    "full-scale noise": lambda n: np.random.default_rng(1).choice([32767, -32768], n),
    "one-count square": lambda n: (tone(n, 0.031, 1) > 0).astype(int),
}


@pytest.mark.parametrize("size", WINDOW_SIZES)
@pytest.mark.parametrize("name", SIGNALS)
def test_band_powers_match_scipy(name, size):
    assert worst_error_db(SIGNALS[name](4 * size), size) < BUDGET_DB


@settings(max_examples=150)
@given(st.sampled_from(WINDOW_SIZES), st.floats(0.02, 0.48), st.floats(0.02, 0.48), st.integers(1000, 32000))
def test_narrow_bands_59_db_below_a_tone(size, loud, weak, amplitude):
    counts = np.rint(tone(size, loud, amplitude) + tone(size, weak, amplitude / 890, phase=1)).astype(int)
    assert worst_error_db(counts, size, np.linspace(FS / size, FS / 2, 32)) < BUDGET_DB


@pytest.mark.parametrize("edges", [EDGES, EDGES[2:]], ids=["drift in a band", "drift below the bands"])
def test_real_eeg_matches_scipy(data, edges):
    signals = [np.loadtxt(file).astype(int) for file in sorted((data / "bonn").glob("*/*"))[::10]]
    errors = [worst_error_db(signal, size, edges) for signal in signals for size in (128, 1024)]
    assert len(errors) == 100 and max(errors) < BUDGET_DB


@pytest.mark.parametrize("size", WINDOW_SIZES)
@pytest.mark.parametrize("hertz", [0.1, 50], ids=["drift", "mains"])
def test_bands_far_below_full_scale_interference_lose_little(hertz, size):
    counts = np.rint(coloured_noise(4 * size, peak=3) + tone(4 * size, hertz / FS, 32000)).astype(int)
    assert worst_error_db(counts, size, (4, 8, 13, 30)) < 0.6


def test_ratios_and_relative_powers_leave_out_the_mains():
    counts = np.rint(coloured_noise(2048, peak=2000) + tone(2048, 50 / FS, 5000)).astype(int)
    alpha, gamma, total = Band(0, 8, 13), Band(0, 30, 110), Band(0, 0.5, 128)
    levels = scipy_db(counts, 512, [alpha, gamma, total], lambda f: (abs(f - 50) <= 3) | (abs(f - 100) <= 3))
    got = features_db(counts, 512, [BandFeature(alpha, gamma), BandFeature(gamma, total)], mains=(50,))
    np.testing.assert_allclose(got, -np.diff(levels), atol=BUDGET_DB)


def test_absolute_power_is_in_the_inputs_unit():
    counts = np.rint(tone(256, 10 / FS, 1_000_000)).astype(int)
    got = features_db(counts, 256, [BandFeature(Band(0, 8, 13))], scale=1e-4, shift=6)
    assert got[0, 0] == pytest.approx(10 * np.log10(100**2 / 2), abs=BUDGET_DB)


def test_silence_is_below_any_signal_and_its_ratios_are_one():
    features = [BandFeature(Band(0, 8, 13)), BandFeature(Band(0, 8, 13), Band(0, 13, 30))]
    silent = features_db(np.full(256, 77), 256, features)[0]
    assert silent[0] < features_db(np.eye(256, dtype=int)[100], 256, features)[0, 0] - 60
    assert silent[1] == 0


def test_a_band_between_two_bins_is_refused():
    with pytest.raises(InputError, match="holds no FFT bin"):
        features_db(np.zeros(64, int), 64, [BandFeature(Band(0, 9, 11))])
