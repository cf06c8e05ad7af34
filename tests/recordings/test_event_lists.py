"""Event lists and label tables as people save them."""

from datetime import timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bandwatch.recordings import Event, Recording, format_events_tsv, read_events, seizures
from support.signal_files import (
    START,
    marked,
    noise,
    read_all,
    read_one,
    read_with_notes,
    refusal,
    save,
    save_edf,
    table,
)

EXPECTED = [(12.5, 30, "seizure"), (125, 8, "Anfall früh")]


@pytest.fixture
def edf(tmp_path):
    return save_edf(tmp_path / "data/night.edf", seconds=200, fs=4)


def save_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,label\n12.5,30,seizure\n125,8,Anfall früh\n",
        "Seizures of night 1\r\r ONSET (s) ; Duration ;Label\r12,5;30;seizure\r;;\r125;8; Anfall  früh ",
        "# by me\ntrial_type\tstart_ms\tend_ms\r\nseizure\t12500\t42500\r\nAnfall früh\t125000\t133000\r\n",
        "onset duration label\n12.5 30 seizure\n125 8 Anfall früh\n",
        "Time (s),duration,event\n12.5,30,seizure\n125,8,Anfall früh\n",
        "12.5,30,seizure\n125,8,Anfall früh\n",
        "onset,duration,type\n00:00:12.5,00:00:30,seizure\n00:02:05,8,Anfall früh\n",
        "start,end,type\n10:00:12.5,10:00:42.5,seizure\n10:02:05,10:02:13,Anfall früh\n",
        "start,duration,type\n2024-03-14T10:00:12.5,30,seizure\n14.03.2024 10:02:05,8,Anfall früh\n",
        "date,start,duration,type\n3/14/2024,10:00:12.5,30,seizure\n3/14/2024,10:02:05 AM,8,Anfall früh\n",
        "file,onset,duration,label\nNight.EDF,12.5,30,\nday.edf,1,1,x\nnight,125,8,Anfall früh\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_lists_give_the_same_events(tmp_path, edf, text, encoding):
    assert marked(read_one(edf, events=save(tmp_path / "list.csv", text, encoding))) == EXPECTED


@pytest.mark.parametrize(
    "time", [float, lambda s: timedelta(seconds=s), lambda s: START + timedelta(seconds=s)]
)
def test_workbooks_give_the_same_events(tmp_path, edf, time):
    rows = [(time(onset), time(onset + length), label) for onset, length, label in EXPECTED]
    book = save_workbook(tmp_path / "list.xlsx", [["Ward 3"], [], ["Start", "End", "Label"], *rows])
    assert marked(read_one(edf, events=book)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10,20\n30,45\n", "durations or ends"),
        ("onset,duration\n12,5,30,5\n", "more columns than the header"),
        ("onset;duration\n10;20\n1.500;30\n", "decimals or thousands"),
        ("onset,duration\n1,2\n#REF!,2\n", "line 3: the onset '#REF!'"),
        ("start,end\n20,10\n", "would last -10 s"),
        ("start,end\n45365.4168,45365.4172\n", "day numbers"),
        ("onset_sample,duration\n20,10\n", "count samples"),
        ("who,what\nme,this\n", "no column of onsets"),
        ("file,onset,duration\nother.edf,1,2\n", "names none of these"),
        ("File Name: night.edf\nNumber of Seizures in File: 1\n", "should have 1 seizures"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, edf, text, cause):
    assert cause in refusal(edf, events=save(tmp_path / "list.csv", text))


def test_day_and_month_are_told_apart_by_the_recordings(tmp_path):
    listed = save(tmp_path / "list.csv", "onset,duration\n01/02/2024 10:00:03,2\n")
    january = save_edf(tmp_path / "a/1.edf", start=START.replace(month=1, day=2))
    february = save_edf(tmp_path / "a/2.edf", start=START.replace(month=2, day=1))
    assert (
        marked(read_one(january, events=listed))
        == marked(read_one(february, events=listed))
        == [(3, 2, "seizure")]
    )
    assert "either way round" in refusal(january, february, events=listed)


def test_seconds_without_a_file_cannot_serve_several_recordings(tmp_path, edf):
    save_edf(edf.with_name("day.edf"))
    assert "add a file column" in refusal(
        edf.parent, events=save(tmp_path / "l.csv", "onset,duration\n1,2\n")
    )


@pytest.mark.parametrize("name", ["night_events.tsv", "night.csv", "Night.seizures.txt", "events.csv"])
def test_a_list_beside_the_data_is_found(edf, name):
    save(edf.with_name(name), "onset\tduration\n5\t2\n")
    assert marked(read_one(edf)) == marked(read_one(edf.parent)) == [(5, 2, "seizure")]


def test_events_outside_the_recording_are_reported(tmp_path, edf):
    (recording,), notes = read_with_notes(
        edf, events=save(tmp_path / "l.csv", "onset,duration\n195,9\n900,1\n")
    )
    assert marked(recording) == [(195, 5, "seizure")] and "left out 1 event " in notes


@pytest.mark.parametrize("name", ["labels.csv", "labels.xlsx"])
def test_a_label_table_makes_trials(tmp_path, name):
    for file in "abc":
        save(tmp_path / f"{file}.csv", table(noise(80, 1), "C3"))
    rows = [["File", "Class"], ["c.csv", "LEFT "], ["a", "left"], ["B.csv", "右"], ["d", "left"]]
    (save_workbook if name.endswith("x") else lambda path, rows: save(path, table(rows)))(
        tmp_path / name, rows
    )
    assert [(one.kind, one.label) for one in read_all(tmp_path, fs=8)] == [
        ("trial", label) for label in ("left", "右", "left")
    ]


def test_which_events_are_seizures():
    labels = ["sz_foc_ia", "Seizure", "interictal", "no seizure", "size", "seizure onset", "Seizure end"]
    events = tuple(Event(10 * at, 0, label) for at, label in enumerate(labels))
    found = seizures(Recording.from_array([0], 1, events=events))
    assert [(one.onset, one.duration) for one in found] == [(0, 0), (10, 0), (50, 10)]
    assert seizures(Recording.from_array([0], 1)) is None


@given(st.lists(st.tuples(st.integers(0, 10**6), st.integers(0, 10**4)), max_size=5))
def test_szcore_round_trip(tmp_path, hundredths):
    events = tuple(Event(onset / 100, length / 100, "sz") for onset, length in hundredths)
    assert read_events(save(tmp_path / "events.tsv", format_events_tsv(events, 10**4, START))) == events


def test_a_written_label_is_never_a_formula():
    rows = format_events_tsv([Event(0, 1, "=SUM(A1)\t\n")], 5).splitlines()
    assert rows[1].split("\t")[:4] == ["0.00", "1.00", "'=SUM(A1)", "n/a"]
