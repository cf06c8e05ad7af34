"""Reading single key presses without waiting for them."""

import os
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def key_presses(from_pipe: bool) -> Iterator[Callable[[], str]]:
    """Yields a function that returns the keys pressed since its last call."""
    if not sys.stdin or not (sys.stdin.isatty() or from_pipe):
        yield str
    elif sys.platform == "win32":
        import msvcrt

        yield lambda: msvcrt.getwch() if msvcrt.kbhit() else ""
    else:
        import termios
        import tty

        keyboard = sys.stdin.fileno()
        before = termios.tcgetattr(keyboard) if os.isatty(keyboard) else None
        try:
            if before:
                tty.setcbreak(keyboard)
            yield lambda: _waiting(keyboard)
        finally:
            if before:
                termios.tcsetattr(keyboard, termios.TCSAFLUSH, before)


def _waiting(keyboard: int) -> str:
    return os.read(keyboard, 64).decode(errors="ignore") if select.select([keyboard], [], [], 0)[0] else ""
