"""Signal tables: CSV and its kin, with the columns of OpenBCI, Muse and FEMTO understood."""

import re
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from bandwatch.recordings import units
from bandwatch.recordings.cutting import split_at_gaps
from bandwatch.recordings.formats.devices import describe
from bandwatch.recordings.formats.time_columns import Column, find_timing
from bandwatch.recordings.loaders import FromParsed, parsed
from bandwatch.recordings.names import distinct, keyword, listed, tidy
from bandwatch.recordings.recording import Event, Recording, Samples
from bandwatch.recordings.request import Channel, NoSignalError, Request
from bandwatch.recordings.text import cells
from bandwatch.recordings.text.decoding import read_text
from bandwatch.recordings.text.table import find_layout, read_columns
from bandwatch.recordings.timing import Timing

_STATED_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|fs|srate)\s*(?:[(\[](k?)hz[)\]])?"
    r"[\s:=,;\"]+(\d+(?:[.,]\d+)*)\s*(k?)",
    re.IGNORECASE,
)
_MARKER = re.compile(
    r"(markers?|triggers?|events?|labels?|class|annotations?|stim|seizure|elements)(channel|\d)?"
)
_FEWEST_ROWS_WITH_TEXT = 64


@dataclass(frozen=True)
class _Content:
    blocks: tuple[Samples]
    channels: list[Channel]
    stated_fs: float | None
    timing: Timing
    timed_in_seconds: bool
    marks: list[tuple[int, int, str]] | None
    unread: list[str]


def read_delimited(path: Path, request: Request) -> list[Recording]:
    if shape := _plain_shape(path):
        names = distinct([""] * shape[0])
        chosen, _ = request.choose(path, list(map(Channel, names)))
        rows = {channel.name: (names.index(channel.name), 1.0) for channel in chosen}
        loader = FromParsed(_parse, path.absolute(), rows)
        return [Recording(str(path), request.rate(path), tuple(rows), shape[1], loader, path=str(path))]
    content = parsed(_parse, path)
    fs, timing = _rate(content, path, request)
    chosen, unit = request.choose(path, content.channels)
    rows = {
        channel.name: (content.channels.index(channel), units.factor(channel.unit, unit))
        for channel in chosen
    }
    samples = content.blocks[0]
    request.note_missing(
        path, sum(int(np.count_nonzero(~np.isfinite(samples[row]))) for row, _ in rows.values())
    )
    if content.unread:
        request.note(path, f"left out columns without numbers: {listed(content.unread)}")
    loader = FromParsed(_parse, path.absolute(), rows)
    whole = Recording(
        str(path), fs, tuple(rows), samples.shape[1], loader, unit=unit, start=timing.start, path=str(path)
    )
    if content.marks is not None:
        firsts = [first for first, _ in timing.stretches]
        events = []
        for row, count, label in content.marks:
            first, begin = timing.stretches[np.searchsorted(firsts, row, "right") - 1]
            events.append(Event(begin + (row - first) / fs, count / fs, label))
        whole = replace(whole, events=tuple(events) or None)
    return split_at_gaps(whole, timing.stretches)


def _plain_shape(path: Path) -> tuple[int, int] | None:
    """Columns and rows of a file of bare, complete samples, counted without parsing them; else None."""
    if path.stat().st_size > 16 << 20:
        return None
    raw = path.read_bytes().rstrip(b"\r\n")
    skeleton = raw.translate(None, b"0123456789.-+eE\r") + b"\n"
    width, rows = skeleton.find(b"\n") + 1, skeleton.count(b"\n")
    if rows < 64 or width > 64 or skeleton != (b"\t" * (width - 1) + b"\n") * rows:
        return None
    codes = np.frombuffer(raw, np.uint8)
    blank = codes <= ord("\r")
    if np.count_nonzero(blank[:-1] & ~blank[1:]) + 1 != width * rows:
        return None  # a cell or a line is empty
    try:
        head = np.array([line.split() for line in raw[:4096].split(b"\n", 32)[:-1]], float)
    except ValueError:
        return None
    return None if head.ndim < 2 or np.all(np.diff(head[:, 0]) >= 0) else (width, rows)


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
    fs = request.rate(path, content.stated_fs)
    return fs, Timing(fs, None, tuple((first, begin * timing.fs / fs) for first, begin in timing.stretches))


def _parse(path: Path) -> _Content:
    text = read_text(path)
    layout = find_layout(text, path)
    columns = read_columns(text, layout, path)
    headings = [tidy(heading) for heading in layout.headings] or [""] * len(columns)
    headings, columns, auxiliary = describe(path, layout.preamble, headings, columns)
    timing, in_seconds, taken = find_timing(headings, columns, path)
    signals, marks, unread = [], None, []
    for place, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        if place in taken or (not heading and column.dtype.kind == "f" and np.isnan(column).all()):
            continue
        if _MARKER.fullmatch(keyword(heading)):
            marks = (marks or []) + _marks(column, heading)
        elif column.dtype.kind == "f":
            signals.append(place)
        else:
            unread.append(heading or f"column {place + 1}")
    if not signals or len(columns[0]) < (_FEWEST_ROWS_WITH_TEXT if unread and timing.fs is None else 2):
        raise NoSignalError(f"{path}: is a table, but not of samples; a signal has one row a sample")
    split = [units.split_unit(headings[place]) for place in signals]
    channels = [
        Channel(name, unit, auxiliary=place in auxiliary)
        for name, (_, unit), place in zip(distinct(name for name, _ in split), split, signals, strict=True)
    ]
    samples = np.stack([columns[place] for place in signals])
    return _Content((samples,), channels, _stated_rate(layout.preamble), timing, in_seconds, marks, unread)


def _stated_rate(preamble: str) -> float | None:
    found = _STATED_RATE.search(preamble)
    if not found:
        return None
    kilo = found[1] or found[3]
    value = cells.number(found[2], ".") or cells.number(found[2], ",")
    return value and value * (1000 if kilo else 1)


def _marks(column: Column, heading: str) -> list[tuple[int, int, str]]:
    """First row, number of rows and label of each run of one marker. Zero marks nothing."""
    marks, row = [], 0
    values = np.nan_to_num(column) if column.dtype.kind == "f" else column
    for value, run in groupby(values.tolist()):
        count = sum(1 for _ in run)
        label = tidy(value) if isinstance(value, str) else f"{value:g}"
        if label != "0" and not cells.is_missing(label):
            marks.append((row, count, "seizure" if keyword(heading) == "seizure" else label))
        row += count
    return marks
