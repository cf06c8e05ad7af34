"""Which events are seizures, and the events.tsv of SzCORE (Dan et al. 2024)."""

import re
from collections.abc import Iterable
from datetime import datetime

from bandwatch.recordings.names import folded, tidy
from bandwatch.recordings.recording import Event, Recording
from bandwatch.recordings.timing import moment_of

_SEIZURE = re.compile(r"^(sz|seiz$|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz$)|(?<![a-z])(seizures?|ictal)(?![a-z])")
_DENIED = re.compile(r"(?<![a-z])(no|non|not|pre|post|inter)[-_ ]*(seizure|ictal|sz)|free")
_END = re.compile(r"(?<![a-z])(end|ends|ended|offset|off|stop)(?![a-z])")
_COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")


def is_seizure(label: str) -> bool:
    return bool(_SEIZURE.search(folded(label))) and not _DENIED.search(folded(label))


def seizures(recording: Recording) -> tuple[Event, ...] | None:
    """The events that are seizures, or None if events are unknown. Marks of onset and end become one."""
    if recording.events is None:
        return None
    found: list[Event] = []
    for event in sorted(recording.events, key=lambda event: event.onset):
        if not is_seizure(event.label):
            continue
        if not _END.search(event.label.casefold()):
            found.append(event)
        elif not found:
            found.append(Event(0.0, event.onset, "seizure"))  # it began before this recording
        elif found[-1].duration == 0:
            found[-1] = Event(found[-1].onset, event.onset - found[-1].onset, found[-1].label)
    return tuple(found)


def format_events_tsv(events: Iterable[Event], duration: float, start: float | datetime | None = None) -> str:
    """The events.tsv of a recording of `duration` seconds that began at `start`, as in `Recording.start`."""
    moment = start if isinstance(start, datetime) or start is None else moment_of(start)
    shared = ["n/a", "n/a", f"{moment:%Y-%m-%d %H:%M:%S}" if moment else "n/a", f"{duration:.2f}"]
    rows = [
        [f"{event.onset:.2f}", f"{event.duration:.2f}", _event_type(event.label), *shared]
        for event in list(events) or [Event(0.0, duration, "bckg")]
    ]
    return "".join("\t".join(row) + "\n" for row in (_COLUMNS, *rows))


def _event_type(label: str) -> str:
    if is_seizure(label) and not re.fullmatch(r"sz[-_\w]*", label):
        return "sz"
    text = tidy(label) or "n/a"
    text = f"'{text}" if text[0] in "=+-@" else text  # a spreadsheet would run it as a formula
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
