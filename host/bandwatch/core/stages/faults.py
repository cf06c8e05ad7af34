import math
from dataclasses import dataclass

from bandwatch.core.stage import Context, Output, Stage
from bandwatch.core.stages.bands import sine_table
from bandwatch.core.stages.records import Records
from bandwatch.errors import InputError

HARMONICS = 3
SLIP = 0.03  # of the rolling elements, and of the clocks behind the speed and the sampling rate


@dataclass(frozen=True)
class Line:
    """A fault's name, and the rate in Hz at which it strikes."""

    fault: str
    hertz: float

    @property
    def highest_hz(self) -> float:
        return HARMONICS * self.hertz * (1 + SLIP)


@dataclass(frozen=True)
class Faults(Stage):
    """For each line, its first three harmonics over their background in the envelope's spectrum.

    An output is the mean of the three ratios, as 256 log2, at the slip within 3% that makes it largest.
    """

    name = "faults"

    lines: tuple[Line, ...]

    def outputs(self, context: Context) -> list[Output]:
        return [Output("feature", line.fault) for line in self.lines]

    def parameters(self, context: Context) -> list[int]:
        source = context.source
        if not isinstance(source, Records) or not source.points:
            raise InputError("fault lines need an envelope; start with Records that keeps some points")
        seconds = source.points * source.stride / context.input.fs
        words = [len(self.lines)]
        for line in self.lines:
            words += [
                math.floor(HARMONICS * line.hertz * (1 - SLIP) * seconds),
                round(line.highest_hz * seconds),
            ]
        return words + sine_table(source.points)
