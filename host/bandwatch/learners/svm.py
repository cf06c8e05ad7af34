"""The cost-sensitive linear SVM (Zhang 2017, 5.1.4)."""

import warnings

from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import LinearSVC

from bandwatch.core import Stage
from bandwatch.core.stage import SCORE_ONE
from bandwatch.core.stages.linear import Linear
from bandwatch.learners.base import Floats, Labels, Learner, standardised


class LinearSvmLearner(Learner):
    """A linear SVM on standardised features, with each class's cost inverse to its size.

    More than two classes are fitted jointly (Crammer and Singer 2001): one against the rest cannot
    separate a class that lies between two others.
    """

    def __init__(self, C: float = 1.0) -> None:
        self.C = C

    def _fit(self, features: Floats, labels: Labels) -> tuple[Stage, ...]:
        table, mean, deviation = standardised(features)
        weights, biases = fit_svm(table, labels, self.C)
        weights = SCORE_ONE * weights / deviation
        return (Linear.nearest(weights, SCORE_ONE * biases - weights @ mean, mean),)


def fit_svm(table: Floats, labels: Labels, cost: float) -> tuple[Floats, Floats]:
    """(a row of weights for each score, the biases)."""
    strategy = "ovr" if labels.max() == 1 else "crammer_singer"
    svm = LinearSVC(C=cost, class_weight="balanced", multi_class=strategy, dual=False, random_state=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # cross-validation judges the result
        svm.fit(table, labels)
    return svm.coef_, svm.intercept_
