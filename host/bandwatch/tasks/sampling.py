"""Bounding the examples that a search sees, so that its cost does not grow with the hours recorded."""

from collections.abc import Sequence

import numpy as np

from bandwatch.recordings import Recording
from bandwatch.scoring.classes import Labels
from bandwatch.tasks.offers import LabelledWindows

_EXAMPLES = 4000
_RAW_WINDOWS = 400


def balanced_sample(labels: Labels, seed: int, most: int = _EXAMPLES) -> Labels:
    """Rows in order: all, or of each class its share of `most`, one from each of evenly long runs."""
    if len(labels) <= most:
        return np.arange(len(labels))
    classes, rng = np.unique(labels), np.random.default_rng(seed)
    picked = []
    for label in classes:
        rows = np.flatnonzero(labels == label)
        edges = np.linspace(0, len(rows), min(len(rows), most // len(classes)) + 1).astype(int)
        picked.append(rows[rng.integers(edges[:-1], edges[1:])])
    return np.sort(np.concatenate(picked))


def read_windows(
    recordings: Sequence[Recording], size: int, record: Labels, starts: Labels, labels: Labels, seed: int
) -> LabelledWindows:
    """A sample of the windows that begin at `starts` in each `record`, without those that miss a sample."""
    rows = balanced_sample(labels, seed, _RAW_WINDOWS)
    samples = np.array([recordings[record[row]].read(starts[row], starts[row] + size) for row in rows])
    whole = np.isfinite(samples).all(axis=(1, 2))
    return LabelledWindows(samples[whole], labels[rows[whole]])
