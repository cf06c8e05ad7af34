"""Classifiers for the device, as scikit-learn estimators. `Learner` describes what they share."""

from bandwatch.learners.base import Learner
from bandwatch.learners.cart import CartLearner
from bandwatch.learners.svm import LinearSvmLearner
from bandwatch.learners.threshold import ThresholdLearner

LEARNERS: dict[str, type[Learner]] = {
    "svm": LinearSvmLearner,
    "threshold": ThresholdLearner,
    "cart": CartLearner,
}

__all__ = ["LEARNERS", "CartLearner", "Learner", "LinearSvmLearner", "ThresholdLearner"]
