"""Simulated time, in place of `time` and `select`.

It moves only while the program waits, so a busy host loses no samples. As on a board, ticks have 30 bits;
they start just short of wrapping, so that every run crosses the wrap.
"""

import json
import select
import time

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

with open("board.json") as _file:
    SETTINGS = json.load(_file)

POLLIN = select.POLLIN
_PERIOD = 1 << 30
_QUEUE_DEPTH = 8
_WAITING_FOR_HOST_MS = 1000  # the host runs no faster than real time, so neither do waits this long

now = 1000 * _PERIOD - 3_000_000  # microseconds
timers: "list[Ticker]" = []
_queue: "list[tuple[Callable[[Any], object], Any]]" = []
_blocked = False
_woke = time.ticks_us()


class Ticker:
    """Hardware that acts every `period` microseconds, whatever the interpreter is doing."""

    def __init__(self, period: float, act: "Callable[[], object]") -> None:
        self.period, self.due, self.act = period, now + period, act
        timers.append(self)

    def cancel(self) -> None:
        if self in timers:
            timers.remove(self)


def interrupt(handler: "Callable[[Any], object]", argument: object) -> None:
    """As on a board, a handler waits in a short queue, and is dropped if that is full."""
    if len(_queue) < _QUEUE_DEPTH:
        _queue.append((handler, argument))


def stall(milliseconds: float) -> None:
    """Keep handlers waiting, as a garbage collection or a write to flash does."""
    global _blocked
    before, _blocked = _blocked, True
    _advance(int(1000 * milliseconds))
    _blocked = before


def _advance(microseconds: int) -> None:
    global now, _blocked, _woke
    end = now + microseconds
    while True:
        if _queue and not _blocked:
            _blocked = True
            try:
                while _queue:
                    handler, argument = _queue.pop(0)
                    handler(argument)
            finally:
                _blocked = False
        first = None
        for timer in timers:
            if timer.due <= end and (first is None or timer.due < first.due):
                first = timer
        if first is None:
            break
        now = max(now, int(first.due))
        first.due += first.period
        first.act()
    now, _woke = max(now, end), time.ticks_us()


def _wait(wait: "Callable[[int], Any]", duration: int) -> "Any":
    """The desktop raises KeyboardInterrupt from a signal, which can leave a lock held for ever.

    So it does that only while waiting. At other times the signal is fatal, and the host starts a new REPL.
    """
    micropython.kbd_intr(3)
    try:
        return wait(duration)
    finally:
        micropython.kbd_intr(-1)


def sleep_us(microseconds: int) -> None:
    if microseconds >= 1000 * SETTINGS["speed"]:
        _wait(time.sleep_us, int(microseconds / SETTINGS["speed"]))
    _advance(microseconds)


def sleep_ms(milliseconds: int) -> None:
    sleep_us(1000 * milliseconds)


def sleep(seconds: float) -> None:
    sleep_us(int(1_000_000 * seconds))


def ticks_ms() -> int:
    return now // 1000 % _PERIOD


def ticks_us() -> int:
    """Outside a handler, this adds the real time since the last wait, so that code can be timed."""
    return (now + (0 if _blocked else time.ticks_diff(time.ticks_us(), _woke))) % _PERIOD


def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) % _PERIOD


def ticks_diff(end: int, start: int) -> int:
    return (end - start + _PERIOD // 2) % _PERIOD - _PERIOD // 2


class poll:
    def __init__(self) -> None:
        self._real = select.poll()
        self.register, self.poll = self._real.register, self._real.poll

    def ipoll(self, milliseconds: int) -> "list[Any]":
        speed = 1 if milliseconds >= _WAITING_FOR_HOST_MS else SETTINGS["speed"]
        began = time.ticks_us()
        ready = _wait(self._real.poll, int(milliseconds / speed))
        waited = int(time.ticks_diff(time.ticks_us(), began) * speed)
        _advance(min(waited, 1000 * milliseconds) if ready else 1000 * milliseconds)
        return ready


def __getattr__(name: str) -> "Any":
    return getattr(time if hasattr(time, name) else select, name)
