"""Recordings in .mat, .npz and .npy files: which variable is the signal, and which way round it lies."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.cutting import split_at_gaps
from bandwatch.recordings.formats.variables import Variables, read_variables
from bandwatch.recordings.limits import check_channels
from bandwatch.recordings.loaders import FromParsed, parsed
from bandwatch.recordings.names import distinct, keyword, listed, tidy
from bandwatch.recordings.recording import Recording
from bandwatch.recordings.request import Channel, NoSignalError, Request
from bandwatch.recordings.timing import Timing, timing_of
from bandwatch.recordings.units import normal_unit

_SIGNAL = re.compile(r"data|x|signals?|sig|samples|eeg|trials?|epochs|vibration|gs")
_RATE = re.compile(r"fs|sr|sfreq|srate|freq|rate|fsample|(i?eeg)?sampl(e|ing)(rate|freq|frequency)(hz)?|fshz")
_NAMES = re.compile(r"(channel|chan|ch|electrode)(s|names?|labels?)|channel|clab|labels?|names")
_LABELS = re.compile(r"(y|labels?|class(es)?|classlabels?|targets?)(train|test)?")
_TIMES = re.compile(r"t|times?|timestamps?")
_CWRU = re.compile(r"X(\d+)_(DE|FE|BA)_time")
_CWRU_ORDER = ("DE", "FE", "BA")
_MIN_SAMPLES = 8
_MOST_COLUMNS = 64


@dataclass
class _Content:
    """One block of channels x samples for each recording, with its title, channel names and label."""

    blocks: Sequence[NDArray[Any]]
    titles: Sequence[str]
    names: Sequence[Sequence[str]]
    labels: Sequence[str | None] | None = None
    fs: float | None = None
    unit: str = ""
    timing: Timing = field(default_factory=Timing)
    begins_series: bool | None = None
    remark: str = ""


def read_arrays(path: Path, request: Request) -> list[Recording]:
    content = parsed(_parse, path)
    fs = request.rate(path, content.fs, content.timing.fs)
    if content.remark:
        request.note(path, content.remark)
    recordings, missing = [], 0
    choices = {
        names: request.choose(path, list(map(Channel, names)))[0] for names in map(tuple, content.names)
    }
    for number, (block, names) in enumerate(zip(content.blocks, content.names, strict=True)):
        rows = {channel.name: (names.index(channel.name), 1.0) for channel in choices[tuple(names)]}
        missing += sum(int(np.count_nonzero(~np.isfinite(block[row]))) for row, _ in rows.values())
        whole = Recording(
            f"{path}{content.titles[number]}",
            fs,
            tuple(rows),
            block.shape[1],
            FromParsed(_parse, path.absolute(), rows, number),
            kind="continuous" if content.labels is None else "trial",
            unit=content.unit,
            label=None if content.labels is None else content.labels[number],
            path=str(path),
        )
        recordings += split_at_gaps(whole, content.timing.stretches)
    request.note_missing(path, missing)
    return recordings


def begins_series(path: Path) -> bool | None:
    """Whether a clip is the first of a seizure (`latency` 0, or `sequence` 1); None if it does not say."""
    return parsed(_parse, path).begins_series


def _parse(path: Path) -> _Content:
    variables = read_variables(path)
    content = _cwru(variables, path) or _generic(variables, path)
    rates = {float(value.item()) for value in _named(variables, _RATE, "iuf") if value.size == 1}
    if len(rates) > 1:
        raise InputError(f"{path}: gives several sampling rates ({listed(sorted(rates))}); keep one, as fs")
    content.fs = rates.pop() if rates else None
    stated = {text for value in _named(variables, re.compile("units?"), "US") for text in _texts(value)}
    content.unit = normal_unit(stated.pop()) if len(stated) == 1 else ""
    for name, first in (("latency", 0), ("sequence", 1)):
        for value in _named(variables, re.compile(name), "iuf"):
            content.begins_series = bool(value.size and value.flat[0] == first)
    return content


def _leaf(name: str) -> str:
    return keyword(name.rpartition(".")[2])


def _named(variables: Variables, pattern: re.Pattern[str], kinds: str) -> list[NDArray[Any]]:
    return [
        value
        for name, value in variables.items()
        if pattern.fullmatch(_leaf(name)) and value.dtype.kind in kinds
    ]


def _texts(array: NDArray[Any]) -> list[str]:
    if array.dtype.kind in "biuf":
        return [f"{float(value):.15g}" for value in array.ravel()]
    return [tidy(text.decode("latin-1") if isinstance(text, bytes) else str(text)) for text in array.ravel()]


def _cwru(variables: Variables, path: Path) -> _Content | None:
    records: dict[int, dict[str, NDArray[Any]]] = {}
    for name, value in variables.items():
        if found := _CWRU.fullmatch(name):
            records.setdefault(int(found[1]), {})[found[2]] = value.ravel()
    if not records:
        return None
    numbers = sorted(records, key=lambda number: str(number) != path.stem.lstrip("0"))
    names = [[end for end in _CWRU_ORDER if end in records[number]] for number in numbers]
    blocks = []
    for number, ends in zip(numbers, names, strict=True):
        length = min(map(len, records[number].values()))
        blocks.append(np.stack([records[number][end][:length] for end in ends]))
    if len(numbers) == 1:
        return _Content(blocks, [""], names)
    titles = [f" (X{number:03})" for number in numbers]
    return _Content(blocks, titles, names, remark=f"holds {len(numbers)} records, and each is read")


def _generic(variables: Variables, path: Path) -> _Content:
    signal, vector_names, remark = _signal(variables, path)
    in_struct = [
        str(value) for name, value in variables.items() if name.startswith("channels.") and not value.ndim
    ]
    name_lists = [vector_names, *map(_texts, _named(variables, _NAMES, "US")), in_struct]
    name_lists = [names for names in name_lists if names and len(set(names)) > len(names) // 2]
    label_lists = [
        _texts(value) for value in _named(variables, _LABELS, "biufUS") if value.size < signal.size
    ]
    trials = _as_trials(signal, label_lists, name_lists, path)
    if trials is None:
        by_name = [axis for axis in (0, 1) if any(len(names) == signal.shape[axis] for names in name_lists)]
        channel_axis = by_name[0] if by_name else int(np.argmin(signal.shape))
        blocks, labels = [signal.T if channel_axis else signal], None
    else:
        blocks, labels = list(trials[0]), trials[1]
    count, length = blocks[0].shape
    check_channels(path, count)
    names = distinct(next((names for names in name_lists if len(names) == count), [""] * count))
    titles = [""] if labels is None else [f" (trial {number + 1})" for number in range(len(blocks))]
    content = _Content(blocks, titles, [names] * len(blocks), labels, remark=remark)
    for times in _named(variables, _TIMES, "f"):
        # Steps of a half or more are milliseconds or counts, and nothing says which.
        if (
            times.size == length
            and not _named(variables, _RATE, "iuf")
            and np.median(np.diff(times.ravel())) < 0.5
        ):
            content.timing = timing_of(times.ravel(), path)
    return content


def _signal(variables: Variables, path: Path) -> tuple[NDArray[Any], list[str], str]:
    """The signal with two or three axes, the names of the vectors it was made of, and a remark."""
    numeric = {
        name: value.squeeze()
        for name, value in variables.items()
        if value.dtype.kind in "iuf" and value.size >= _MIN_SAMPLES and not _TIMES.fullmatch(_leaf(name))
    }
    axes = {"x", "y", "z"} <= set(map(_leaf, numeric))
    if len(numeric) > 1 and not axes:
        numeric = {name: value for name, value in numeric.items() if not _LABELS.fullmatch(_leaf(name))}
    if not numeric:
        raise NoSignalError(f"{path}: holds no array of samples; save the signal as a variable named data")
    known = [name for name in numeric if _SIGNAL.fullmatch(_leaf(name)) and not axes]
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


def _as_trials(
    signal: NDArray[Any], label_lists: list[list[str]], name_lists: list[list[str]], path: Path
) -> tuple[NDArray[Any], Sequence[str | None]] | None:
    """Trials x channels x samples with their labels, or None for a continuous signal."""
    label_lists = [labels for labels in label_lists if labels not in name_lists or signal.ndim == 3]
    fitting = [labels for labels in label_lists if len(labels) in signal.shape and len(labels) > 1]
    labels = max(fitting, key=len, default=None)
    if signal.ndim == 2:
        # With few values along the other axis, the labels belong to samples and not to trials.
        if labels is None or signal.size // len(labels) <= _MOST_COLUMNS:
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
