"""The figures that the README gives, with the defaults."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import bandwatch
from bandwatch.errors import Notice


@pytest.mark.parametrize(("classes", "least"), [("A,E", 0.995), ("A+B+C+D,E", 0.98), ("A,D,E", 0.95)])
def test_bonn(data, classes, least):
    recordings = bandwatch.read(data / "bonn", fs=173.61, classes=classes.split(","))
    assert bandwatch.train("classify", recordings).training["scores"]["accuracy"] >= least


def test_bonn_with_shuffled_labels(data):
    recordings = bandwatch.read(data / "bonn", fs=173.61, classes=["A", "E"])
    labels = np.random.default_rng(0).permutation([one.label for one in recordings]).tolist()
    shuffled = [replace(one, label=label) for one, label in zip(recordings, labels, strict=True)]
    scores = bandwatch.train("classify", shuffled).training["scores"]
    assert scores["accuracy_interval"][0] < 0.5 < scores["accuracy_interval"][1]


def test_dog(data):
    model = bandwatch.train("detect", bandwatch.read(data / "Dog_1"))
    assert model.training["scores"]["scheme"] == "one seizure left out"
    assert model.training["scores"]["auc"] >= 0.985
    assert len(model.channels) <= 2


def later_score(task, training, test, key, **options):
    """The outer folds only score the search, so two give the same model as five."""
    model = bandwatch.train(task, bandwatch.read(training), folds=2, **options)
    with warnings.catch_warnings(action="ignore", category=Notice):
        return bandwatch.evaluate(model, bandwatch.read(test))[key]


def test_chbmit(data):
    patients = sorted(data.glob("chbmit/chb*"))
    assert np.mean([later_score("detect", each / "train", each / "test", "auc") for each in patients]) >= 0.91


@pytest.mark.parametrize(
    ("folder", "options", "least"),
    [("myo", {}, 0.85), ("myo", {"electrodes": 8}, 0.98), ("ssvep-exo", {"peaks": (13, 17, 21)}, 0.7)],
)
def test_later_sessions(data, folder, options, least):
    scores = []
    for first in sorted(data.glob(f"{folder}/*_1.npz")):
        later = sorted(first.parent.glob(first.name.replace("_1", "_[23]")))
        scores.append(later_score("classify", first, later, "accuracy", **options))
    assert np.mean(scores) >= least


def test_graz2b(data):
    scores = []
    for subject in "12468":
        days = [sorted(data.glob(f"graz2b/B0{subject}*{kind}.mat")) for kind in "TE"]
        training, test = (bandwatch.read(paths, fs=250, span=(0.5, 3.5)) for paths in days)
        scores.append(bandwatch.evaluate(bandwatch.train("classify", training), test)["accuracy"])
    assert np.mean(scores) >= 0.78


def test_graz2003(data):
    trials = bandwatch.read(data / "graz2003", fs=128, span=(3.5, 6.5))
    assert bandwatch.evaluate(bandwatch.train("classify", trials[:140]), trials[140:])["accuracy"] >= 0.857
