"""Classifiers for the device, as scikit-learn estimators. `Learner` describes what they share."""

from bandwatch.learners.adaboost import AdaBoostLearner
from bandwatch.learners.base import Learner
from bandwatch.learners.calibration import fit_sigmoid
from bandwatch.learners.cart import CartLearner
from bandwatch.learners.lda import LdaLearner
from bandwatch.learners.net import NetLearner
from bandwatch.learners.rbf import RbfSvmLearner
from bandwatch.learners.svm import CodesSvmLearner, LinearSvmLearner, QuadraticSvmLearner
from bandwatch.learners.threshold import ThresholdLearner

LEARNERS: dict[str, type[Learner]] = {
    "svm": LinearSvmLearner,
    "threshold": ThresholdLearner,
    "cart": CartLearner,
    "lda": LdaLearner,
    "adaboost": AdaBoostLearner,
    "svm2": QuadraticSvmLearner,
    "net": NetLearner,
    "svm-codes": CodesSvmLearner,
    "rbf": RbfSvmLearner,
}

__all__ = [
    "LEARNERS",
    "AdaBoostLearner",
    "CartLearner",
    "CodesSvmLearner",
    "LdaLearner",
    "Learner",
    "LinearSvmLearner",
    "NetLearner",
    "QuadraticSvmLearner",
    "RbfSvmLearner",
    "ThresholdLearner",
    "fit_sigmoid",
]
