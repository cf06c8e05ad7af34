import json
from dataclasses import asdict

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.linalg import solve_toeplitz
from scipy.signal import freqz, lfilter
from scipy.signal.windows import tukey
from sklearn.metrics import roc_auc_score

from bandwatch.core import Input, Pipeline, pack
from bandwatch.core.stages.bands import DB_A_COUNT, Band, BandFeature, Bands
from bandwatch.core.stages.windows import Windows
from bandwatch.errors import InputError
from bandwatch.features.fdmr import filter_responses, find_bands
from bandwatch.report.fdmr import draw_fdmr
from bandwatch.synthetic.patient import patient

FS = 200.0  # so that pi is 100 Hz


def low_passed(state, seed, size=2048):
    """Section 3.1.2: the second state has twice the gain up to 0.2 pi, and half from 0.3 to 0.4 pi."""
    rng = np.random.default_rng([seed, state])
    gains = np.interp(
        np.fft.rfftfreq(size, 1 / FS), [20, 30, 40, 40.01], [[1, 1, 1, 0], [2, 0.5, 0.5, 0]][state]
    )
    drive = rng.normal(size=(100, size)) * np.sqrt(rng.uniform(1, 16, (100, 1)))
    clean = np.fft.irfft(np.fft.rfft(drive) * gains)
    return clean + rng.normal(size=clean.shape) * clean.std(axis=1, keepdims=True) / 10


def on_the_device(feature, windows):
    signal, size = Input(FS, ("x",), 1 / 512), windows.shape[1]
    pipeline = Pipeline(pack(signal, [Windows(size, size), Bands((feature,))]).data)
    return pipeline.push(signal.to_counts(windows.reshape(1, -1)))[:, 1] * DB_A_COUNT


@pytest.fixture(scope="module")
def found():
    return find_bands(filter_responses(low_passed(0, 0)), filter_responses(low_passed(1, 0)), FS)


def test_the_example_differs_sixteenfold_whatever_the_input_variance():
    ratio = BandFeature(Band(0, 0, 20), Band(0, 30, 40))
    first, second = (on_the_device(ratio, low_passed(state, 1)) for state in (0, 1))
    assert 10 ** ((second.mean() - first.mean()) / 10) == pytest.approx(16, rel=0.06)
    assert max(first.std(), second.std()) < 1


def test_the_bands_of_the_example_are_found_and_separate_what_neither_does_alone(found):
    assert found.raised[0] < 10 and 15 < found.raised[1] < 27
    assert 25 < found.lowered[0] < 35 < found.lowered[1] < 45
    windows, states = np.concatenate([low_passed(0, 1), low_passed(1, 1)]), np.repeat([0, 1], 100)
    assert roc_auc_score(states, on_the_device(found.feature(0), windows)) == 1
    for band in found.feature(0).bands:
        assert 0.02 < roc_auc_score(states, on_the_device(BandFeature(band), windows)) < 0.98


def test_responses_are_those_of_the_yule_walker_equations():
    window = lfilter([1], [1, -1.6, 0.9], np.random.default_rng(0).normal(size=256))
    tapered = (window - window.mean()) * tukey(256, 0.25)
    lags = np.correlate(tapered, tapered, "full")[255:][:33]
    expected = freqz([1, *-solve_toeplitz(lags[:-1], lags[1:])], worN=129, include_nyquist=True)[1]
    np.testing.assert_allclose(filter_responses([window, 1e4 * window + 7]), [abs(expected)] * 2, rtol=1e-4)


def test_a_planted_preictal_ratio_is_found_on_its_electrode():
    (file,) = patient(1, 3, 1, "T7-P7", preictal_minutes=12)
    onset = int(file.events[0].onset) * 256
    states = [
        file.read(onset - back * 256, onset - (back - 600) * 256).reshape(3, -1, 1024) for back in (1400, 600)
    ]
    ratios = [find_bands(*map(filter_responses, pair), 256, (60,)) for pair in zip(*states, strict=True)]
    assert np.argmax([ratio.separation for ratio in ratios]) == 2
    np.testing.assert_allclose(ratios[2].raised, (30, 50), atol=2)
    assert 4 <= ratios[2].hertz[np.argmin(ratios[2].ratio_db)] <= 8


@pytest.mark.parametrize("window", [np.zeros(64), np.sin(np.arange(512))], ids=["silence", "tone"])
def test_states_that_are_alike_give_two_bands_and_no_separation(window):
    responses = filter_responses([window])
    ratio = find_bands(responses, responses, FS)
    assert ratio.separation == 0 and ratio.raised != ratio.lowered


def test_unusable_windows_are_refused():
    with pytest.raises(InputError, match="none missing"):
        filter_responses(np.full((2, 64), np.nan))
    with pytest.raises(InputError, match="both states"):
        find_bands(filter_responses(np.ones((2, 64))), filter_responses(np.ones((0, 64))), FS)


def test_the_plot_is_drawn_from_json_and_keeps_names_as_text(found):
    axes = Figure().subplots()
    draw_fdmr(axes, json.loads(json.dumps(asdict(found))), r"$\bad{$", ("rest", "task"))
    axes.figure.draw_without_rendering()
    assert axes.get_title() == r"$\bad{$: task over rest"
    assert tuple(axes.lines[1].get_ydata()) == found.ratio_db
    assert [patch.get_x() for patch in axes.patches] == [found.raised[0], found.lowered[0]]
