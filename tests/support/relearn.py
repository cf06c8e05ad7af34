"""For MicroPython, as relearn.c. Arguments: MODEL, SAMPLES, and the samples in a record."""

import sys
from array import array

from bandwatch_node.pipeline import Pipeline


def main(model_path, samples_path, size):
    with open(model_path, "rb") as file:
        packed = file.read()
    node, frames = Pipeline(packed), array("i", bytes(4 * int(size)))
    with open(samples_path, "rb") as file:
        while file.readinto(frames):
            node.push(frames, 0, len(frames))
            sys.stdout.buffer.write(node.values)
            if any(stage.kept_changed for stage in node.stages):
                flash = [part for stage in node.stages for part in stage.kept]
                node = Pipeline(packed)
                for stage in node.stages:
                    for part in stage.kept:
                        part[:] = flash.pop(0)
                node.reset()


main(*sys.argv[-3:])
