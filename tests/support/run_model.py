"""For MicroPython. Arguments: viper or plain, MODEL, SAMPLES, BLOCK. Writes each window's values."""

import sys
from array import array

import micropython

from bandwatch_node import kernels
from bandwatch_node.pipeline import Pipeline


def main(kind, model_path, samples_path, block):
    with open(model_path, "rb") as file:
        pipeline = Pipeline(file.read())
    assert not (kernels.slow and kind == "viper")
    frames = array("i", bytes(4 * int(block) * pipeline.channels))
    write = sys.stdout.buffer.write
    with open(samples_path, "rb") as file:
        micropython.heap_lock()
        while count := file.readinto(frames) // (4 * pipeline.channels):
            at = 0
            while at < count:
                at += pipeline.push(frames, at, count - at)
                if pipeline.ready:
                    write(pipeline.values)
        micropython.heap_unlock()


main(*sys.argv[-4:])
