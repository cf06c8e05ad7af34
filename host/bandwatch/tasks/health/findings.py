"""What a model's result says of a bearing: its alarms, their causes, and each index's course."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.core.stages.bands import DB_A_COUNT
from bandwatch.core.stages.osd import Osd
from bandwatch.core.stages.records import STOPPED, rms_of
from bandwatch.core.stages.watch import Watch
from bandwatch.errors import InputError
from bandwatch.features.vibration_geometry import PARTS
from bandwatch.model import Model, RaisedAlarm, Result


@dataclass(frozen=True)
class Trend:
    """One index at each of `records`, in `unit`. NaN stands where the machine is stopped, or for a
    threshold that is not yet learned. `alarms` are the records at which its alarms began."""

    name: str
    unit: str
    records: NDArray[np.int64]
    raw: NDArray[np.float64]
    smoothed: NDArray[np.float64]
    threshold: NDArray[np.float64]
    alarms: tuple[int, ...]


def evaluate(model: Model, result: Result) -> dict[str, Any]:
    """The findings, ready for JSON. `first_alarm` is as in `describe_alarms`, or None."""
    alarms = describe_alarms(model, result)
    stopped = _stopped(result)
    return {
        "channels": model.channels,
        "features": model.features,
        "records": len(result.recordings),
        "stopped": result.record[stopped].tolist(),
        "unreadable": sorted(set(range(len(result.recordings))) - set(result.record.tolist())),
        "still_to_learn": max(watch_of(model).learn - int((~stopped).sum()), 0),
        "alarm_count": len(alarms),
        "first_alarm": alarms[0] if alarms else None,
        "fault": next((alarm["fault"] for alarm in alarms if alarm["fault"]), None),
        "indices": [_summary(trend) for trend in trends(model, result)],
    }


def describe_alarms(model: Model, result: Result) -> list[dict[str, Any]]:
    """In the order raised. Each has

    record, name, time_s: where its run began: the record from 0, its name, and the seconds since the first.
    raised_record: where a board would tell.
    index: the one that raised it.
    fault: outer, inner, ball or cage, if that fault's index alarms during the run; else None.
    """
    alarms, described = result.alarms, []
    origin = result.recordings[0].start or 0.0
    for alarm in alarms:
        record = _first_record(result, alarm)
        began = result.recordings[record]
        described.append(
            {
                "record": record,
                "time_s": 0.0 if began.start is None else round(began.start - origin, 6),
                "name": began.name,
                "raised_record": alarm.raised_record,
                "index": alarm.cause,
                "fault": _fault(model, result, alarm, alarms),
            }
        )
    return described


def trends(model: Model, result: Result) -> list[Trend]:
    """One for each watched index."""
    stopped, alarms = _stopped(result), result.alarms
    learning = np.cumsum(~stopped) - ~stopped < watch_of(model).learn
    raw = result.values[:, result.layout.inputs[-1]]
    found = []
    for position, name in enumerate(model.features):
        columns = [each[:, position] for each in (raw, result["feature"], result["threshold"])]
        unit, values = _in_unit(model, name, np.array(columns, float))
        values[:2, stopped] = values[2, learning] = np.nan
        began = tuple(_first_record(result, alarm) for alarm in alarms if alarm.cause == name)
        found.append(Trend(name, unit, result.record, values[0], values[1], values[2], began))
    return found


def watch_of(model: Model) -> Watch:
    if not isinstance(model.stages[-1], Watch):
        raise InputError(f"a {model.task} model watches no bearing; use one from `bandwatch train health`")
    return model.stages[-1]


def _stopped(result: Result) -> NDArray[np.bool_]:
    return result["quality"][:, 0] & STOPPED != 0


def _in_unit(model: Model, name: str, values: NDArray[np.float64]) -> tuple[str, NDArray[np.float64]]:
    if name == "rms":
        return model.input.unit, rms_of(values)
    if name == "osd":
        return "nats", values / 2.0 ** next(stage.bits for stage in model.stages if isinstance(stage, Osd))
    return "dB", values * DB_A_COUNT


def _summary(trend: Trend) -> dict[str, Any]:
    def latest(values: NDArray[np.float64]) -> float | None:
        known = values[np.isfinite(values)]
        return float(f"{known[-1]:.4g}") if len(known) else None

    return {
        "name": trend.name,
        "unit": trend.unit,
        "threshold": latest(trend.threshold),
        "latest": latest(trend.smoothed),
        "first_alarm_record": trend.alarms[0] if trend.alarms else None,
    }


def _first_record(result: Result, alarm: RaisedAlarm) -> int:
    """A stop just after a run's first record repeats its count of 1, and is not where it began."""
    row = alarm.windows[0]
    while result["quality"][row, 0]:
        row -= 1
    return int(result.record[row])


def _fault(model: Model, result: Result, alarm: RaisedAlarm, alarms: list[RaisedAlarm]) -> str | None:
    """Faults share harmonics, so the one furthest over its threshold at the first fault alarm counts."""
    runs = [
        other.windows
        for other in alarms
        if other.cause in PARTS
        and other.windows.start < alarm.windows.stop
        and other.windows.stop > alarm.windows.start
    ]
    if not runs:
        return None
    first = max(runs[0].start, alarm.windows.start)
    rows = first + np.flatnonzero(~_stopped(result)[first : runs[0].stop])[: watch_of(model).persistence]
    excess = (result["feature"][rows].astype(int) - result["threshold"][rows]).sum(axis=0)
    over = {
        name: each for name, each in zip(model.features, excess, strict=True) if name in PARTS and each > 0
    }
    # A damaged roller rides in the cage, and so raises the cage's line as well.
    if "ball" in over:
        over.pop("cage", None)
    return max(over, key=lambda name: over[name], default=None)
