"""Progress of long work, on standard error. Silent unless the command line switches it on."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_LOG_INTERVAL_S = 5.0
_shown: ContextVar[bool] = ContextVar("shown", default=False)


@contextmanager
def showing(shown: bool = True) -> Iterator[None]:
    """Show, or hide, the progress of whatever runs inside."""
    before = _shown.get()
    _shown.set(shown)
    try:
        yield
    finally:
        _shown.set(before)


def track(items: Iterable[Item], description: str, total: int | None = None) -> Iterator[Item]:
    """Yield `items`, with a bar on a terminal and an occasional line in a log. Inner loops stay silent."""
    if not _shown.get():
        yield from items
        return
    if total is None and isinstance(items, Sized):
        total = len(items)
    with showing(False):
        yield from (_with_bar if sys.stderr.isatty() else _with_lines)(items, description, total)


def _with_bar(items: Iterable[Item], description: str, total: int | None) -> Iterator[Item]:
    from rich import console, markup, progress

    terminal = console.Console(stderr=True)
    yield from progress.track(items, markup.escape(description), total, console=terminal, transient=True)


def _with_lines(items: Iterable[Item], description: str, total: int | None) -> Iterator[Item]:
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last >= _LOG_INTERVAL_S:
            last = time.monotonic()
            print(f"{description}: {done}" + (f" of {total}" if total else ""), file=sys.stderr)
        yield item
