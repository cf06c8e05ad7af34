"""Printing. Names come from users' files, so control characters never reach the terminal."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any

import click

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def plain(text: object) -> str:
    """`text` on one line, with control characters spelled out."""
    return _CONTROL.sub(lambda found: found.group().encode("unicode_escape").decode(), str(text))


def say(line: str = "") -> None:
    click.echo(plain(line))


def warn(line: str) -> None:
    click.echo(plain(line), err=True)


def say_json(result: dict[str, Any]) -> None:
    click.echo(json.dumps(result, allow_nan=False))


def say_table(rows: Iterable[Sequence[object]], indent: str = "") -> None:
    """Print rows in aligned columns; a header is just the first row."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
