"""Tests the runtime against the known answers, then shows how to feed it. Run it in the export's folder."""

import json
from array import array

from bandwatch_node import kernels, selftest
from bandwatch_node.pipeline import Pipeline

with open("model.json") as text:
    about = json.load(text)
with open("model.bwm", "rb") as binary:
    packed = binary.read()

selftest.check(Pipeline(packed), about["answers"])
print("Known answers: passed" + (", on slower code without viper" if kernels.slow else ""))

pipeline = Pipeline(packed)
frames = array("i", bytes(4 * 32 * pipeline.channels))
noise = selftest.Noise(about["answers"], pipeline.channels)

# Put your sensor in the place of `noise`: fill `frames` with raw counts, channel by channel.
while count := noise.read(frames):
    at = 0
    while at < count:
        at += pipeline.push(frames, at, count - at)
        if pipeline.ready:
            for role, (first, end) in sorted(about["roles"].items(), key=lambda item: item[1]):
                print(role, list(pipeline.values[first:end]), end="  ")
            print()
