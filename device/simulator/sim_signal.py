"""The recording that the simulated board is wired to, and the sensor that plays it as it is."""

from array import array

import sim_clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ABOUT = sim_clock.SETTINGS["signal"]
_CHANNELS = len(ABOUT["channels"])
_samples = open("signal", "rb")  # noqa: SIM115
_frame = array("i", bytes(4 * _CHANNELS))


def seek(position: int = 0, whence: int = 0) -> int:
    return _samples.seek(position, whence)


def next_frame() -> "array[int]":
    """At its end, the recording starts again."""
    if not _samples.readinto(_frame):
        seek()
        _samples.readinto(_frame)
    return _frame


def physical(channel: int) -> float:
    """One channel of the latest frame, in volts or g. An input beyond the recording's is at zero."""
    return _frame[channel] * ABOUT["physical_step"] if channel < _CHANNELS else 0.0


class Sensor:
    def __init__(self, settings: "dict[str, Any]") -> None:
        self._inputs = settings["inputs"]
        self._whole = self._inputs == list(range(_CHANNELS))

    def start(self) -> None:
        self._began, self._given = sim_clock.now, 0

    def read(self, frames: "array[int]") -> int:
        due = int((sim_clock.now - self._began) * ABOUT["fs"] / 1e6) - self._given
        count = min(due, len(frames) // len(self._inputs))
        if self._whole:
            size = 4 * _CHANNELS
            count = _samples.readinto(frames, count * size) // size
            if due and not count:
                seek()
        else:
            for row in range(count):
                frame = next_frame()
                for column, channel in enumerate(self._inputs):
                    frames[row * len(self._inputs) + column] = frame[channel]
        self._given += count
        return count
