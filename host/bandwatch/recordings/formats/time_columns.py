"""The columns of a signal table that count or time its rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bandwatch.errors import InputError
from bandwatch.recordings.names import keyword
from bandwatch.recordings.recording import Samples
from bandwatch.recordings.text import cells
from bandwatch.recordings.text.columns import Column
from bandwatch.recordings.timing import DAY, EARLIEST_DATE, TIME_UNITS, Timing, timing_of

_TIME = re.compile(
    r"(?:(?:elapsed|unix|lsl|relative|rel|sample)?"
    r"(?:t|time|times|timestamps?|ts|zeit|temps|tiempo|elapsed|datetime|date)(?:formatted|utc|in)?)?"
    rf"({'|'.join(TIME_UNITS)})?"
)
_MAYBE_TIME = re.compile(r".*(time|stamp|zeit|clock|epoch).*")
_INDEX = re.compile(r"(sample|row|packet)?(index|idx|number|num|no|nr|id|count|counter)|unnamed0")
_MAYBE_INDEX = re.compile(r"|n|i|k|(sample|row|frame|packet|seq|point|tick)[a-z]*")


def find_timing(
    headings: Sequence[str], columns: Sequence[Column], path: Path
) -> tuple[Timing, bool, set[int]]:
    """The timing, whether its unit is certain, and the places of the columns that are no channels."""
    clocks: list[tuple[Samples, bool]] = []
    written: list[Column] = []
    counters: list[Samples] = []
    taken: set[int] = set()
    for place, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        word = keyword(heading)
        named = _TIME.fullmatch(word) if word else None
        leading = len(taken) == place < len(columns) - 1
        if column.dtype.kind != "f":
            if not _holds_times(column):
                continue
            written.append(column)
        elif _INDEX.fullmatch(word) or (leading and _MAYBE_INDEX.fullmatch(word) and _counts(column)):
            counters.append(column)
        elif named and (len(word) > 2 or _rises(column)):
            clocks.append(_from_numbers(column, named[1]))
        elif _MAYBE_TIME.fullmatch(word) and _rises(column):
            unit = re.split(r"[\W_]+", heading.casefold().rstrip(")] "))[-1]
            clocks.append(_from_numbers(column, unit if unit in TIME_UNITS else None))
        elif leading and not word and _is_even(column):
            clocks.append(_from_numbers(column, None))
        else:
            continue
        taken.add(place)
    if not any(_merit(clock) == (True, True, True) for clock in clocks):
        clocks += [(_from_text(column, path), True) for column in written]
    counted = _from_counter(counters[0]) if counters else Timing()
    times, certain = max(clocks, key=_merit, default=(np.empty(0), False))
    timing = timing_of(times, path)
    if timing.fs is None:
        return counted, False, taken
    days = [clock for clock, _ in clocks if clock[0] > EARLIEST_DATE and not np.any(clock % DAY)]
    if days and timing.start is not None and timing.start < DAY:
        timing = replace(timing, start=timing.start + days[0][0])
    return _with_lost_rows(timing, counted), certain, taken


def _merit(clock: tuple[Samples, bool]) -> tuple[bool, bool, bool]:
    """Whether a clock ticks, has a known unit, and gives the date."""
    times, certain = clock
    return int(np.sum(np.diff(times) > 0)) > 1, certain, bool(np.any(times > EARLIEST_DATE))


def _with_lost_rows(timing: Timing, counted: Timing) -> Timing:
    """A counter shows the loss of a few rows, which the jitter of time stamps would hide."""
    assert timing.fs
    timed, lost = dict(timing.stretches), dict(counted.stretches)
    stretches, skipped = [(0, 0.0)], 0.0
    for first in sorted({*timed, *lost})[1:]:
        before, skipped = skipped, lost[first] - first if first in lost else skipped
        rows = first - stretches[-1][0] + skipped - before
        stretches.append((first, timed.get(first, stretches[-1][1] + rows / timing.fs)))
    return replace(timing, stretches=tuple(stretches))


def past_midnight(seconds: Samples) -> Samples:
    return seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2)


def _counts(column: Samples) -> bool:
    return len(column) > 2 and bool(np.mean(np.diff(column) == 1) > 0.9)


def _rises(column: Samples) -> bool:
    known = column[np.isfinite(column)]
    return len(known) > 1 and bool(known[-1] > known[0] and np.mean(np.diff(known) < 0) < 0.02)


def _is_even(column: Samples) -> bool:
    steps = np.diff(column)
    return len(steps) >= 7 and bool(
        np.all(steps > 0) and np.mean(np.abs(steps / np.median(steps) - 1) < 0.3) > 0.9
    )


def _from_numbers(column: Samples, unit: str | None) -> tuple[Samples, bool]:
    if unit:
        return column * TIME_UNITS[unit], True
    first = np.nan_to_num(column[np.isfinite(column).argmax()])
    for scale in (1.0, 1e-3, 1e-6, 1e-9):
        if 9e8 < first * scale < 4e9 and (scale < 1 or np.any(column % 1 > 0)):
            return column * scale, True
    return column, False


def _from_counter(counter: Samples) -> Timing:
    """Stretches timed in samples. A counter may wrap, as a packet number does."""
    steps = np.diff(counter)
    if not _counts(counter) or not np.isfinite(counter).all():
        return Timing()
    steps = np.where(steps < 0, steps + np.ptp(counter) + 1, steps)
    counts = np.concatenate(([0], np.cumsum(steps)))
    firsts = [0, *(np.flatnonzero(steps > 1) + 1).tolist()]
    return Timing(1.0, None, tuple((first, float(counts[first])) for first in firsts))


def _holds_times(column: Column) -> bool:
    first = next((cell for cell in column if not cells.is_missing(cell)), "")
    return cells.clock(first) is not None or cells.is_date(first)


def _from_text(column: Column, path: Path) -> Samples:
    texts = ["" if cells.is_missing(cell) else cell for cell in column]
    first = next(filter(None, texts))
    seconds = [cells.clock(text) if text else np.nan for text in texts]
    if None not in seconds:
        return past_midnight(np.array(seconds))
    # Of the two orders of day and month, the right one makes no leap of a month at midnight.
    readings = [np.array(found) for order in (True, False) if (found := cells.dates(texts, order))]
    if not readings:
        raise InputError(
            f"{path}: not all times in the column of '{first}' can be read; write them all alike"
        )
    return min(readings, key=lambda seconds: np.nanmax(seconds) - np.nanmin(seconds))
