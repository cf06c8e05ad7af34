"""The options of the commands that talk to a board."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click


class Positive(click.ParamType):
    """Unlike click's ranges, this refuses `nan`."""

    name = "number"

    def __init__(self, least: float = 1e-12, most: float = 1e9) -> None:
        self._least, self._most = least, most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = click.FLOAT.convert(value, param, ctx)
        if not self._least <= number <= self._most:
            self.fail(f"give a number from {self._least:g} to {self._most:g}", param, ctx)
        return number


RATE = Positive(1, 1e6)

port_option = click.option(
    "--port", metavar="PORT", help="A serial port, or sim.  [default: the one board that is plugged in]"
)
play_option = click.option(
    "--play", metavar="DATA", multiple=True, help="A recording for the simulated board's sensor to play."
)
speed_option = click.option(
    "--speed", type=Positive(0.1), default=1.0, metavar="X", help="Run the simulated board X times as fast."
)


@contextmanager
def until_interrupted() -> Iterator[None]:
    """For a command whose normal end is Ctrl-C, or a request to terminate."""
    handles = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler) if handles else None
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        if handles:
            signal.signal(signal.SIGTERM, before)
