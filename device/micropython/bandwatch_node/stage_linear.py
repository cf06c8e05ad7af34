"""Classifier: a weighted sum of the inputs for each score."""

from .fixed import saturate
from .stage import MAX_FEATURES, BaseStage, Shared, require, require_within


class Stage(BaseStage):
    def plan(self, node: Shared) -> None:
        p, row = self.parameters, 1 + self.inputs
        require(self.inputs <= MAX_FEATURES and len(p) and (len(p) - 1) % row == 0 and 0 <= p[0] <= 24)
        for at in range(1, len(p), row):
            require(abs(p[at]) < 1 << 29)
            require_within(p[at + 1 : at + row], -(1 << 14), 1 << 14)
        self.outputs = (len(p) - 1) // row

    def step(self, node: Shared) -> None:
        p, values = self.parameters, node.values
        for score in range(self.outputs):
            at = 1 + score * (1 + self.inputs)
            total = p[at]
            for i in range(self.inputs):
                total += (p[at + 1 + i] * values[self.first_input + i]) >> 6
            values[self.first_output + score] = saturate(total >> p[0])
