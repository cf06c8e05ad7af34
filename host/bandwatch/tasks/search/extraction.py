"""One pass over the recordings, which leaves every candidate feature of every window and no signal."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input, Layout, Stage, run_on_table
from bandwatch.core.stages.windows import WINDOW_SIZES, Windows
from bandwatch.errors import InputError, notify
from bandwatch.features.bank import Bank
from bandwatch.features.candidates import Candidates, front_ends
from bandwatch.features.peaks import closest_hz, parting_s
from bandwatch.features.scaling import choose_input
from bandwatch.model import Result
from bandwatch.model.feeding import blocks
from bandwatch.model.result import run_blocks
from bandwatch.progress import track
from bandwatch.recordings import Recording, common_channels, conform
from bandwatch.recordings.names import counted
from bandwatch.scoring.classes import Labels
from bandwatch.tasks.search.candidates import LabelledWindows, fixed_candidates, found_candidates
from bandwatch.tasks.search.options import DetectOptions, Options
from bandwatch.tasks.search.sampling import UNLABELLED, balanced_sample

_COLUMNS_A_TABLE = 255
_RAW_WINDOWS = 400
_MOST_GAIN = 4  # that a model with a background must take without clipping
_PEAK_WINDOW_S = 2.0


@dataclass(frozen=True)
class Extracted:
    """`result` holds each channel's `quality`, and as `feature` the levels in `candidates.measured`."""

    signal: Input
    source: Windows
    candidates: Candidates
    result: Result
    evidence: dict[str, Any]  # how the bands were found, if they were

    def through(self, stages: Sequence[Stage], restarts: NDArray[np.int64]) -> NDArray[np.int16]:
        """The levels after smoothing, which skips the bad windows of each level's own channels."""
        levels, first = self.result["feature"], 0
        smoothed = np.empty(levels.shape, np.int16)
        for channels, run in groupby(self.candidates.measured, lambda feature: feature.channels):
            end, quality = first + len(list(run)), self.quality(channels)
            for start in range(first, end, _COLUMNS_A_TABLE):
                part = slice(start, min(start + _COLUMNS_A_TABLE, end))
                smoothed[:, part] = run_on_table(stages, levels[:, part], quality, restarts)["feature"]
            first = end
        return smoothed

    def quality(self, channels: Sequence[int]) -> NDArray[np.int16]:
        return np.bitwise_or.reduce(self.result["quality"][:, list(channels)], axis=1)

    def channels_of(self, columns: Sequence[int]) -> list[int]:
        return sorted(
            {channel for column in columns for channel in self.candidates.features[column].channels}
        )

    def front(self, columns: Sequence[int]) -> tuple[Input, list[Stage]]:
        """The input and first stages of a model that computes those candidates and nothing else."""
        channels = self.channels_of(columns)
        positions = {channel: position for position, channel in enumerate(channels)}
        features = [self.candidates.features[column].moved(positions) for column in columns]
        signal = replace(self.signal, channels=tuple(self.signal.channels[channel] for channel in channels))
        return signal, [self.source, *front_ends(features, self.candidates.mains)]


