"""The known-answer test, which catches a damaged runtime and firmware that miscompiles viper."""

from array import array

from .fixed import zeros
from .pipeline import Pipeline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Noise:
    """The test signal, as a sensor that runs dry."""

    def __init__(self, answers: "dict[str, Any]", channels: int) -> None:
        self.state, self.left = answers["seed"], answers["frames"]
        self.centre, self.shift = answers["centre"], answers["shift"]
        self.channels = channels

    def read(self, frames: "array[int]") -> int:
        count = min(self.left, len(frames) // self.channels)
        for i in range(count * self.channels):
            self.state = (self.state * 1021 + 1) & 0xFFFFF
            frames[i] = self.centre + ((self.state - 0x80000) * 16 >> self.shift)
        self.left -= count
        return count


def check(pipeline: Pipeline, answers: "dict[str, Any]") -> None:
    """Takes a freshly opened pipeline. Open another afterwards: this one may have learned from the noise."""
    noise, frames = Noise(answers, pipeline.channels), zeros("i", 16 * pipeline.channels)
    rows = []
    while count := noise.read(frames):
        at = 0
        while at < count:
            at += pipeline.push(frames, at, count - at)
            if pipeline.ready:
                rows.append(list(pipeline.values))
    if rows != answers["values"]:
        raise ValueError("wrong answers in the known-answer test")
