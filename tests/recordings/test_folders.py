"""What a folder is: a subject, classes, clips, records or several subjects."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.io import savemat

from bandwatch.recordings import common_channels, seizures
from bandwatch.recordings.subjects import subject_folders
from support.signal_files import (
    START,
    marked,
    noise,
    read_all,
    read_with_notes,
    refusal,
    save,
    save_edf,
    table,
)

SUMMARY = """Data Sampling Rate: 16 Hz

File Name: chb90_01.edf
File Start Time: 23:59:50
Number of Seizures in File: 0

File Name: chb90_02.edf
File Start Time: 24:00:00
Number of Seizures in File: 1
Seizure 1 Start Time: 2 seconds
Seizure 1 End Time:  7 seconds

File Name: chb90_03.edf
File Start Time: 01:00:00
Number of Seizures in File: 0
"""


def fill(folder, *names):
    """A small file of the right kind under each name."""
    for name in names:
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".edf":
            save_edf(path)
        elif path.suffix == ".mat":
            savemat(path, {"data": noise(2, 40), "freq": 16, "sequence": int(path.stem[-1]) % 2 or 2})
        else:
            save(path, "onset\tduration\n1\t2\n" if "events" in name else table(noise(80, 1)))
    return folder


def test_a_summary_puts_files_on_one_clock_past_midnight(tmp_path):
    fill(tmp_path, "chb90_01.edf", "chb90_02.edf")
    save_edf(tmp_path / "chb90_03.edf", ["C4", "ECG", "C3"])
    save(tmp_path / "chb90-summary.txt", SUMMARY)
    recordings = read_all(tmp_path)
    assert [one.start - recordings[0].start for one in recordings] == [0, 10, 3610]
    assert [marked(one) for one in recordings] == [[], [(2, 5, "seizure")], []]
    with pytest.warns(UserWarning, match="ECG"):
        assert common_channels(recordings) == ("C3", "C4")


def test_a_file_that_seems_to_start_inside_the_last_is_of_the_next_day(tmp_path):
    save_edf(tmp_path / "chb90_01.edf", seconds=200)
    save(fill(tmp_path, "chb90_02.edf", "chb90_03.edf") / "chb90-summary.txt", SUMMARY)
    recordings = read_all(tmp_path)
    assert [one.start - recordings[0].start for one in recordings] == [0, 86410, 90010]


def test_a_file_that_the_summary_omits_has_unknown_seizures(tmp_path):
    save(fill(tmp_path, "chb90_01.edf", "chb90_04.edf") / "chb90-summary.txt", SUMMARY)
    recordings, notes = read_with_notes(tmp_path)
    assert [seizures(one) for one in recordings] == [(), None] and "unknown" in notes


@pytest.mark.parametrize("channels", [None, ["C3"]])
def test_a_few_files_with_another_montage_are_skipped(tmp_path, channels):
    odd = save_edf(fill(tmp_path, "1.edf", "3.edf") / "2.edf", ["F7-CS2", "T7-CS2"])
    recordings, notes = read_with_notes(tmp_path, channels=channels)
    assert len(recordings) == 2 and "2.edf: skipped: it lacks the channels" in notes
    assert "no channel C3" in refusal(odd, channels=["C3"])
    assert "no channel T7" in refusal(tmp_path, channels=["T7"])


def test_files_are_ordered_by_their_clocks(tmp_path):
    save_edf(tmp_path / "a.edf", start=START + timedelta(days=1), marks=[(1, 2, "Seizure")])
    save_edf(tmp_path / "b.edf")
    first, second = read_all(tmp_path)
    assert (first.path[-5:], second.start - first.start) == ("b.edf", 86400)
    assert (seizures(first), len(seizures(second))) == ((), 1)


def test_bids_sessions_are_one_subject(tmp_path):
    stems = [f"sub-01/ses-{number}/eeg/sub-01_ses-{number}_run-00" for number in (1, 2)]
    fill(tmp_path, *(f"{stem}_eeg.edf" for stem in stems), f"{stems[1]}_events.tsv")
    first, second = read_all(tmp_path)
    assert (first.kind, first.events, marked(second)) == ("continuous", None, [(1, 2, "seizure")])


def test_a_folder_named_eeg_need_not_be_bids(tmp_path):
    assert len(read_all(fill(tmp_path, "eeg/a.edf", "eeg/b.edf"))) == 2


def test_class_folders_with_strays(tmp_path):
    fill(tmp_path, "Rest/clip_10.TXT", "Rest/clip_2.txt", "move/a.csv", "blink/a.csv")
    for stray in ("README.txt", "Rest/notes.txt", "move/photo.jpg", "move/.DS_Store"):
        save(tmp_path / stray, "Recorded on a Tuesday.\n")
    trials, notes = read_with_notes(tmp_path, fs=16, classes=["rest", "move+blink"])
    assert [one.label for one in trials] == ["move+blink", "move+blink", "rest", "rest"]
    assert trials[2].path.endswith("clip_2.txt")
    assert all(stray in notes for stray in ("README.txt", "notes.txt", "photo.jpg"))
    assert "choose --classes from blink, move, Rest" in refusal(tmp_path, fs=16, classes=["rest", "jump"])


def test_subjects_inside_class_folders_become_groups(tmp_path):
    trials = read_all(
        fill(tmp_path, "sick/p1/a.txt", "sick/p2/a.txt", "well/p3/a.txt", "well/p4/a.txt"), fs=16
    )
    assert [(one.label, one.group) for one in trials] == [
        ("sick", "p1"),
        ("sick", "p2"),
        ("well", "p3"),
        ("well", "p4"),
    ]


def test_clips_of_one_series_share_a_group(tmp_path):
    names = [f"Dog_5_{kind}_segment_000{n}.mat" for kind in ("interictal", "preictal") for n in (1, 2, 3)]
    clips = read_all(fill(tmp_path, *names, "Dog_5_test_segment_0001.mat"))
    assert [clip.label for clip in clips] == ["interictal"] * 3 + ["preictal"] * 3 + [None]
    groups = [clip.group for clip in clips]
    assert [groups.index(group) for group in groups] == [0, 0, 2, 3, 3, 5, 6]


def test_timed_records(tmp_path):
    records = read_all(fill(tmp_path, "2004.02.13.00.02.39", "2004.02.12.23.52.39", "readme.txt"), fs=80)
    assert [(one.kind, one.start - records[0].start) for one in records] == [("record", 0), ("record", 600)]


def test_a_range_of_trials_counts_within_each_file(tmp_path):
    for day in "ab":
        np.savez(tmp_path / f"{day}.npz", X=noise(6, 2, 50), y=np.arange(6) % 3, fs=10)
    trials = read_all(tmp_path, trials=(2, 4), classes=["0", "1"])
    assert [one.name[-15:] for one in trials] == [f"{day}.npz (trial {n})" for day in "ab" for n in (2, 4)]
    assert "has 6 trials" in refusal(tmp_path, trials=(2, 7))
    assert "counts from 1" in refusal(tmp_path, trials=(0, 3))
    assert "widen --trials" in refusal(tmp_path, trials=(1, 1), classes=["1"])


def test_a_range_of_annotated_trials_or_of_files(tmp_path):
    path = save_edf(tmp_path / "a.edf", marks=[(at, 1, f"T{at % 3}") for at in range(9)])
    trials = read_all(path, classes=["T1", "T2"], trials=(2, 3))
    assert [one.name.partition(" (")[2] for one in trials] == ["T2 at 2 s)", "T1 at 4 s)"]
    assert "is continuous" in refusal(path, trials=(1, 2))
    folder = fill(tmp_path / "classes", *(f"{label}/{n}.txt" for label in "AB" for n in (1, 2, 10)))
    assert [one.path[-6:] for one in read_all(folder, fs=8, trials=(3, 3))] == ["10.txt"] * 2


@pytest.mark.parametrize(
    ("files", "subjects"),
    [
        ("chb10/a.edf chb02/a.edf chb03/broken.bin RECORDS", "chb02 chb03 chb10"),
        ("sub-a/ses-1/eeg/x_eeg.edf sub-b/eeg/x_eeg.edf sourcedata/x.edf", "sub-a sub-b"),
        ("Dog_1/Dog_1_ictal_segment_1.mat Patient_2/Patient_2_ictal_segment_1.mat", "Dog_1 Patient_2"),
        ("ann/a.edf ann/a_events.tsv bob/a.edf bob/events.tsv eve/a.edf docs/a.pdf", "ann bob eve"),
        ("A_Z/1.txt E_S/1.txt", ""),
        ("class1/a.edf class2/a.edf", ""),
        ("ictal/x_ictal_segment_1.mat interictal/x_interictal_segment_1.mat", ""),
        ("ses-1/eeg/x_eeg.edf ses-2/eeg/x_eeg.edf", ""),
        ("day1/a.edf day1/events.tsv day2/a.edf day2/events.tsv", ""),
        ("sub-a/eeg/x_eeg.edf", ""),
        ("a.edf b.edf", ""),
    ],
)
def test_subject_folders(tmp_path, files, subjects):
    assert [one.name for one in subject_folders(fill(tmp_path, *files.split()))] == subjects.split()
