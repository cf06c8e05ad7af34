from collections.abc import Sequence
from dataclasses import dataclass

from bandwatch.core.cost import Cost
from bandwatch.core.stage import Context, Output, Stage
from bandwatch.errors import InputError


@dataclass(frozen=True)
class Clamp(Stage):
    """Holds each feature within a range, so that an artefact in one cannot outvote the others.

    Attributes:
        lows: each feature's lowest value.
        highs: each feature's highest value.
    """

    name = "clamp"
    reads = "feature"
    code_bytes = Cost(150, 140, 450)

    lows: tuple[int, ...]
    highs: tuple[int, ...]

    def of(self, features: Sequence[int]) -> "Clamp":
        """For only the features at those positions."""
        return Clamp(
            tuple(self.lows[each] for each in features), tuple(self.highs[each] for each in features)
        )

    def outputs(self, context: Context) -> list[Output]:
        return [Output("feature", name) for name in context.inputs]

    def parameters(self, context: Context) -> list[int]:
        if not len(self.lows) == len(self.highs) == len(context.inputs):
            raise InputError("the clamp's ranges do not match its features; train it again")
        return [limit for limits in zip(self.lows, self.highs, strict=True) for limit in limits]
