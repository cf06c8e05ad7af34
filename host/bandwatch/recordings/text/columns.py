"""The columns of a table of samples, once its layout is known."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.text import cells
from bandwatch.recordings.text.layout import Layout

Column = NDArray[Any]

# Starting at a line end makes these searches several times faster than `^` would.
_IGNORED_LINES = re.compile(rf"\n(?![-0-9])(?:{cells.BLANK_LINE}|{cells.COMMENT_LINE})(?=\n|\Z)")
_BLANK_LINES = re.compile(rf"\n{cells.BLANK_LINE}(?=\n)")
_SAMPLED_CELLS = 64


def read_columns(text: str, layout: Layout, path: Path) -> tuple[list[Column], bool]:
    """Each column as floats with NaN for a missing cell, or else as text; and whether rows were blank."""
    import pandas as pd

    body = text.split("\n", layout.first)[-1].rstrip("\n")
    rows, ignored = _IGNORED_LINES.subn("", body)
    try:
        frame = pd.read_csv(
            io.BytesIO(rows.encode()),
            sep=r"\s+" if layout.separator == " " else layout.separator,
            names=range(layout.width + 1),
            decimal=layout.decimal,
            skipinitialspace=True,
            keep_default_na=False,
            na_values=["", "nan", "NaN"],
            low_memory=False,
        )
    except (pd.errors.ParserError, OverflowError):
        raise _ragged(text, layout, path) from None
    *columns, beyond = (column for _, column in frame.items())
    if beyond.count() or not isinstance(frame.index, pd.RangeIndex):
        raise _ragged(text, layout, path)
    parsed = [
        _finite(column.to_numpy(float))
        if column.dtype.kind in "iuf"
        else _numbers(column.fillna("").astype(str).str.strip().to_numpy(object), text, layout, path)
        for column in columns
    ]
    return parsed, bool(ignored and _BLANK_LINES.search(body.rstrip(' \t\n,;|"')))


def _finite(numbers: Column) -> Column:
    return np.where(np.isinf(numbers), np.nan, numbers)


def _numbers(column: Column, text: str, layout: Layout, path: Path) -> Column:
    """A column that pandas took for text: numbers in another spelling, or really text."""
    sampled = [cell for cell in column[:: len(column) // _SAMPLED_CELLS + 1] if not cells.is_missing(cell)]
    if sampled and not any(map(cells.is_number, sampled)):
        return column
    # A spreadsheet converts only the columns that it took for numbers, so marks can differ by column.
    likely = "," if layout.separator == ";" and any("," in cell for cell in sampled) else layout.decimal
    readings = (
        [np.nan if cells.is_missing(cell) else cells.number(cell, mark) for cell in column]
        for mark in (likely, "." if likely == "," else ",")
    )
    values = next(readings)
    if None in values:
        values = min(values, next(readings), key=lambda reading: reading.count(None))
    if None not in values:
        return _finite(np.array(values))
    if values.count(None) >= sum(value is not None and not np.isnan(value) for value in values):
        return column
    wrong = values.index(None)
    line = next(islice(_rows(text, layout), wrong, None))[0]
    raise InputError(
        f"{path}: line {line} has '{column[wrong][:40]}' where a number belongs; "
        "correct or remove it, or write nan if the sample is missing"
    )


def _rows(text: str, layout: Layout) -> Iterator[tuple[int, str]]:
    numbered = islice(enumerate(text.split("\n"), 1), layout.first, None)
    return ((place, line) for place, line in numbered if not cells.IGNORED_LINE.match(line))


def _ragged(text: str, layout: Layout, path: Path) -> InputError:
    for place, line in _rows(text, layout):
        if line.count('"') % 2:
            return InputError(f"{path}: line {place} has an unclosed quote; close or remove it")
        beyond = cells.split(line, layout.separator)[layout.width :]
        if len(beyond) > 1 or any(beyond):
            return InputError(
                f"{path}: line {place} has more than {layout.width} columns; correct or remove it"
            )
    return InputError(f"{path}: its rows differ in length; save it again as CSV")