class Extractor:
    """Recordings brought to one set of channels, one unit and one rate, and the windows to cut them into."""

    def __init__(self, recordings: Sequence[Recording], size: int, hop: int, options: Options) -> None:
        tracked = isinstance(options, DetectOptions) and options.background_s
        self.signal, shift = choose_input(recordings, size, _MOST_GAIN if tracked else 1)
        self.recordings = [recording.select(self.signal.channels) for recording in recordings]
        self.source = Windows(size, hop, shift)
        self._options = options
        self._fixed: Extracted | None = None

    def extract(self, label: Callable[[Labels, Labels], Labels]) -> Extracted:
        """`label` gives the training class, or `UNLABELLED`, of windows by recording and first sample.

        Only `--bands auto` calls it, and extracts anew each time: those bands are fitted in the fold.
        """
        if self._options.bands == "auto":
            examples = self._read_sample(label)
            return self._extract(*found_candidates(self.signal, self.source.size, self._options, examples))
        if self._fixed is None:
            candidates = fixed_candidates(self.signal, self.source.size, self._options, self.recordings)
            self._fixed = self._extract(self.signal, candidates, {})
        return self._fixed

    def _read_sample(self, label: Callable[[Labels, Labels], Labels]) -> LabelledWindows:
        counts = [self.source.windows_in(recording.length) for recording in self.recordings]
        record = np.repeat(np.arange(len(counts)), counts)
        starts = np.concatenate([np.arange(count) for count in counts]) * self.source.hop
        labels = label(record, starts)
        rows = np.flatnonzero(labels != UNLABELLED)
        rows = rows[balanced_sample(labels[rows], self._options.seed, _RAW_WINDOWS)]
        samples = np.empty((len(rows), len(self.signal.channels), self.source.size))
        for window, row in zip(samples, rows, strict=True):
            window[:] = self.recordings[record[row]].read(starts[row], starts[row] + self.source.size)
        return LabelledWindows(samples, labels[rows])

    def _extract(self, signal: Input, candidates: Candidates, evidence: dict[str, Any]) -> Extracted:
        recordings = [recording.select(signal.channels) for recording in self.recordings]
        count = len(signal.channels)
        layout = Layout((), {"quality": slice(0, count), "feature": slice(count, None)}, ())
        fed = blocks(signal, self.source, track(recordings, "Extracting features"))
        result = run_blocks(Bank(signal, self.source, candidates), layout, self.source, recordings, fed)
        return Extracted(signal, self.source, candidates, result, evidence)


def alike(recordings: Sequence[Recording]) -> list[Recording]:
    """On their common channels, in one unit, and at the lowest rate, so that no band is empty in some."""
    channels, fs = common_channels(recordings), min(recording.fs for recording in recordings)
    unit = next((recording.unit for recording in recordings if recording.unit), "")
    return [
        conform(recording, channels=channels, unit=unit, fs=fs, resample=True) for recording in recordings
    ]


def asked_window_s(recordings: Sequence[Recording], options: Options) -> float | None:
    """The stated window, or else one that parts the `peaks`, or else None."""
    if options.window or not options.peaks:
        return options.window
    fs, lengths = recordings[0].fs, sorted(recording.length for recording in recordings)
    fitting = [size / fs for size in WINDOW_SIZES if size <= lengths[len(lengths) // 4]]
    if not fitting:
        return None
    needed = parting_s(options.peaks)
    if fitting[-1] < needed:
        notify(
            f"a window of {fitting[-1]:.3g} s, the longest that the data and board allow, cannot quite part "
            f"peaks {closest_hz(options.peaks):.3g} Hz apart; that takes {needed:.3g} s"
        )
    parting = [seconds for seconds in fitting if seconds >= needed] or fitting[-1:]
    return min(parting, key=lambda seconds: abs(math.log(seconds / _PEAK_WINDOW_S)))


def window_size(fs: float, stated_s: float | None, default_s: float, longest: int, where: str) -> int:
    """The size nearest to the stated or the default length that is at most `longest` samples."""
    fitting = [size for size in WINDOW_SIZES if size <= longest]
    if not fitting:
        raise InputError(
            f"{where}: {longest} samples are too few for a window of {WINDOW_SIZES[0]}; give longer "
            "recordings, or a wider --span"
        )
    size = min(fitting, key=lambda size: abs(math.log(size / fs / (stated_s or default_s))))
    if stated_s and not 0.7 < size / fs / stated_s < 1.42:  # further than rounding takes it
        notify(
            f"the window is {size / fs:.3g} s: the nearest to {stated_s:g} s that the data and board allow"
        )
    return size


def long_enough(recordings: Sequence[Recording], size: int) -> list[Recording]:
    if short := [recording.name for recording in recordings if recording.length < size]:
        notify(f"left out {counted(len(short), 'recording')} shorter than a window, such as {short[0]}")
    return [recording for recording in recordings if recording.length >= size]
