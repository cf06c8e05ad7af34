"""Hand-built models for the stages of Zhang 2017.

Each raises one alarm in the burst of `burst_recording`, except `codes`: three classes have no alarm rule.
"""

from dataclasses import replace

from bandwatch.core.stages.codes import Codes
from bandwatch.core.stages.correlation import Correlation, CorrelationFeature
from bandwatch.core.stages.linear import Linear
from bandwatch.core.stages.net import Net
from bandwatch.core.stages.quadratic import Quadratic
from bandwatch.core.stages.rbf import Rbf
from bandwatch.core.stages.sigmoid import Sigmoid
from bandwatch.core.stages.trees import Trees
from bandwatch.core.stages.wavelet import Wavelet, WaveletFeature
from support.models import burst_model

_BASE = burst_model()
_WINDOWS, _BANDS, _KALMAN, _THRESHOLD, _VOTE, _ALARM = _BASE.stages


def _model(classifier, *front_ends):
    stages = (_WINDOWS, _BANDS, *front_ends, _KALMAN, classifier, Sigmoid(1.5, -0.2), _VOTE, _ALARM)
    return replace(_BASE, stages=stages)


_WAVELET = Wavelet((WaveletFeature(0, "a2"), WaveletFeature(1, "d1", geometric=True)))
_PAIRS = Linear(((-8192, 20), (-8192, -20), (0, -8192)), (153600, 153600, 0), 7)

MODELS = {
    "wavelet": _model(_THRESHOLD, _WAVELET),
    "correlation": _model(_THRESHOLD, Correlation((CorrelationFeature(0, 1),))),
    "adaboost": _model(
        Trees(((0, 1200, -1, -2), (1, 900, -3, -4)), ((-400,), (400,), (90,), (-90,)), (0, 1))
    ),
    "quadratic": _model(Quadratic((1200, 1000), (9, 8), ((20000, -900, 300, 150, -200),), (0,), 6)),
    "net": _model(
        Net(Linear(((8192, 100), (-8192, 50)), (-153600, 153600), 7), Linear(((9000, -7000),), (40,), 7))
    ),
    "codes": replace(
        _BASE,
        task="classify",
        stages=(_WINDOWS, _BANDS, _KALMAN, Codes(3, _PAIRS), Sigmoid(2.0), _VOTE),
        classes=("background", "quiet burst", "loud burst"),
    ),
}
HOST_ONLY = _model(Rbf(((2400, 1000), (0, 1000)), (1500.0, 9000.0), ((1.0, -1.0),), (0.0,)))
