"""Recordings -> the raw counts that a pipeline is fed. Training, `run` and `verify` all go through here."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input, Source
from bandwatch.recordings import Recording

_SAMPLES_A_READ = 2**21  # over all channels: what bounds memory on long files


class Block(NamedTuple):
    """Frames x channels, from sample `start` of recording `record`. `restart` asks for a reset first."""

    record: int
    start: int
    restart: bool
    frames: NDArray[np.int32]


def blocks(signal: Input, source: Source, recordings: Iterable[Recording]) -> Iterator[Block]:
    """The recordings, which must already have the input's channels, rate and unit, in order."""
    previous = None
    for record, recording in enumerate(recordings):
        if source.by_record:
            samples = recording.read(0, source.size)
            if samples.shape[1] == source.size and np.isfinite(samples).all():
                yield Block(record, 0, False, signal.to_counts(samples))
            continue
        expected = 0 if previous and follows(recording, previous) else None
        previous = recording
        for start, samples in _unbroken(recording):
            yield Block(record, start, start != expected, signal.to_counts(samples))
            expected = start + samples.shape[1]


def follows(recording: Recording, previous: Recording) -> bool:
    """Whether `recording` takes up where `previous` ends, so that filters and alarms carry on."""
    if recording.kind != "continuous" or recording.start is None or previous.start is None:
        return False
    adjoins = abs(recording.start - previous.start - previous.duration) < 0.5 / recording.fs
    return adjoins and bool(np.isfinite(previous.read(max(previous.length - 1, 0))).all())


def _unbroken(recording: Recording) -> Iterator[tuple[int, NDArray[np.float64]]]:
    """(first sample, samples) for stretches in which no channel misses a sample."""
    step = max(_SAMPLES_A_READ // len(recording.channels), 1)
    for start in range(0, recording.length, step):
        samples = recording.read(start, start + step)
        present = np.isfinite(samples).all(axis=0)
        edges = np.flatnonzero(np.diff(present, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2).tolist():
            yield start + first, samples[:, first:end]
