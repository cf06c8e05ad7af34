"""For MicroPython: the twin of open_models.c. Anything but a ModelError is a failure."""

import sys
from array import array
from binascii import crc32

from bandwatch_node.pipeline import Pipeline
from bandwatch_node.stage import ModelError


def try_model(packed, samples):
    try:
        pipeline = Pipeline(packed)
    except ModelError:
        return "refused"
    frames = len(samples) // pipeline.channels
    at = windows = crc = 0
    while at < frames and windows < 3:
        at += pipeline.push(samples, at, frames - at)
        if pipeline.ready:
            windows, crc = windows + 1, crc32(pipeline.values, crc)
    pipeline.reset()
    return crc


with open(sys.argv[-2], "rb") as models, open(sys.argv[-1], "rb") as signal:
    counts = array("i", signal.read())
    while size := models.read(4):
        print(try_model(models.read(int.from_bytes(size, "little")), counts))
