"""Events from a column or a variable that holds a marker or a label for every sample."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.recordings.names import keyword, one_spelling, tidy
from bandwatch.recordings.recording import Event
from bandwatch.recordings.text import cells
from bandwatch.recordings.timing import Timing

_MARKER = re.compile(r"(markers?|triggers?|events?|annotations?|stim|seizure|elements)(channel|\d)?")
_CLASS = re.compile(r"labels?|class|target|condition")


class Mark(NamedTuple):
    """A run of rows with one label."""

    row: int
    rows: int
    label: str


def holds_marks(heading: str) -> bool:
    return bool(_MARKER.fullmatch(keyword(heading)) or _CLASS.fullmatch(keyword(heading)))


def find_marks(column: NDArray[Any], heading: str) -> list[Mark]:
    """Zero marks nothing, though it is a fair name for a class."""
    word = keyword(heading)
    texts = [tidy(value) if isinstance(value, str) else f"{value:.15g}" for value in column.tolist()]
    spelling = one_spelling(texts)
    marks, row = [], 0
    for label, run in groupby(spelling[text] for text in texts):
        rows = sum(1 for _ in run)
        unset = label.lower() in ("0", "false", "no", "none")
        if (unset and not _MARKER.fullmatch(word)) or not (unset or cells.is_missing(label)):
            marks.append(Mark(row, rows, "seizure" if word == "seizure" else label))
        row += rows
    return marks


def as_events(marks: Sequence[Mark], timing: Timing, fs: float) -> tuple[Event, ...]:
    firsts = np.array([first for first, _ in timing.stretches])

    def seconds(row: int) -> float:
        first, begin = timing.stretches[np.searchsorted(firsts, row, "right") - 1]
        return begin + (row - first) / fs

    return tuple(
        Event(seconds(row), seconds(row + rows - 1) - seconds(row) + 1 / fs, label)
        for row, rows, label in marks
    )
