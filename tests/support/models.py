"""Small hand-built models, and a synthetic recording that makes each of them raise an alarm."""

import numpy as np

from bandwatch.core import Input
from bandwatch.core.stages.alarm import Alarm
from bandwatch.core.stages.bands import Band, BandFeature, Bands
from bandwatch.core.stages.kalman import Kalman
from bandwatch.core.stages.linear import Linear
from bandwatch.core.stages.threshold import Interval, Threshold
from bandwatch.core.stages.trees import Trees
from bandwatch.core.stages.vote import Vote
from bandwatch.core.stages.windows import Windows
from bandwatch.model import Model
from bandwatch.recordings import Event, Recording
from support.signals import coloured_noise, tone

FS = 128.0
CLASSIFIERS = {
    "threshold": Threshold((Interval(0, low=1200),)),
    "linear": Linear(((8192, -900),), (-100000,), 7),
    "trees": Trees(((0, 1200, -1, 1), (1, 9000, -2, -3)), ((-500,), (400,), (-20,))),
}


def burst_model(classifier="threshold", size=128):
    features = (BandFeature(Band(0, 8, 13), Band(0, 13, 30)), BandFeature(Band(1, 4, 60)))
    stages = (Windows(size, size // 2), Bands(features), Kalman.over(1), CLASSIFIERS[classifier])
    signal = Input(FS, ("C3", "C4"), 1 / 64, "uV")
    return Model("detect", signal, (*stages, Vote(), Alarm(0, 3, 10)), ("background", "seizure"))


def burst_recording(seconds=40, seed=0, **details):
    """10 Hz on C3 from second 20 to second 30."""
    length = int(seconds * FS)
    samples = np.stack([coloured_noise(length, seed=seed + row) / 200 for row in range(2)])
    samples[0] += tone(length, 10 / FS, 80) * (np.abs(np.arange(length) / FS - 25) < 5)
    details = {"unit": "uV", "events": (Event(20, 10, "seizure"),), **details}
    return Recording.from_array(samples, FS, ("C3", "C4"), **details)
