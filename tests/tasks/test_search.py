import warnings
from dataclasses import replace

import numpy as np
import pytest

import bandwatch
from bandwatch.errors import InputError, Notice
from bandwatch.exporters import export
from bandwatch.recordings import Recording
from bandwatch.tasks.batch.compare import compare
from support.signals import coloured_noise, tone

FS = 256.0


def trials(classes, count, add, seconds=4, seed=0):
    """Noise on two channels over a flat floor. `add(label, length, rng)` gives the class's signal on O2."""
    rng, length, made = np.random.default_rng(seed), int(seconds * FS), []
    for index in range(count * len(classes)):
        label = classes[index % len(classes)]
        samples = np.stack([coloured_noise(length, 2, 300, rng.integers(2**30)) for _ in range(2)])
        samples = samples + rng.normal(0, 10, samples.shape)
        samples[1] += add(label, length, rng)
        details = {"name": f"trial {index}", "kind": "trial", "label": str(label)}
        made.append(Recording.from_array(samples, FS, ("O1", "O2"), **details))
    return made


def flicker(amplitude):
    return lambda hertz, length, rng: tone(length, hertz / FS, amplitude, rng.uniform(0, 6))


def bands_of(model):
    stages = [stage for stage in model.stages if stage.name == "bands"]
    return [band for stage in stages for feature in stage.features for band in feature.bands]


@pytest.mark.parametrize("seed", range(3))
def test_few_examples_of_flicker_lead_to_its_lines_and_not_to_the_noise_floor(seed):
    model = bandwatch.train("classify", trials((13, 17, 21), 8, flicker(25), seed=seed), folds=2)
    assert not [name for name in model.features if "/" in name]
    assert all(band.low < 24 for band in bands_of(model))
    assert bandwatch.evaluate(model, trials((13, 17, 21), 10, flicker(25), seed=9))["accuracy"] >= 0.9


def test_a_high_band_is_kept_where_it_carries_the_class():
    def muscle(label, length, rng):
        return label * sum(tone(length, rng.uniform(92, 108) / FS, 4, rng.uniform(0, 6)) for _ in range(8))

    assert "O2 90-110 Hz" in bandwatch.train("classify", trials((0, 1), 8, muscle), folds=2).features


def humming(hum_with):
    """Class 1 has a faint rhythm on O2, and the class `hum_with` has mains hum there."""
    return lambda label, length, rng: (
        tone(length, 20 / FS, 20 * label, rng.uniform(0, 6))
        + tone(length, 50 / FS, 200 * (label == hum_with), rng.uniform(0, 6))
    )


def test_hum_that_comes_with_one_class_is_not_taken_for_it():
    model = bandwatch.train("classify", trials((0, 1), 12, humming(1)), folds=2)
    assert bandwatch.evaluate(model, trials((0, 1), 12, humming(0), seed=1))["accuracy"] >= 0.9


def test_amplitudes_that_were_asked_for_are_kept_despite_hum_with_a_notice():
    with pytest.warns(Notice, match="mains hum makes up much of O2 line length"):
        model = bandwatch.train("classify", trials((0, 1), 6, humming(1)), method="line-length", folds=2)
    assert model.features == ["O2 line length"]


@pytest.mark.parametrize(("takes", "found"), [(1, False), (4, True)])
def test_a_line_is_found_only_if_takes_can_be_held_out(takes, found):
    lines = trials((0, 1), 12, lambda label, length, _: tone(length, 42 / FS, 30 * label))
    cut = [replace(one, group=f"{one.label} {row // 2 % takes}") for row, one in enumerate(lines)]
    with warnings.catch_warnings(action="ignore", category=Notice):
        model = bandwatch.train("classify", cut, folds=2)
    assert any(band.high - band.low == 1 for band in bands_of(model)) == found


def test_a_ratio_is_kept_where_it_surely_helps():
    rng = np.random.default_rng(0)
    loose = [
        replace(
            one, loader=Recording.from_array(one.samples * 10 ** rng.uniform(-1, 1), FS, one.channels).loader
        )
        for one in trials((0, 1), 20, lambda label, length, _: label * tone(length, 80 / FS, 12))
    ]
    model = bandwatch.train("classify", loose, folds=2, electrodes=1)
    assert "/" in model.features[0]
    assert model.training["scores"]["accuracy"] >= 0.9


def test_peaks_get_a_window_that_parts_them():
    close = (15, 15.5)
    model = bandwatch.train("classify", trials(close, 6, flicker(20), seconds=8), peaks="15,15.5", folds=2)
    assert model.source.size / FS == 4
    assert model.training["scores"]["accuracy"] == 1
    with pytest.warns(Notice, match="cannot quite part peaks 0.5 Hz apart; that takes 4 s"):
        bandwatch.train("classify", trials(close, 4, flicker(20), seconds=3), peaks=close, folds=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"peaks": "13;17"}, "such as 13,17,21"),
        ({"peaks": "13,nan"}, "such as 13,17,21"),
        ({"peaks": ()}, "such as 13,17,21"),
        ({"peaks": "13", "method": "amplitude"}, "leave out --peaks or --method"),
        ({"peaks": "13", "bands": "auto"}, "leave out --bands or --peaks"),
    ],
)
def test_bad_peaks_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        bandwatch.train("classify", trials((13, 17), 3, flicker(20)), **options)


def test_a_model_of_amplitudes_is_exported_without_an_fft(tmp_path):
    gestures = trials((0, 1), 6, lambda label, length, rng: rng.normal(0, 40 * label, length), seconds=1)
    model = bandwatch.train("classify", gestures, method="amplitude", folds=2)
    assert "O2 line length" in model.features
    for target in ("c", "micropython"):
        export(model, target, tmp_path / target)
    names = " ".join(path.name for path in tmp_path.rglob("*"))
    assert "stage_amplitude.c" in names and "amplitude_viper" in names
    assert "spectrum" not in names and "fft" not in names and "bw_kernels" not in names


def test_compare_shows_what_the_peaks_are_worth():
    names = ["svm", "no-peaks+svm", "amplitude+svm", "line-length"]
    found = compare("classify", trials((13, 14), 6, flicker(25)), names, 1, peaks=(13, 14), folds=2)
    assert [row["error"] for row in found.methods] == [None] * 4
    assert found.methods[0]["name"] == "svm"
    assert [stage.name for stage in found.models["line-length"].stages][1:4] == [
        "amplitude",
        "mean",
        "threshold",
    ]
