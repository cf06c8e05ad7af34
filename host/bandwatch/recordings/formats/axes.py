"""Which variable of an array file is the signal, and which of its axes are trials, channels and samples."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.formats.variables import Variables, leaf
from bandwatch.recordings.limits import MOST_LIKELY_CHANNELS
from bandwatch.recordings.names import listed
from bandwatch.recordings.request import NoSignalError

LABELS = r"(y|labels?|class(es)?|classlabels?|targets?)(train|test)?"
TIMES = r"t|times?|timestamps?"
_SIGNAL = r"data|x|signals?|sig|samples|eeg|trials?|epochs|vibration|gs"
_MIN_SAMPLES = 8


def find_signal(variables: Variables, path: Path) -> tuple[NDArray[Any], list[str], str]:
    """The signal with two or three axes, the names of the vectors it was made of, and a remark."""
    numeric = {
        name: value.squeeze()
        for name, value in variables.items()
        if value.dtype.kind in "iuf" and value.size >= _MIN_SAMPLES and not re.fullmatch(TIMES, leaf(name))
    }
    axes = {"x", "y", "z"} <= set(map(leaf, numeric))
    if len(numeric) > 1 and not axes:
        numeric = {name: value for name, value in numeric.items() if not re.fullmatch(LABELS, leaf(name))}
    if not numeric:
        raise NoSignalError(f"{path}: holds no array of samples; save the signal as a variable named data")
    known = [name for name in numeric if re.fullmatch(_SIGNAL, leaf(name)) and not axes]
    largest = max(numeric[name].size for name in known or numeric)
    best = [name for name in known or numeric if numeric[name].size == largest]
    rivals = [name for name in numeric if name not in best and 4 * numeric[name].size >= largest]
    remark = f"read {listed(best)}, not {listed(rivals)}" if rivals else ""
    signal = numeric[best[0]]
    if len(best) > 1 and all(numeric[name].ndim == 1 for name in best):
        return np.stack([numeric[name] for name in best]), best, remark
    if len(best) > 1:
        raise InputError(f"{path}: the signal could be {listed(best)}; save it as a variable named data")
    if signal.ndim > 3:
        raise InputError(f"{path}: {best[0]} has {signal.ndim} axes; save it as trials x channels x samples")
    return np.atleast_2d(signal), [], remark


def as_trials(
    signal: NDArray[Any], label_lists: list[list[str]], name_lists: list[list[str]], path: Path
) -> tuple[NDArray[Any], Sequence[str | None]] | None:
    """Trials x channels x samples with their labels, or None for a continuous signal."""
    label_lists = [labels for labels in label_lists if labels not in name_lists or signal.ndim == 3]
    fitting = [labels for labels in label_lists if len(labels) in signal.shape and len(labels) > 1]
    labels = max(fitting, key=len, default=None)
    if signal.ndim == 2:
        # With few values along the other axis, the labels belong to samples and not to trials.
        if labels is None or signal.size // len(labels) <= MOST_LIKELY_CHANNELS:
            return None
        signal = signal[:, None, :]
    if labels is None and (others := [labels for labels in label_lists if labels not in name_lists]):
        raise InputError(
            f"{path}: {len(others[0])} labels do not fit the shape {signal.shape}; save one label a trial"
        )
    counts = {len(names) for names in name_lists if names != labels}
    # Trials, channels, samples: as MNE, MATLAB toolboxes, EEGLAB and Keras order them, then the rest.
    orders: list[tuple[int, ...]] = [(0, 1, 2), (2, 1, 0), (2, 0, 1), (0, 2, 1), (1, 2, 0), (1, 0, 2)]
    shape = signal.shape
    orders = [order for order in orders if labels is None or shape[order[0]] == len(labels)]
    orders = [order for order in orders if shape[order[1]] in counts] or orders
    order = min(orders, key=lambda order: (-shape[order[2]], shape[order[1]]))
    if shape[order[0]] == shape[order[2]]:
        raise InputError(
            f"{path}: in shape {shape}, trials cannot be told from samples; save one trial fewer"
        )
    if labels is None:
        return signal.transpose(order), [None] * shape[order[0]]
    return signal.transpose(order), [None if label in ("", "nan") else label for label in labels]
