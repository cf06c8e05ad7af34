"""Time that outlasts the tick counter, which wraps after 12 days."""

import time


class Clock:
    """`seconds` since power-up. `advance` must be called more often than the ticks wrap."""

    def __init__(self) -> None:
        self.seconds = self.milliseconds = 0
        self._ticks = time.ticks_ms()

    def advance(self) -> None:
        now = time.ticks_ms()
        self.milliseconds += time.ticks_diff(now, self._ticks)
        self._ticks = now
        self.seconds += self.milliseconds // 1000
        self.milliseconds %= 1000
