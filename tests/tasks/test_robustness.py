"""Detectors on a day with another gain and other artefacts. All signals are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

import bandwatch
from bandwatch.core.stages.bands import DB_A_COUNT
from bandwatch.recordings import Recording
from bandwatch.tasks.search.robustness import at_varied_gains, fit_clamp
from support.signals import tone

pytestmark = pytest.mark.filterwarnings("ignore:.*unlike the training data")

FS = 256.0
LENGTH = 512


def labelled(seed, signal):
    """96 clips of four seizures. `signal(ictal, rng)` gives a clip's samples."""
    rng, made = np.random.default_rng(seed), []
    for index in range(96):
        details = {"name": str(index), "label": ("interictal", "ictal")[index % 2], "group": str(index // 24)}
        made.append(Recording.from_array(np.atleast_2d(signal(index % 2, rng)), FS, kind="clip", **details))
    return made


def clips(seed, gain=1.0):
    """A seizure is half as loud again, with a rhythm at 5 Hz."""

    def signal(ictal, rng):
        rhythm = tone(LENGTH, 5 / FS, 25 * ictal, rng.uniform(0, 6))
        return gain * (rng.normal(0, 20 + 10 * ictal, LENGTH) + rhythm)

    return labelled(seed, signal)


def rhythms(seed, artefact_db=0):
    """A seizure raises four unsteady rhythms by 10 dB. The artefact raises one of them in the background."""

    def signal(ictal, rng):
        levels_db = rng.normal(20 + 10 * ictal, 4, 4)
        levels_db[3] += 0 if ictal else artefact_db
        hertz, amplitudes = np.array([5, 17, 40, 80]), 10 ** (levels_db / 20)
        return rng.normal(0, 3, LENGTH) + amplitudes @ np.sin(2 * np.pi * np.outer(hertz / FS, range(LENGTH)))

    return labelled(seed, signal)


@pytest.fixture(scope="module")
def detector():
    return bandwatch.train("detect", clips(0), folds=2)


@pytest.fixture(scope="module")
def plain():
    return bandwatch.train("detect", clips(0), classifier="lda", bands="standard", folds=2)


@pytest.mark.parametrize("gain", [0.5, 2])
def test_a_detector_of_clips_outlives_a_change_of_gain(detector, plain, gain):
    later = clips(1, gain)
    assert bandwatch.evaluate(detector, later)["accuracy"] > 0.9
    assert bandwatch.evaluate(plain, later)["accuracy"] < 0.75


def test_a_loud_artefact_in_one_band_does_not_outrank_the_seizures():
    model = bandwatch.train("detect", rhythms(0), folds=2)
    unclamped = replace(model, stages=tuple(stage for stage in model.stages if stage.name != "clamp"))
    spoilt = rhythms(1, artefact_db=30)
    assert bandwatch.evaluate(model, spoilt)["auc"] > 0.85
    assert bandwatch.evaluate(unclamped, spoilt)["auc"] < 0.6


def test_only_the_default_detector_is_clamped(detector, plain):
    others = [plain, bandwatch.train("classify", clips(0), folds=2)]
    others.append(bandwatch.train("detect", clips(0), selector="mrmr", folds=2))
    assert "clamp" in [stage.name for stage in detector.stages]
    assert "clamp" not in [stage.name for other in others for stage in other.stages]


@pytest.mark.parametrize("count", [7, 1500])
def test_varied_gains_move_levels_together_and_leave_shares_and_means(count):
    table = np.random.default_rng(0).integers(-3000, 3000, (count, 4)).astype(np.int16)
    labels = np.arange(count) % 2
    response = np.int8([[1, 1, 0, 0], [0, 0, 0, 1]])
    varied, copied = at_varied_gains(table, labels, response, seed=0)
    changes = (varied - np.tile(table, (len(varied) // count, 1))) * DB_A_COUNT
    np.testing.assert_array_equal(changes[:, 0], changes[:, 1])
    np.testing.assert_allclose(changes.std(axis=0), [2, 2, 0, 2], atol=0.2)
    assert abs(np.corrcoef(changes[:, 0], changes[:, 3])[0, 1]) < 0.15
    for label in (0, 1):
        np.testing.assert_allclose(varied[copied == label].mean(axis=0), table[labels == label].mean(axis=0))


def test_the_clamp_reaches_a_deviation_beyond_each_class():
    table = np.int16([[90, 500, -32768], [110, 500, 32767], [170, 500, -32768], [230, 500, -32768]])
    clamp = fit_clamp(table, np.array([0, 0, 1, 1]))
    assert (clamp.lows, clamp.highs) == ((90, 500, -32768), (230, 500, 32767))
