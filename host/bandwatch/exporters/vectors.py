"""Known answers: a test signal that a board can make for itself, and the values that it must give.

From `state = seed`, each sample, channel by channel and frame by frame, is

    state = (state * 1021 + 1) & 0xFFFFF
    sample = centre + ((state - 0x80000) * 16 >> shift)

which is white noise of 24 - shift bits. No step reaches 2^30, so MicroPython allocates nothing.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Pipeline
from bandwatch.core.stage import RAW_MAX, RAW_MIN
from bandwatch.model import Model

_SEED = 20170
_WINDOWS = 3  # enough for a filter to use its memory
_MOST_FRAMES = 8192  # unless one window needs more: the test runs at every start-up
_RAW_BITS, _NOISE_BITS = 24, 12


@dataclass(frozen=True)
class KnownAnswers:
    """A freshly opened pipeline gives `values`, a row a window, for the first `frames` frames.

    Open it again afterwards: a reset keeps what a stage has learnt.
    """

    seed: int
    centre: int
    shift: int
    frames: int
    values: tuple[tuple[int, ...], ...]

    def signal(self, channels: int) -> NDArray[np.int32]:
        """Frames x channels of raw counts."""
        return _noise(self.seed, self.centre, self.shift, self.frames, channels)


def known_answers(model: Model) -> KnownAnswers:
    """The noise is placed between the converter's rails, so that the model takes it for a good signal."""
    pipeline, source = Pipeline(model.packed.data), model.source
    low, high = getattr(source, "rails", (RAW_MIN, RAW_MAX))
    bits = min(_NOISE_BITS + getattr(source, "shift", 0), (high - low).bit_length() - 2)
    centre, shift = (low + high + 1) // 2, _RAW_BITS - max(bits, 1)
    hops = min(_WINDOWS - 1, max(_MOST_FRAMES - source.size, 0) // source.hop)
    frames = source.size + hops * source.hop
    values = pipeline.push(_noise(_SEED, centre, shift, frames, pipeline.channels))
    return KnownAnswers(_SEED, centre, shift, frames, tuple(map(tuple, values.tolist())))


def _noise(seed: int, centre: int, shift: int, frames: int, channels: int) -> NDArray[np.int32]:
    states = accumulate(range(frames * channels), lambda state, _: (state * 1021 + 1) & 0xFFFFF, initial=seed)
    samples = centre + ((np.fromiter(states, np.int32)[1:] - 0x80000) * 16 >> shift)
    return samples.astype(np.int32).reshape(frames, channels)
