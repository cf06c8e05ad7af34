"""Hand-built models that between them use every stage that takes samples or follows them."""

from dataclasses import replace

from bandwatch.core.stages.mean import Mean
from support.bearing_models import bearing_model
from support.models import CLASSIFIERS, burst_model
from support.zhang_models import MODELS

_BASE = burst_model("linear")

DEPLOYABLE = {
    **{name: burst_model(name) for name in CLASSIFIERS},
    **MODELS,
    "mean": replace(_BASE, stages=(*_BASE.stages[:2], Mean(5), *_BASE.stages[3:])),
    "bearing": bearing_model(),
    "learning bearing": bearing_model(learns=True),
}
