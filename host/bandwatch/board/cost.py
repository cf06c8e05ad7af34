"""What each stage costs a board, without building or running anything."""

import math
from typing import NamedTuple

from bandwatch.core.stages.bands import Bands
from bandwatch.core.stages.records import Records
from bandwatch.model import Model


class Cost(NamedTuple):
    """For C on the two emulated cores, and for MicroPython with viper on a 32-bit ARM."""

    m0plus: float
    m4f: float
    micropython: float


def instructions_per_window(model: Model) -> Cost:
    source = model.source
    samples = source.hop * len(model.channels) * (5 if isinstance(source, Records) else 1)
    used = {
        c for stage in model.stages if isinstance(stage, Bands) for f in stage.features for c in f.channels
    }
    work = 45 * samples + 13 * len(used) * source.size * math.log2(source.size) + len(model.packed.data) * 2
    return Cost(work, work / 2.5, work * 6)


def code_bytes(model: Model) -> Cost:
    stages = len(model.stages)
    return Cost(4000 + 500 * stages, 3500 + 400 * stages, 14000 + 2500 * stages)
