"""Every sample file of other projects, against a reader that shares no code with ours."""

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bandwatch.recordings import read_events
from support.signal_files import marked, read_all, read_one, refusal, save

STRICT_EDF = [
    *(
        f"edfio/{name}.{kind}"
        for name in ("mne_test", "short_psg", "test_subsecond")
        for kind in ("edf", "bdf")
    ),
    "epilepsy2bids/PN00-5_sample.edf",
    "epilepsy2bids/chb01_01_sample.edf",
    "mne-python/duplicate_channel_labels.edf",
    "mne-python/test.edf",
    "mne-python/test_uneven_samp.edf",
    "szcore/bipolar.edf",
    "szcore/unipolar.edf",
]
OPENBCI = "formats/openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"


@pytest.mark.parametrize("name", STRICT_EDF)
def test_edf_and_bdf_equal_edflib(data, name):
    path = data / "formats" / name
    ours = read_one(path)
    with pyedflib.EdfReader(str(path)) as theirs:
        labels = theirs.getSignalLabels()
        for channel, samples in zip(ours.channels, ours.samples, strict=True):
            label, _, repeat = channel.partition("#")
            place = [at for at, other in enumerate(labels) if other == label][int(repeat or 1) - 1]
            assert ours.fs == theirs.getSampleFrequency(place)
            assert_allclose(samples, theirs.readSignal(place), atol=1e-6)
        for label in set(labels) - set(ours.channels):
            other = read_one(path, channels=[label])
            assert_allclose(other.samples[0], theirs.readSignal(labels.index(label)), atol=1e-6)
        onsets, _, texts = theirs.readAnnotations()
    assert [event.label for event in ours.events or ()] == list(texts)
    assert_allclose([event.onset for event in ours.events or ()], onsets, atol=1e-6)


def test_biosemi_bdf_equals_mne(data):
    path = data / "formats/mne-python/test.bdf"
    theirs = mne.io.read_raw_bdf(path, verbose="error")
    assert_allclose(read_one(path).samples, theirs.get_data("eeg") * 1e6, atol=1e-6)


def test_nihon_kohden_edf_equals_mne(data):
    path = data / "formats/mne-testing-data/MB0400FU.EDF"
    ours, theirs = read_one(path), mne.io.read_raw_edf(path, verbose="error")
    assert_allclose(ours.samples, theirs.get_data(list(ours.channels)) * 1e6, atol=1e-6)
    assert marked(ours) == [(0, 0, "Segment: REC START ALLE EEG"), (1.14, 0, "A1+A2 OFF")]


@pytest.mark.parametrize(("name", "gain"), [("libgdf/MI128.gdf", 1), ("mne-testing-data/test_1ch.gdf", 1e6)])
def test_gdf_equals_mne(data, name, gain):
    path = data / "formats" / name
    ours, theirs = read_one(path), mne.io.read_raw_gdf(path, verbose="error")
    assert ours.fs == theirs.info["sfreq"]
    assert_allclose(ours.samples, theirs.get_data() * gain)
    assert len(ours.events or ()) == len(theirs.annotations)


def test_trials_are_cut_from_gdf(data):
    path = data / "formats/libgdf/MI128.gdf"
    theirs = mne.io.read_raw_gdf(path, verbose="error")
    cues = [mark for mark in theirs.annotations if mark["description"] in ("774", "780")]
    trials = read_all(path, classes=["774", "780"], span=(0.5, 2.5), channels=["C3", "C4"])
    assert [trial.label for trial in trials] == [cue["description"] for cue in cues]
    first = round((cues[3]["onset"] + 0.5) * 128)
    assert_allclose(trials[3].samples, theirs.get_data([0, 2], first, first + 256))
    assert "--span" in refusal(path, classes=["774", "780"])


@pytest.mark.parametrize(
    ("name", "separator", "skipped", "columns", "fs", "unit"),
    [
        (OPENBCI, ",", 5, range(1, 9), 250, "uV"),
        ("formats/muse-lsl/subjecta-relaxed-1.csv", ",", 1, range(1, 5), 256, "uV"),
        ("formats/femto/acc_00001.csv", ",", 0, (4, 5), 25600, "g"),
        ("formats/femto/acc_00002.csv", ",", 0, (4, 5), 25600, "g"),
        ("formats/ims/2004.02.12.10.32.39", "\t", 0, range(4), 20480, ""),
    ],
)
def test_text_equals_numpy(data, name, separator, skipped, columns, fs, unit):
    ours = read_one(data / name, default_fs=20480)
    assert (ours.fs, ours.unit) == (fs, unit)
    theirs = np.loadtxt(data / name, delimiter=separator, skiprows=skipped, usecols=columns)
    assert_allclose(ours.samples, theirs.T, rtol=1e-15)


@pytest.mark.parametrize("dropped", [slice(4, 5), slice(0, 4), slice(0, 5)])
def test_openbci_without_its_header_row_or_comments(data, tmp_path, dropped):
    lines = (data / OPENBCI).read_text().splitlines(keepends=True)[:4000]
    whole = read_one(save(tmp_path / "whole.txt", "".join(lines)))
    del lines[dropped]
    bare = read_one(save(tmp_path / "bare.txt", "".join(lines)))
    assert (bare.channels, bare.fs, bare.unit) == (whole.channels, 250, "uV")
    assert_array_equal(bare.samples, whole.samples)


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("edfio/SC4001EC-Hypnogram.edf", "only annotations"),
        ("edfio/SC4001EC-Hypnogram.bdf", "only annotations"),
        ("femto/temp_00001.csv", "temperature"),
        ("epilepsy2bids/sample.tsv", "lists events"),
        ("epilepsy2bids/Seizures-list-PN00.txt", "lists events"),
        ("epilepsy2bids/subject_info.csv", "not of samples"),
    ],
)
def test_other_files_are_named_for_what_they_are(data, name, what):
    assert what in refusal(data / "formats" / name)


def test_event_lists(data):
    folder = data / "formats"
    hypnogram = folder / "edfio/SC4001EC-Hypnogram.edf"
    expected = [tuple(mark) for mark in edfio.read_edf(hypnogram).annotations]
    assert [(one.onset, one.duration, one.label) for one in read_events(hypnogram)] == expected
    assert [one.onset for one in read_events(folder / "epilepsy2bids/sample.tsv")] == [36.89, 304.56, 1023.45]
    (siena,) = read_events(folder / "epilepsy2bids/Seizures-list-PN00.txt", file="PN00-1.edf")
    assert (siena.onset, siena.duration) == (1143, 70)
    assert len(read_events(folder / "epilepsy2bids/Seizures-list-PN16.txt")) == 2
