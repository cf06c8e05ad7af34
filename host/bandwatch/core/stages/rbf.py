from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bandwatch.core.host_stage import HostStage
from bandwatch.core.stage import SCORE_ONE, Context, Output, score_outputs
from bandwatch.errors import InputError

_ROWS_AT_ONCE = 1024


@dataclass(frozen=True)
class Rbf(HostStage):
    """score = bias + sum(weight * exp(-|(features - vector) / widths|^2)) over the support `vectors`.

    `weights` has a row for each score.
    """

    name = "rbf"
    reads = "feature"
    refusal = (
        "an RBF SVM runs on the host only, as it needs all its support vectors and a floating-point "
        "exponential for each in every window; train with --classifier svm2 or net"
    )

    vectors: tuple[tuple[int, ...], ...]
    widths: tuple[float, ...]
    weights: tuple[tuple[float, ...], ...]
    biases: tuple[float, ...]

    def outputs(self, context: Context) -> list[Output]:
        if (
            {len(row) for row in (self.widths, *self.vectors)} != {len(context.inputs)}
            or [len(row) for row in self.weights] != [len(self.vectors)] * len(self.biases)
            or not (self.vectors and self.biases and all(width > 0 for width in self.widths))
        ):
            raise InputError("the RBF SVM's vectors do not match its features; train it again")
        return score_outputs(len(self.biases))

    def apply(self, inputs: NDArray[np.int16]) -> NDArray[np.int16]:
        from scipy.spatial.distance import cdist

        vectors, weights = np.divide(self.vectors, self.widths), np.transpose(self.weights)
        parts = np.split(inputs / np.array(self.widths), range(_ROWS_AT_ONCE, len(inputs), _ROWS_AT_ONCE))
        scores = np.concatenate([np.exp(-cdist(part, vectors, "sqeuclidean")) @ weights for part in parts])
        return np.rint(SCORE_ONE * (scores + self.biases)).clip(-32768, 32767).astype(np.int16)
