"""Hand-built models that between them use every stage that takes samples or follows them."""

from dataclasses import replace

from bandwatch.core.stages.amplitude import Amplitude, AmplitudeFeature
from bandwatch.core.stages.background import Background
from bandwatch.core.stages.clamp import Clamp
from bandwatch.core.stages.mean import Mean
from support.bearing_models import bearing_model, graded_model
from support.models import CLASSIFIERS, burst_model
from support.zhang_models import MODELS

_BASE = burst_model("linear")
_AMPLITUDE = Amplitude((AmplitudeFeature(0, "RMS"), AmplitudeFeature(1, "line length")))
_CLAMP = Clamp((-500, 3300), (2000, 4100))

DEPLOYABLE = {
    **{name: burst_model(name) for name in CLASSIFIERS},
    **MODELS,
    "mean": replace(_BASE, stages=(*_BASE.stages[:2], Mean(5), *_BASE.stages[3:])),
    "amplitude": replace(_BASE, stages=(_BASE.stages[0], _AMPLITUDE, *_BASE.stages[2:])),
    "background": replace(_BASE, stages=(*_BASE.stages[:2], Background(3, 21), *_BASE.stages[2:])),
    "clamp": replace(_BASE, stages=(*_BASE.stages[:3], _CLAMP, *_BASE.stages[3:])),
    "bearing": bearing_model(),
    "learning bearing": bearing_model(learns=True),
    "graded bearing": graded_model(),
    "learning graded bearing": graded_model(learns=True, faults=False),
}
