import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from bandwatch.core import Input, Pipeline, pack
from bandwatch.core.stages import correlation, wavelet
from bandwatch.core.stages.bands import DB_A_COUNT
from bandwatch.core.stages.correlation import CORRELATION_ONE, Correlation, CorrelationFeature
from bandwatch.core.stages.wavelet import Wavelet, WaveletFeature
from bandwatch.core.stages.windows import Windows
from bandwatch.errors import InputError
from support.signals import coloured_noise, ordeal, tone
from support.twins import assert_twins_agree, run_micropython
from support.whitening import wavelet_levels

POWER_ERROR_DB, GEOMETRIC_ERROR_DB = 0.05, 0.5  # the logarithm of a sample near zero moves easily
CORRELATION_ERROR = 0.0006
FRONT_ENDS = [(Wavelet, wavelet.all_features), (Correlation, correlation.all_features)]


def packed(stages, channels, size, scale=1.0, shift=0):
    return pack(Input(256.0, tuple("abcd"[:channels]), scale), [Windows(size, size, shift), *stages]).data


def run(stage, rows, size=512, **options):
    frames = np.rint(np.atleast_2d(rows)).T
    return Pipeline(packed([stage], frames.shape[1], size, **options)).push(frames)[:, 1:]


def levels(samples, size=512, **options):
    return run(Wavelet(wavelet.all_features(1)), samples, size, **options) * DB_A_COUNT


@given(
    st.sampled_from([256, 1024, 4096]), st.floats(0, 2), st.sampled_from([60, 900, 32767]), st.integers(0, 99)
)
def test_wavelet_energies_are_those_of_scipy_and_pywavelets(size, slope, peak, seed):
    samples = coloured_noise(size, slope, peak, seed)
    errors = np.abs(levels(samples, size)[0] - wavelet_levels(samples))
    assert errors[::2].max() < POWER_ERROR_DB and errors[1::2].max() < GEOMETRIC_ERROR_DB


def test_wavelet_energies_hold_on_recorded_eeg(data):
    files = [sorted(folder.iterdir())[0] for folder in sorted((data / "bonn").glob("?_?"))]
    windows = np.reshape([np.loadtxt(file)[:4096] for file in files], (40, 512))
    errors = np.abs(levels(windows.ravel()) - [wavelet_levels(window) for window in windows])
    assert errors[:, ::2].max() < 2 * POWER_ERROR_DB and errors[:, 1::2].max() < 2 * GEOMETRIC_ERROR_DB


def test_the_error_is_the_white_noise_that_drives_a_resonance_in_physical_units():
    drive = np.random.default_rng(0).normal(0, 3000, 8 * 4096)
    got = levels(lfilter([1], [1, -1.8, 0.95], drive), 4096, scale=0.01, shift=4).mean(axis=0)
    np.testing.assert_allclose(got[::2], 20 * np.log10(30), atol=0.2)
    np.testing.assert_allclose(got[1::2] - got[::2], -10 * np.log10(2 * np.exp(np.euler_gamma)), atol=0.3)


@given(st.lists(st.floats(0.02, 0.5), min_size=1, max_size=3))
def test_full_scale_tones_are_predicted_and_never_amplified(rates):
    samples = sum(tone(2048, rate, 32767 / len(rates)) for rate in rates)
    assert levels(samples, 2048)[0, 0] < 10 * np.log10(samples.var()) - 35


def test_silence_lies_below_any_signal_and_correlates_with_nothing():
    flat, click = np.full(512, -70000), np.arange(512) == 300
    assert (levels(flat) < levels(click)).all()
    assert not run(Correlation(correlation.all_features(3)), [flat, flat, coloured_noise(512)]).any()


@given(
    st.sampled_from([64, 512, 4096]), st.floats(-1, 1), st.sampled_from([2, 300, 32767]), st.integers(0, 99)
)
def test_correlation_is_pearsons(size, share, peak, seed):
    one, other = coloured_noise(size, 1, 32767, seed), coloured_noise(size, 0, 32767, seed + 1)
    rows = [one, np.rint((share * one + (1 - abs(share)) * other) * peak / 32767)]
    got = run(Correlation(correlation.all_features(2)), rows, size) / CORRELATION_ONE
    assert got.item() == pytest.approx(np.corrcoef(rows)[0, 1], abs=CORRELATION_ERROR)


def test_full_scale_copies_correlate_fully():
    square = np.resize([32767, -32768], 4096)
    got = run(Correlation(correlation.all_features(3)), [square, square, ~square], 4096)
    np.testing.assert_allclose(got[0], np.array([1, -1, -1]) * CORRELATION_ONE, atol=1)


@given(st.integers(0, 23), st.lists(st.integers(-8_000_000, 8_000_000), min_size=3, max_size=3))
@pytest.mark.parametrize(("stage", "all_features"), FRONT_ENDS)
def test_a_feature_depends_on_neither_its_company_nor_the_offset(stage, all_features, index, offsets):
    rows, features = np.array([coloured_noise(512, seed=seed) for seed in range(3)]), all_features(3)
    index %= len(features)
    kept = list(features[index].channels[::-1])
    alone = features[index].moved({channel: position for position, channel in enumerate(kept)})
    got = run(stage((alone,)), (rows + np.array(offsets)[:, None])[kept], 128)
    np.testing.assert_array_equal(got[:, 0], run(stage(features), rows, 128)[:, index])


@pytest.mark.parametrize(("stage", "all_features"), FRONT_ENDS)
def test_features_have_distinct_names(stage, all_features):
    assert len({feature.describe(("a", "b", "c")) for feature in all_features(3)}) == len(all_features(3))


@pytest.mark.parametrize("size", [64, 512, 4096])
def test_every_runtime_gives_the_same_bits(size):
    tones = [
        sum(tone(size, rate, 32767 / count) for rate in np.linspace(0.001, 0.3, count)) for count in (1, 4, 9)
    ]
    rows = np.concatenate([ordeal(size), *tones]), np.roll(ordeal(size * 5 // 4, seed=1), size // 3)
    stages = [Wavelet(wavelet.all_features(2)[:9][::-1]), Correlation((CorrelationFeature(1, 0),))]
    assert_twins_agree(packed(stages, 2, size), np.stack(rows, axis=1).astype(np.int32))


@pytest.mark.parametrize(
    "stage", [Wavelet((WaveletFeature(-1, "d1"),)), Wavelet(()), Correlation((CorrelationFeature(0, -1),))]
)
def test_both_runtimes_refuse_a_channel_that_is_not_there(stage):
    with pytest.raises(InputError, match="out of range"):
        Pipeline(packed([stage], 2, 64))
    with pytest.raises(AssertionError, match="out of range"):
        run_micropython(packed([stage], 2, 64), np.zeros((1, 2)))
