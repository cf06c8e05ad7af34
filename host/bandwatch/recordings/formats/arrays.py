"""Recordings in .mat, .npz and .npy files."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.errors import InputError
from bandwatch.recordings.cutting import split_at_gaps
from bandwatch.recordings.formats.axes import LABELS, TIMES, as_trials, find_signal
from bandwatch.recordings.formats.markers import Mark, as_events, find_marks
from bandwatch.recordings.formats.variables import Variables, named, read_variables, texts
from bandwatch.recordings.limits import check_channels
from bandwatch.recordings.loaders import FromParsed, count_missing, parsed
from bandwatch.recordings.names import distinct, listed
from bandwatch.recordings.recording import Recording
from bandwatch.recordings.request import Channel, Request
from bandwatch.recordings.timing import Timing, timing_of
from bandwatch.recordings.units import normal_unit

_RATE = r"fs|sr|sfreq|srate|fsample|(i?eeg)?sampl(e|ing)(rate|freq|frequency)(hz)?|fshz"
_MAYBE_RATE = r"freq|rate"  # beside a sampling rate, MFPT's `rate` is the shaft's
_NAMES = r"(channel|chan|ch|electrode)(s|names?|labels?)|channel|clab|labels?|names"
_CWRU = re.compile(r"X(\d+)_(DE|FE|BA)_time")
_CWRU_ENDS = ("DE", "FE", "BA")  # drive end, fan end, base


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
    marks: Sequence[Mark] = ()
    auxiliary: Sequence[str] = ()


def read_arrays(path: Path, request: Request) -> list[Recording]:
    content = parsed(_parse, path)
    fs = request.rate(path, content.fs, content.timing.fs)
    if content.remark:
        request.note(path, content.remark)
    recordings, missing = [], 0
    choices = {
        names: request.choose(path, [Channel(name, auxiliary=name in content.auxiliary) for name in names])[0]
        for names in dict.fromkeys(map(tuple, content.names))
    }
    for number, (block, names) in enumerate(zip(content.blocks, content.names, strict=True)):
        rows = {channel.name: (names.index(channel.name), 1.0) for channel in choices[tuple(names)]}
        missing += sum(count_missing(block[row]) for row, _ in rows.values())
        whole = Recording(
            f"{path}{content.titles[number]}",
            fs,
            tuple(rows),
            block.shape[1],
            FromParsed(_parse, path.absolute(), rows, number),
            kind="continuous" if content.labels is None else "trial",
            unit=content.unit,
            label=None if content.labels is None else content.labels[number],
            events=as_events(content.marks, content.timing, fs) or None,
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
    rates = _rates(variables)
    if len(rates) > 1:
        raise InputError(f"{path}: gives several sampling rates ({listed(sorted(rates))}); keep one, as fs")
    content.fs = rates.pop() if rates else None
    stated = {text for value in named(variables, "units?", "US") for text in texts(value)}
    content.unit = normal_unit(stated.pop()) if len(stated) == 1 else ""
    for name, first in (("latency", 0), ("sequence", 1)):
        for value in named(variables, name, "iuf"):
            content.begins_series = bool(value.size and value.flat[0] == first)
    return content


def _rates(variables: Variables) -> set[float]:
    sure, maybe = (
        {float(value.item()) for value in named(variables, pattern, "iuf") if value.size == 1}
        for pattern in (_RATE, _MAYBE_RATE)
    )
    return sure or maybe


def _cwru(variables: Variables, path: Path) -> _Content | None:
    records: dict[int, dict[str, NDArray[Any]]] = {}
    for name, value in variables.items():
        if found := _CWRU.fullmatch(name):
            records.setdefault(int(found[1]), {})[found[2]] = value.ravel()
    if not records:
        return None
    numbers = sorted(records, key=lambda number: str(number) != path.stem.lstrip("0"))
    names = [[end for end in _CWRU_ENDS if end in records[number]] for number in numbers]
    blocks = []
    for number, ends in zip(numbers, names, strict=True):
        length = min(map(len, records[number].values()))
        blocks.append(np.stack([records[number][end][:length] for end in ends]))
    content = _Content(blocks, [""], names, auxiliary=_CWRU_ENDS[1:])
    if len(numbers) > 1:
        content.titles = [f" (X{number:03})" for number in numbers]
        content.remark = f"holds {len(numbers)} records, and each is read"
    return content


def _generic(variables: Variables, path: Path) -> _Content:
    signal, vector_names, remark = find_signal(variables, path)
    in_struct = [
        str(value) for name, value in variables.items() if name.startswith("channels.") and not value.ndim
    ]
    name_lists = [vector_names, *map(texts, named(variables, _NAMES, "US")), in_struct]
    name_lists = [names for names in name_lists if names and len(set(names)) > len(names) // 2]
    label_lists = [texts(value) for value in named(variables, LABELS, "biufUS") if value.size < signal.size]
    trials = as_trials(signal, label_lists, name_lists, path)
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
    if labels is not None and not any(labels):
        remark = f"has no labels, so its axes are taken as {len(blocks)} trials of {count} x {length} samples"
    content = _Content(blocks, titles, [names] * len(blocks), labels, remark=remark)
    for per_sample in named(variables, LABELS, "biuU") if labels is None else ():
        if per_sample.size == length and not np.shares_memory(per_sample, signal) and not vector_names:
            content.marks = find_marks(per_sample.ravel(), "label")
    for times in named(variables, TIMES, "f"):
        # Steps of a half or more are milliseconds or counts, and nothing says which.
        if times.size == length and not _rates(variables) and np.median(np.diff(times.ravel())) < 0.5:
            content.timing = timing_of(times.ravel(), path)
    return content
