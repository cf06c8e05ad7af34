"""Gathers scores over a trial: the mean scores, the leading class, and the decision."""

from micropython import const

from .fixed import saturate, zeros
from .stage import BaseStage, Shared, require

_SEEN = const(0)
_COUNTED = const(1)


class Stage(BaseStage):
    def plan(self, node: Shared) -> None:
        require(len(self.parameters) == 1 and self.inputs and 1 <= self.parameters[0] <= 16384)
        self.outputs = self.inputs + 2
        self.state = (zeros("i", 2), zeros("i", self.inputs))

    def step(self, node: Shared) -> None:
        span, values, out = self.parameters[0], node.values, self.first_output
        counts, sums = self.state
        if counts[_SEEN] <= span:
            counts[_SEEN] += 1
        if not values[0]:
            full = counts[_COUNTED] == span
            if not full:
                counts[_COUNTED] += 1
            for i in range(self.inputs):
                sums[i] += values[self.first_input + i] - (sums[i] // span if full else 0)
        leader = 0
        for i in range(self.inputs):
            values[out + i] = saturate(sums[i] // counts[_COUNTED] if counts[_COUNTED] else 0)
            if values[out + i] > values[out + leader]:
                leader = i
        if self.inputs == 1:
            leader = 1 if values[out] > 0 else 0
        if not counts[_COUNTED]:
            leader = -1
        values[out + self.inputs] = leader
        values[out + self.inputs + 1] = leader if counts[_SEEN] == span else -1
