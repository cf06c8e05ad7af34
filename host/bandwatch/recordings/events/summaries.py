"""The seizure lists of PhysioNet's CHB-MIT and Siena databases."""

import re
import struct
from pathlib import Path

from bandwatch.errors import InputError
from bandwatch.recordings.events.lists import Entry, EventList
from bandwatch.recordings.names import keyword
from bandwatch.recordings.recording import Event
from bandwatch.recordings.text import cells
from bandwatch.recordings.timing import DAY

SUMMARY = re.compile(r"^\s*File\s+Name\s*:\s*\S+\.edf", re.IGNORECASE | re.MULTILINE)

_SECONDS = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:s|secs?|seconds?)?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(\d+)[:.](\d\d)[:.](\d\d)")
_EDGE = re.compile(r"(?:seizure\d*)?(start|end)time")
_SKIP, _TEXT, _BEGIN, _END = 59, 63, 32, 33  # annotation codes of WFDB


def read_summary(text: str, path: Path) -> EventList:
    files: dict[str, float | None] = {}
    entries: list[Entry] = []
    counts: dict[str, int] = {}
    file, begun = "", None
    for number, line in enumerate(text.split("\n"), 1):
        key, _, value = line.partition(":")
        key, value, where = keyword(key), value.strip(), f"{path}: line {number}"
        edge = _EDGE.fullmatch(key)
        if key == "filename" and begun is None:
            file = value
            files.setdefault(file, None)
        elif key in ("filestarttime", "registrationstarttime") and file:
            files[file] = _time_of_day(value)
        elif key == "numberofseizuresinfile" and value.isdecimal():
            counts[file] = int(value)
        elif edge and file and edge[1] == "start" and begun is None:
            begun = _seconds(value, files[file], where)
        elif edge and edge[1] == "end" and begun is not None:
            duration = _seconds(value, files[file], where) - begun
            if duration < 0:
                raise InputError(f"{where}: the seizure ends before it starts; correct the time")
            entries.append(Entry(file, Event(begun, duration, "seizure")))
            begun = None
        elif edge or key == "filename":
            raise InputError(f"{where}: a seizure lacks its start or its end; add the missing line")
    if begun is not None:
        raise InputError(f"{path}: the last seizure has no end; add the missing line")
    for file, count in counts.items():
        if (found := sum(entry.file == file for entry in entries)) != count:
            raise InputError(
                f"{path}: {file} should have {count} seizures, but {found} are listed; correct it"
            )
    # A summary that names no quiet file lists only the files with seizures, as that of chb24 does.
    return EventList(path, [entries], files, covers_all=0 not in counts.values())


def _time_of_day(value: str) -> float | None:
    found = _TIME_OF_DAY.match(value)
    return cells.clock(":".join(found.groups())) if found else None


def _seconds(value: str, file_start: float | None, where: str) -> float:
    if found := _SECONDS.fullmatch(value):
        return float(found[1].replace(",", "."))
    time = _time_of_day(value)
    if time is None or file_start is None:
        raise InputError(f"{where}: cannot read the time '{value[:40]}'; write it as '120 seconds'")
    return (time - file_start) % DAY


def read_wfdb_seizures(path: Path) -> EventList:
    """A `.seizures` file: WFDB annotations, each a 6-bit code over a 10-bit step in time."""
    raw = path.read_bytes()
    damaged = InputError(f"{path}: is no WFDB list of seizures; copy it again, or use the summary file")
    resolution = re.search(rb"time resolution: ([1-9]\d*)", raw)
    if not resolution or len(raw) % 2 or not raw.endswith(b"\0\0"):
        raise damaged
    edges: dict[int, list[float]] = {_BEGIN: [], _END: []}
    at = ticks = 0
    while at < len(raw) - 2:
        code, step = divmod(struct.unpack_from("<H", raw, at)[0], 1024)
        at += 2
        if code == _SKIP and at + 4 <= len(raw):
            high, low = struct.unpack_from("<hH", raw, at)
            ticks += high * 65536 + low
            at += 4
        elif code == _TEXT:
            at += step + step % 2
        elif code < _SKIP:
            ticks += step
            edges.get(code, []).append(ticks / int(resolution[1]))
    if len(edges[_BEGIN]) != len(edges[_END]):
        raise damaged
    spans = zip(edges[_BEGIN], edges[_END], strict=True)
    return EventList(path, [[Entry("", Event(begin, end - begin, "seizure")) for begin, end in spans]])
