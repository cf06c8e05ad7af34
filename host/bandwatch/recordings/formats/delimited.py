"""Signal tables: CSV and its kin, with the columns of OpenBCI, Muse and FEMTO understood."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bandwatch.errors import InputError
from bandwatch.recordings import units
from bandwatch.recordings.cutting import split_at_gaps
from bandwatch.recordings.formats.bare import read_bare
from bandwatch.recordings.formats.devices import describe
from bandwatch.recordings.formats.markers import Mark, as_events, find_marks, holds_marks
from bandwatch.recordings.formats.time_columns import find_timing
from bandwatch.recordings.limits import check_orientation
from bandwatch.recordings.loaders import FromParsed, count_missing, parsed
from bandwatch.recordings.names import distinct, keyword, listed, tidy
from bandwatch.recordings.recording import Recording, Samples
from bandwatch.recordings.request import Channel, NoSignalError, Request
from bandwatch.recordings.text.columns import Column, read_columns
from bandwatch.recordings.text.decoding import read_text
from bandwatch.recordings.text.layout import find_layout
from bandwatch.recordings.timing import Timing

_FEWEST_ROWS_WITH_TEXT = 64


@dataclass(frozen=True)
class _Content:
    blocks: tuple[Samples]
    channels: list[Channel]
    stated_fs: float | None
    timing: Timing
    timed_in_seconds: bool
    marks: list[Mark] | None
    remarks: list[str]


def read_delimited(path: Path, request: Request) -> list[Recording]:
    if bare := read_bare(path, request):
        return [bare]
    content = parsed(_parse, path)
    fs, timing = _rate(content, path, request)
    chosen, unit = request.choose(path, content.channels)
    rows = {
        channel.name: (content.channels.index(channel), units.factor(channel.unit, unit))
        for channel in chosen
    }
    samples = content.blocks[0]
    request.note_missing(path, sum(count_missing(samples[row]) for row, _ in rows.values()))
    for remark in content.remarks:
        request.note(path, remark)
    whole = Recording(
        str(path),
        fs,
        tuple(rows),
        samples.shape[1],
        FromParsed(_parse, path.absolute(), rows),
        unit=unit,
        events=None if content.marks is None else as_events(content.marks, timing, fs),
        start=timing.start,
        path=str(path),
    )
    return split_at_gaps(whole, timing.stretches)


def _rate(content: _Content, path: Path, request: Request) -> tuple[float, Timing]:
    timing = content.timing
    if timing.fs is None or content.timed_in_seconds:
        return request.rate(path, content.stated_fs, timing.fs), timing
    # The column names no unit. Seconds are taken only if they give a likely rate and none other is known.
    known = content.stated_fs or request.fs
    in_other_unit = known is not None and any(
        abs(known / timing.fs / 1e3**power - 1) < 0.02 for power in (1, 2, 3)
    )
    if timing.fs > 2 and not in_other_unit:
        return request.rate(path, content.stated_fs, timing.fs), timing
    if timing.start is not None and not (known or request.default_fs):
        raise InputError(
            f"{path}: its time column has no unit; head it 'time (ms)' or the like, or pass --fs HZ"
        )
    fs = request.rate(path, content.stated_fs)  # a counter, or times in a unit that only the rate tells
    return fs, Timing(fs, None, tuple((first, begin * timing.fs / fs) for first, begin in timing.stretches))


def _parse(path: Path) -> _Content:
    text = read_text(path)
    layout = find_layout(text, path)
    columns, had_blank_rows = read_columns(text, layout, path)
    headings = [tidy(heading) for heading in layout.headings] or [""] * len(columns)
    while len(columns) > 1 and _is_padding(headings[-1], columns[-1]):
        del headings[-1], columns[-1]
    headings, columns, auxiliary = describe(path, layout.preamble, headings, columns)
    timing, in_seconds, taken = find_timing(headings, columns, path)
    signals, marks, unread = [], [], []
    for place, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        if place in taken or _is_padding(heading, column):
            continue
        if holds_marks(heading):
            marks += find_marks(column, heading)
        elif column.dtype.kind == "f" and not np.isnan(column).all():
            signals.append(place)
        else:
            unread.append(heading or f"column {place + 1}")
    has_text = any(column.dtype.kind != "f" for column in columns) and unread and timing.fs is None
    check_orientation(path, len(signals), len(columns[0]))
    if not signals or len(columns[0]) < (_FEWEST_ROWS_WITH_TEXT if has_text else 2):
        raise NoSignalError(f"{path}: is a table, but not of samples; a signal has one row a sample")
    split = [units.split_unit(headings[place]) for place in signals]
    channels = [
        Channel(name, unit, auxiliary=place in auxiliary)
        for name, (_, unit), place in zip(distinct(name for name, _ in split), split, signals, strict=True)
    ]
    remarks = [f"left out columns without numbers: {listed(unread)}"] if unread else []
    if not any(headings) and not layout.stated_rate and re.search("[a-zA-Z]", layout.preamble):
        remarks.append("no line above the samples gives each column one name, so the channels are numbered")
    if had_blank_rows and timing.fs is None:
        remarks.append("blank rows are passed over; write nan where a sample is missing")
    samples = np.stack([columns[place] for place in signals])
    # An unused marker column says nothing, but a seizure column of zeros says that there are none.
    known = marks if marks or "seizure" in map(keyword, headings) else None
    return _Content((samples,), channels, layout.stated_rate, timing, in_seconds, known, remarks)


def _is_padding(heading: str, column: Column) -> bool:
    return not heading and column.dtype.kind == "f" and bool(np.isnan(column).all())
