"""A table of samples: where it begins, how it is separated, and its columns."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.limits import check_channels
from bandwatch.recordings.request import NoSignalError
from bandwatch.recordings.text import cells

_HEAD_LINES = 400
_SAMPLE_LINES = 24
_BLANK = re.compile(r'[\s,;|"]*')
_UNIT_CELL = re.compile(
    r"[(\[]?(|[mu\u00b5\u03bcn]?[vs]|g|sec|m/s\S*|\w*volts?|\w*seconds?)[)\]]?", re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """The rows begin at line `first` (from 0), after `preamble`. `headings` are empty without a header."""

    separator: str
    decimal: str
    width: int
    first: int
    headings: tuple[str, ...]
    preamble: str


def find_layout(text: str, path: Path) -> Layout:
    lines = text[: 1 << 20].split("\n", _HEAD_LINES)
    lines = lines[:-1] if len(lines) > _HEAD_LINES else lines
    content = [(place, line) for place, line in enumerate(lines) if not cells.IGNORED_LINE.match(line)]
    sample = [line for _, line in content[-_SAMPLE_LINES:]]
    separator, width = _separator(sample, path)
    check_channels(path, width)
    filled = _filled([cells.split(line, separator) for line in sample])
    first = next(place for place, line in content if _is_row(cells.split(line, separator), filled))
    if (
        separator == ","
        and width == 2
        and _is_one_column(lines[:first], [line for at, line in content if at >= first], path)
    ):
        separator, width = ";", 1
    rows = (cells.split(line, separator) for place, line in content if place >= first)
    marked = separator != "," or '"' in text[: 1 << 16]
    marked = marked and any("," in line for place, line in content if place >= first)
    decimal = cells.decimal_mark((cell for row in rows for cell in row), separator, path) if marked else "."
    headings = _headings(lines[:first], separator, width)
    return Layout(separator, decimal, width, first, headings, "\n".join(lines[:first]))


def read_columns(text: str, layout: Layout, path: Path) -> list[NDArray[Any]]:
    """Each column as floats with NaN where a cell is empty, or else as text."""
    body = text.split("\n", layout.first)[-1]
    separator = None if layout.separator == " " else layout.separator
    if layout.decimal == ".":
        try:
            return list(np.loadtxt(io.StringIO(body), delimiter=separator, comments=None, ndmin=2).T)
        except ValueError:
            pass
    import pandas as pd

    try:
        frame = pd.read_csv(
            io.StringIO(cells.IGNORED_LINE.sub("", body)),
            sep=separator or r"\s+",
            names=range(layout.width + 1),
            decimal=layout.decimal,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
            low_memory=False,
        )
    except pd.errors.ParserError:
        frame = None
    if frame is None or frame[layout.width].notna().any() or not isinstance(frame.index, pd.RangeIndex):
        raise _ragged(text, layout, path)
    columns = (frame[place] for place in range(layout.width))
    return [
        column.to_numpy(float)
        if column.dtype.kind in "iuf"
        else _numbers(column.fillna("").astype(str).str.strip().to_numpy(object), text, layout, path)
        for column in columns
    ]


def _numbers(column: NDArray[Any], text: str, layout: Layout, path: Path) -> NDArray[Any]:
    values = [np.nan if cells.is_missing(cell) else cells.number(cell, layout.decimal) for cell in column]
    wrong = [row for row, value in enumerate(values) if value is None]
    if not wrong:
        return np.array(values)
    if len(wrong) >= sum(value is not None and value == value for value in values):
        return column
    line = next(islice(_rows(text, layout), wrong[0], None))[0]
    raise InputError(
        f"{path}: line {line} has '{column[wrong[0]][:40]}' where a number belongs; "
        "correct or remove it, or leave the cell empty if the sample is missing"
    )


def _rows(text: str, layout: Layout) -> Iterator[tuple[int, str]]:
    numbered = islice(enumerate(text.split("\n"), 1), layout.first, None)
    return ((place, line) for place, line in numbered if not cells.IGNORED_LINE.match(line))


def _ragged(text: str, layout: Layout, path: Path) -> InputError:
    for place, line in _rows(text, layout):
        if line.count('"') % 2:
            return InputError(f"{path}: line {place} has an unclosed quote; close or remove it")
        if len(cells.split(line, layout.separator)) > layout.width + 1 or any(
            cells.split(line, layout.separator)[layout.width :]
        ):
            return InputError(
                f"{path}: line {place} has more than {layout.width} columns; correct or remove it"
            )
    return InputError(f"{path}: its rows differ in length; save it again as CSV")


def _separator(sample: list[str], path: Path) -> tuple[str, int]:
    """The first separator that gives most lines numbers, and the number of columns that it gives."""
    for separator in (*cells.SEPARATORS, ""):
        if separator and sum(separator in line.strip(" ") for line in sample) < len(sample) / 2:
            continue
        rows = [cells.split(line, separator or ";") for line in sample]
        rows = [row for row in rows if _filled([row]) and 2 * _filled([row]) >= sum(map(bool, row)) - 1]
        if rows and 2 * len(rows) >= len(sample):
            return separator or ";", max(Counter(map(len, rows)).most_common(2), key=lambda seen: seen[::-1])[
                0
            ]
    what = "holds no table of numbers" if sample else "is empty"
    raise NoSignalError(f"{path}: {what}; a signal table has one column a channel and one row a sample")


def _filled(rows: list[list[str]]) -> int:
    """How many cells of a typical row hold a value."""
    counts = sorted(sum(map(cells.is_value, row)) for row in rows)
    return counts[len(counts) // 2]


def _is_row(row: list[str], filled: int) -> bool:
    values = sum(map(cells.is_value, row))
    if row[:3] in (["", "0", "1"], ["", "0"]) or (len(row) > 2 and row == list(map(str, range(len(row))))):
        return False  # the header that pandas gives unnamed columns
    words = sum(not cells.is_missing(cell) for cell in row) - values
    return values >= filled or (not words and len(row) >= filled)


def _headings(above: list[str], separator: str, width: int) -> tuple[str, ...]:
    """The nearest line above the rows that names each column, joined with a row of units under it."""
    unit_row: list[str] = []
    for line in reversed([line for line in above if not _BLANK.fullmatch(line)]):
        commented = line.lstrip().startswith(cells.COMMENT)
        line = line.lstrip("#%/ ") if commented and not re.match(r"#[,;\t]", line) else line
        row = cells.split_headings(line, separator)
        if separator == " " and len(row) != width:
            row = re.split(r"\s{2,}|\t", line.strip())
        while len(row) > width and not row[-1]:
            row.pop()
        remark = re.search(r"[:=] ", line) or (
            commented and (width == 1 or separator == " ") and len(row) != width
        )
        if remark or (width == 1 and (commented or len(line.split()) > 3)):
            continue
        if not unit_row and len(above) > 1 and len(row) == width and all(map(_UNIT_CELL.fullmatch, row)):
            unit_row = [cell.strip("()[]") for cell in row]
        elif len(row) == width and sum(map(bool, row)) > (width > 2):
            units = unit_row or [""] * width
            return tuple(f"{name} ({unit})" if unit else name for name, unit in zip(row, units, strict=True))
        elif len(row) == width - 1 > 1:
            return (*row, "")  # rows end in a separator, or begin with a name as R writes them
    return tuple(unit_row)


def _is_one_column(above: list[str], rows: list[str], path: Path) -> bool:
    """Whether lines such as `12,5` are one column with decimal commas rather than two of whole numbers."""
    if not all(re.fullmatch(r"\s*[+-]?\d+(,\d+([eE][+-]?\d+)?)?\s*", row) for row in rows):
        return False
    if _headings(above, ",", 2):
        return False
    if _headings(above, ";", 1) or any(re.search(r",0\d|-0,", row) or "," not in row for row in rows[:-1]):
        return True
    firsts = [int(row.partition(",")[0]) for row in rows]
    if len(set(np.diff(firsts))) == 1:
        return False
    raise InputError(
        f"{path}: '{rows[0].strip()}' could be two channels or one with a decimal comma; "
        "add a header line that names each column"
    )
