"""Holds each input within its range, so that an artefact in one feature cannot outvote the others."""

from ..stage import BaseStage, Shared, require


class Stage(BaseStage):
    def plan(self, node: Shared) -> None:
        p = self.parameters
        require(len(p) == 2 * self.inputs)
        for i in range(0, len(p), 2):
            require(-32768 <= p[i] <= p[i + 1] <= 32767)
        self.outputs = self.inputs

    def step(self, node: Shared) -> None:
        p, values = self.parameters, node.values
        for i in range(self.inputs):
            values[self.first_output + i] = min(max(values[self.first_input + i], p[2 * i]), p[2 * i + 1])
