"""Folds for separate trials. Recordings that are alike for another reason than class stay together."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bandwatch.recordings import Recording

Indices = NDArray[np.intp]

_FEWEST_SESSIONS = 3


def trial_folds(
    recordings: Sequence[Recording], most: int = 5, seed: int | None = None
) -> tuple[Indices, str]:
    """(each recording's fold, the scheme in words). There are at most `most` folds.

    Files that each hold trials of every class are sessions, and are left out whole. Otherwise each class is
    cut into blocks of neighbours, never within a group; a class with few groups leaves out one at a time.
    With a `seed`, separate files that say nothing of their time are shuffled first.
    """
    labels = np.array([recording.label for recording in recordings])
    paths = [recording.path for recording in recordings]
    classes_in = Counter(path for path, _ in set(zip(paths, labels.tolist(), strict=True)))
    if len(classes_in) >= _FEWEST_SESSIONS and set(classes_in.values()) == {len(set(labels))}:
        folds = blocks(paths, min(most, len(classes_in)))
        return folds, "one file left out" if len(classes_in) <= most else f"{most} folds of whole files"
    units = [recording.group or index for index, recording in enumerate(recordings)]
    members = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    timed = any(recording.kind == "clip" or recording.start is not None for recording in recordings)
    if seed is not None and not timed and len(set(paths)) == len(paths):
        members = [np.random.default_rng(seed).permutation(rows) for rows in members]
    fewest = min(len({units[index] for index in rows}) for rows in members)
    count = min(most, fewest)
    folds = np.zeros(len(recordings), np.intp)
    for rows in members:
        folds[rows] = blocks([units[index] for index in rows], count)
    fold_of = dict(zip(units, folds.tolist(), strict=True))  # a group may hold several classes
    folds = np.array([fold_of[unit] for unit in units], np.intp)
    if not any(recording.group for recording in recordings):
        return folds, f"{count} folds by recording"
    unit = "seizure" if recordings[0].kind == "clip" else "group"
    return folds, f"one {unit} left out" if count == fewest else f"{count} folds of whole {unit}s"


def blocks(units: Sequence[object], count: int) -> Indices:
    """Number the distinct units in order of appearance, and cut them into `count` runs of like length."""
    order = {unit: index for index, unit in enumerate(dict.fromkeys(units))}
    return np.array([order[unit] * count // len(order) for unit in units], np.intp)
