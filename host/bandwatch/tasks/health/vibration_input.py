"""Choosing how vibration is cut into records, and how its samples become the device's integers."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bandwatch.core import Input, Pipeline, pack
from bandwatch.core.stage import RAW_MAX
from bandwatch.core.stages.faults import Line
from bandwatch.core.stages.records import LONGEST, LONGEST_STRIDE, STOPPED, Records, rms_of
from bandwatch.errors import InputError, notify
from bandwatch.model.feeding import blocks
from bandwatch.recordings import Recording

LEAST_SAMPLES = 256
STOPPED_SHARE = 1 / 5  # of the running RMS: a change of load seldom takes off 14 dB
_LEAST_FILES = 5  # fewer are taken as long recordings, to be cut
_LONGEST_FILE_S = 60.0
_CUT_S, _LEAST_CUT = 1.0, 2048
_SURVEYED = 40
_HEALTHY_COUNTS = 64  # to 128, which leaves a failing bearing's peaks 42 dB of room
_RUNNING_QUANTILE = 0.9  # so that the machine may be stopped in most records
_LEAST_STRIKES = 8  # in a record, for some background to show between the harmonics
_OVERSAMPLING = 2.2
_ENVELOPE_POINTS = (64, 128, 256, 512, 1024, 2048)


def one_channel(recordings: Sequence[Recording]) -> str:
    """The first channel, which is the drive end in CWRU's files."""
    channel, *others = recordings[0].channels
    if others:
        notify(f"using channel {channel}, and not {', '.join(others)}; choose one with --channels")
    return channel


def record_size(recordings: Sequence[Recording], seconds: float | None, healthy: int | None) -> int:
    """Samples in a record: `seconds` if given, a whole file if there are many short ones, else a second."""
    first = recordings[0]
    lengths = [round(recording.length * first.fs / recording.fs) for recording in recordings[:healthy]]
    usual = statistics.median_low(lengths)
    if seconds is not None:
        size = round(seconds * first.fs)
    elif first.kind == "record" or (len(recordings) >= _LEAST_FILES and usual <= _LONGEST_FILE_S * first.fs):
        size = min(LONGEST, *(length for length in lengths if length >= 0.9 * usual))
    else:
        size = min(max(round(_CUT_S * first.fs), _LEAST_CUT), LONGEST, usual)
    if not LEAST_SAMPLES <= size <= LONGEST:
        raise InputError(
            f"{first.name}: a record of {size} samples cannot be used; "
            f"give records of {LEAST_SAMPLES} to {LONGEST}, or set --record-length"
        )
    return size


def choose_scale(healthy: Sequence[Recording], size: int) -> tuple[Input, int]:
    """(the input, the shift). Where the converter's step is known, a count is that step."""
    first = healthy[0]
    surveyed = (recording.read(0, size) for recording in healthy[:: math.ceil(len(healthy) / _SURVEYED)])
    facts = np.array([(x.std(), np.abs(x).max(), (x % 1).max()) for x in surveyed if np.isfinite(x).all()])
    live = facts[facts[:, 0] > 1e-9 * facts[:, 1]] if len(facts) else facts
    if not len(live):
        raise InputError(f"{first.name}: the signal is flat or has gaps; check the sensor and --channels")
    wanted = np.quantile(live[:, 0], _RUNNING_QUANTILE, method="lower") / _HEALTHY_COUNTS
    finest = np.median(live[:, 1]) / RAW_MAX
    step = first.step or (None if live[:, 2].any() else 1.0)
    if step is None or step < max(finest, wanted / 2**16):
        step = 2.0 ** math.floor(math.log2(max(wanted, 4 * finest)))
    return Input(first.fs, first.channels, step, first.unit), max(0, math.floor(math.log2(wanted / step)))


def running_rms(signal: Input, source: Records, healthy: Sequence[Recording]) -> float:
    """The usual RMS of the records in which the machine runs, as the device measures it."""
    pipeline = Pipeline(pack(signal, [source]).data)
    values = np.concatenate([pipeline.push(block.frames) for block in blocks(signal, source, healthy)])
    levels = rms_of(values[values[:, 0] != STOPPED, 1])
    if not len(levels):
        raise InputError(
            f"{healthy[0].name}: holds an offset but no vibration; check the sensor and --channels"
        )
    loud = np.quantile(levels, _RUNNING_QUANTILE, method="lower")
    return float(np.median(levels[levels >= STOPPED_SHARE * loud]))


def visible_lines(lines: Sequence[Line], fs: float, size: int) -> tuple[Line, ...]:
    """Those that records of `size` samples can show."""
    visible = []
    for line in lines:
        if _OVERSAMPLING * line.highest_hz > fs:
            notify(
                f"the {line.fault} line at {line.hertz:.4g} Hz is left out; it needs a higher sampling rate"
            )
        elif line.hertz * size / fs < _LEAST_STRIKES:
            notify(f"the {line.fault} line at {line.hertz:.4g} Hz is left out; it needs longer records")
        else:
            visible.append(line)
    if not visible:
        raise InputError(
            f"records of {size / fs:.3g} s at {fs:g} Hz can show no fault line; "
            "check --rpm, --geometry and --fs"
        )
    return tuple(visible)


def keeping_envelope(source: Records, lines: Sequence[Line], fs: float) -> Records:
    """With the fewest points of envelope that reach every line and span about as much of a record as any."""
    longest = min(int(fs / (_OVERSAMPLING * max(line.highest_hz for line in lines))), LONGEST_STRIDE)
    spans = {points: points * min(longest, source.size // points) for points in _ENVELOPE_POINTS}
    points = min(points for points, span in spans.items() if span >= 0.9 * max(spans.values()))
    return replace(source, points=points, stride=spans[points] // points)
