"""Thresholds on a single feature (Zhang 2017, 5.1.3)."""

from itertools import pairwise

import numpy as np
from sklearn.utils import Tags

from bandwatch.core import Stage
from bandwatch.core.stages.threshold import UNBOUNDED, Interval, Threshold
from bandwatch.learners.base import Floats, Labels, Learner


class ThresholdLearner(Learner):
    """Keeps the one feature that does best, and cuts it at the ROC point nearest (0, 1).

    More than two classes are ordered by their medians, with such a cut between each two neighbours.
    """

    most_features = 1

    def _fit(self, features: Floats, labels: Labels) -> tuple[Stage, ...]:
        classes = range(labels.max() + 1)
        fits = []
        for index, values in enumerate(features.T):
            members = [np.sort(values[labels == label]) for label in classes]
            order = sorted(classes, key=lambda label: (np.median(members[label]), members[label].mean()))
            cuts = [_nearest_corner(members[low], members[high]) for low, high in pairwise(order)]
            edges = [-UNBOUNDED, *sorted(cut for _, cut in cuts), UNBOUNDED]
            intervals = [Interval(index, *edges[order.index(label) :][:2]) for label in classes]
            fits.append((sum(distance for distance, _ in cuts), intervals))
        best = min(fits, key=lambda fit: fit[0])[1]
        return (Threshold(tuple(best[1:] if len(best) == 2 else best)),)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.poor_score = True  # scikit-learn's check needs two features
        return tags


def _nearest_corner(lower: Floats, upper: Floats) -> tuple[float, int]:
    """(squared distance from the corner, cut), for two sorted samples. A cut lies midway between values."""
    values = np.unique(np.concatenate([lower, upper]))
    false_alarms = 1 - np.searchsorted(lower, values, "right") / len(lower)
    misses = np.searchsorted(upper, values, "right") / len(upper)
    distances = false_alarms**2 + misses**2
    best = int(distances.argmin())
    return float(distances[best]), int(values[best : best + 2].mean() // 1)
