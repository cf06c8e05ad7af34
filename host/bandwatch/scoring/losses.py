"""Each example's loss, from the device's scores. Two fits can then be compared example by example."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from bandwatch.scoring.classes import Floats, Labels

_STEEPNESS = np.geomspace(0.02, 50, 24)


def ranking_losses(scores: NDArray[np.int16], labels: Labels) -> Floats:
    """For each example, the share of the other class that is on its wrong side. Their mean is 1 - AUC.

    This suits an alarm, which is judged at every threshold, and whose faintest seizures matter most.
    """
    losses = np.empty(len(labels))
    for label, sign in ((0, -1), (1, 1)):
        own, other = (
            sign * scores[labels == label, 0].astype(int),
            np.sort(sign * scores[labels != label, 0].astype(int)),
        )
        losses[labels == label] = 1 - (
            np.searchsorted(other, own) + np.searchsorted(other, own, "right")
        ) / 2 / len(other)
    return losses


def brier_losses(scores: NDArray[np.int16], labels: Labels, weights: Floats) -> Floats:
    """Each example's Brier loss, at the steepness that suits the scores.

    Unlike a count of errors it tells a near miss from a wide one, so few examples can rank the sizes.
    """
    leads = np.pad(scores.astype(float), ((0, 0), (int(scores.shape[1] == 1), 0)))
    leads /= max(float(leads.std(axis=1).mean()), 1e-9)
    truth = np.eye(leads.shape[1])[labels]
    losses = ((softmax(_STEEPNESS[:, None, None] * leads, axis=2) - truth) ** 2).sum(axis=2)
    return losses[np.argmin(losses @ weights)]
