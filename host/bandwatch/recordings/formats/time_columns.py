"""The columns of a signal table that count or time its rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.names import keyword
from bandwatch.recordings.recording import Samples
from bandwatch.recordings.text import cells
from bandwatch.recordings.timing import DAY, EARLIEST_DATE, TIME_UNITS, Timing, timing_of

Column = NDArray[Any]

_TIME = re.compile(
    r"(?:(?:elapsed|unix|lsl|relative|rel|sample)?(?:t|time|times|timestamps?|ts|zeit|temps|tiempo|elapsed|datetime|date)"
    rf"(?:formatted|utc|in)?)?({'|'.join(TIME_UNITS)})?"
)
_INDEX = re.compile(r"(sample|row|packet)?(index|idx|number|num|no|nr|id|count|counter)|unnamed0")
_MAYBE_INDEX = re.compile(r"|n|i|k|samples?|row|frame")


def find_timing(
    headings: Sequence[str], columns: Sequence[Column], path: Path
) -> tuple[Timing, bool, set[int]]:
    """The timing, whether its unit is certain, and the places of the columns that are no channels."""
    clocks: list[tuple[Samples, bool]] = []
    counters: list[Samples] = []
    taken: set[int] = set()
    for place, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        word = keyword(heading)
        named = _TIME.fullmatch(word) if word else None
        leading = len(taken) == place < len(columns) - 1
        if column.dtype.kind != "f":
            if (seconds := _from_text(column, path)) is None:
                continue
            clocks.append((seconds, True))
        elif _INDEX.fullmatch(word) or (leading and _MAYBE_INDEX.fullmatch(word) and _counts(column)):
            counters.append(column)
        elif (named and (len(word) > 2 or _rises(column))) or (leading and not word and _is_even(column)):
            clocks.append(_from_numbers(column, named[1] if named else None))
        else:
            continue
        taken.add(place)
    if not clocks:
        return _from_counter(counters[0]) if counters else Timing(), False, taken
    times, certain = max(clocks, key=lambda clock: (len(np.unique(clock[0])) > 2, clock[1]))
    days = [clock for clock, _ in clocks if clock[0] > EARLIEST_DATE and not np.any(clock % DAY)]
    timing = timing_of(times, path)
    if days and timing.start is not None and timing.start < DAY:
        timing = replace(timing, start=timing.start + days[0][0])
    return timing, certain, taken


def past_midnight(seconds: Samples) -> Samples:
    return seconds + DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2)


def _counts(column: Samples) -> bool:
    return len(column) > 2 and bool(np.mean(np.diff(column) == 1) > 0.9)


def _rises(column: Samples) -> bool:
    return len(column) > 1 and bool(column[-1] > column[0] and np.mean(np.diff(column) < 0) < 0.02)


def _is_even(column: Samples) -> bool:
    steps = np.diff(column)
    return len(steps) >= 7 and bool(
        np.all(steps > 0) and np.mean(np.abs(steps / np.median(steps) - 1) < 0.3) > 0.9
    )


def _from_numbers(column: Samples, unit: str | None) -> tuple[Samples, bool]:
    if unit:
        return column * TIME_UNITS[unit], True
    for scale in (1.0, 1e-3, 1e-6, 1e-9):
        if 9e8 < column[0] * scale < 4e9 and (scale < 1 or np.any(column % 1)):
            return column * scale, True
    return column, False


def _from_counter(counter: Samples) -> Timing:
    """Stretches timed in samples. A counter may wrap, as a packet number does."""
    steps = np.diff(counter)
    if not _counts(counter) or np.isnan(steps).any():
        return Timing()
    steps = np.where(steps < 0, steps + np.ptp(counter) + 1, steps)
    counts = np.concatenate(([0], np.cumsum(steps)))
    firsts = [0, *(np.flatnonzero(steps > 1) + 1).tolist()]
    return Timing(1.0, None, tuple((first, float(counts[first])) for first in firsts))


def _from_text(column: Column, path: Path) -> Samples | None:
    texts = ["" if cells.is_missing(cell) else cell for cell in column]
    first = next(filter(None, texts), "")
    if cells.clock(first) is not None:
        seconds = [cells.clock(text) if text else np.nan for text in texts]
        if None not in seconds:
            return past_midnight(np.array(seconds))
    elif not cells.is_date(first):
        return None
    # Of the two orders of day and month, the right one makes no leap of a month at midnight.
    readings = [np.array(found) for order in (True, False) if (found := cells.dates(texts, order))]
    if not readings:
        raise InputError(
            f"{path}: not all times in the column of '{first}' can be read; write them all alike"
        )
    return min(readings, key=lambda seconds: np.nanmax(seconds) - np.nanmin(seconds))
