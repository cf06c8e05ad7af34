"""The public data sets, as their providers describe them."""

import pickle
from collections import Counter

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat

from bandwatch.recordings import read_events
from bandwatch.recordings.subjects import subject_folders
from support.signal_files import read_all, read_one, refusal


def test_chbmit_summaries_list_198_seizures(data):
    subjects = subject_folders(data / "chbmit-annotations")
    assert [subject.name for subject in subjects] == [f"chb{number:02}" for number in range(1, 25)]
    assert sum(len(read_events(subject / f"{subject.name}-summary.txt")) for subject in subjects) == 198
    assert "only event lists" in refusal(subjects[0])


def test_chbmit_side_files_agree_with_the_summaries(data):
    sides = sorted(data.glob("chbmit-annotations/*/*.seizures"))
    differing = [
        side.stem
        for side in sides
        if read_events(side) != read_events(side.with_name(f"{side.parent.name}-summary.txt"), file=side.stem)
    ]
    assert len(sides) == 141
    assert differing == ["chb24_21.edf"]  # as published: 2404 s there, 2804 s in the summary


def test_bonn(data):
    trials = read_all(data / "bonn", fs=173.61, classes=["A+B", "E_S"])
    assert Counter(trial.label for trial in trials) == {"A+B": 200, "E_S": 100}
    assert {(trial.kind, trial.length, trial.fs) for trial in trials} == {("trial", 4097, 173.61)}
    for trial in trials[::50]:
        assert_array_equal(trial.samples[0], np.loadtxt(trial.path))
    assert "--fs" in refusal(data / "bonn")


def test_dog_clips_are_grouped_by_seizure(data):
    clips = read_all(data / "Dog_1")
    assert Counter(clip.label for clip in clips) == {"ictal": 178, "interictal": 418}
    seizure = np.cumsum([loadmat(clip.path)["latency"].item() == 0 for clip in clips[:178]])
    assert (
        len({(number, clip.group) for number, clip in zip(seizure, clips, strict=False)}) == seizure[-1] == 5
    )
    assert len({clip.group for clip in clips[:178]}) == 5
    assert (clips[9].kind, round(clips[9].fs, 2)) == ("clip", 399.61)
    copy = pickle.loads(pickle.dumps(clips[9]))
    assert_array_equal(copy.samples, loadmat(data / "Dog_1/Dog_1_ictal_segment_10.mat")["data"])


def test_graz2b_days_keep_their_files(data):
    days = sorted(data.glob("graz2b/B040[123]T.mat"))
    trials = read_all(*days, fs=250, span=(0.5, 3.5))
    assert Counter(trial.path for trial in trials) == {str(day): 120 for day in days}
    second = loadmat(days[1])
    assert [int(trial.label) for trial in trials[120:240]] == second["label"].ravel().tolist()
    assert_array_equal(trials[125].samples, second["data"][125:875, :, 5].T)


def test_graz2003_competition_split(data):
    (path,) = (data / "graz2003").iterdir()
    held = loadmat(path)
    test = read_all(path, fs=128, trials=(141, 280))
    assert [int(trial.label) for trial in test] == held["y"].ravel()[140:].tolist()
    assert_array_equal([trial.samples for trial in test], held["X"][:, :, 140:].T)


def test_eegmmidb_trials_are_cut_by_annotation(data):
    trials = read_all(data / "eegmmidb", classes=["T1", "T2"], channels=["C3", "C4"], span=(0.5, 3.5))
    assert sorted(Counter(trial.path for trial in trials).values()) == [15, 15, 15]
    theirs = mne.io.read_raw_edf(trials[0].path, verbose="error")
    cues = [mark for mark in theirs.annotations if mark["description"] != "T0"]
    for trial, cue in zip(trials, cues, strict=False):
        first = round((cue["onset"] + 0.5) * 160)
        assert trial.label == cue["description"]
        assert_allclose(trial.samples, theirs.get_data(["C3..", "C4.."], first, first + 480) * 1e6)


def test_ims_records_are_in_time_order(data):
    records = read_all(data / "ims2", fs=20480, channels=[2])
    assert len(records) == 984
    assert {(record.kind, record.length) for record in records} == {("record", 20480)}
    assert set(np.diff([record.start for record in records])) == {600}
    assert_allclose(records[700].samples[0], np.loadtxt(records[700].path)[:, 1], rtol=1e-15)


def test_femto_folder_skips_temperatures(data):
    first, second = read_all(data / "formats/femto")
    assert (first.kind, second.start - first.start) == ("record", pytest.approx(10))


@pytest.mark.parametrize("number", [97, 105, 118, 130])
def test_cwru_reads_the_drive_end(data, number):
    path = data / f"cwru/{number}.mat"
    held = loadmat(path)
    assert_array_equal(read_one(path, fs=12000).samples, held[f"X{number:03}_DE_time"].T)
    assert_array_equal(read_one(path, fs=12000, channels=["FE"]).samples, held[f"X{number:03}_FE_time"].T)


def test_a_table_of_patients_is_no_recording(data):
    assert "no recordings" in refusal(data / "arrhythmia")
