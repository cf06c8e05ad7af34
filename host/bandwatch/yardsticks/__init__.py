"""Published pipelines and standard baselines that run on the host only, as scikit-learn estimators."""

from bandwatch.yardsticks.catalogue import YARDSTICKS, Yardstick, count_features

__all__ = ["YARDSTICKS", "Yardstick", "count_features"]
