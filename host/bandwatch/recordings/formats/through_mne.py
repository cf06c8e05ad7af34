"""GDF, BrainVision, EEGLAB and FIF files, which MNE reads."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from bandwatch.errors import InputError
from bandwatch.recordings.limits import check_channels
from bandwatch.recordings.loaders import with_missing_told
from bandwatch.recordings.names import distinct, tidy
from bandwatch.recordings.parsers import import_extra, unreadable
from bandwatch.recordings.recording import Event, Recording, Samples
from bandwatch.recordings.request import Channel, Request
from bandwatch.recordings.timing import seconds_of

_VOLT = 107  # FIFF_UNIT_V
_GDF_BLOCK = 256
_GDF_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
_GDF_SCALED_BY_MNE = (4256, 4274, 4275)  # V, mV, uV


def read_through_mne(path: Path, request: Request) -> list[Recording]:
    scaled = _check_gdf(path) if path.suffix.lower() == ".gdf" else None
    raw = _open(path.absolute(), path.stat().st_mtime_ns)
    names = distinct(raw.ch_names)
    check_channels(path, len(names))
    in_volts = scaled or [channel["unit"] == _VOLT for channel in raw.info["chs"]]
    offered = [
        Channel(name, "uV" if volts else "", auxiliary=kind == "stim")
        for name, volts, kind in zip(names, in_volts, raw.get_channel_types(), strict=True)
    ]
    chosen, unit = request.choose(path, offered)
    rows = {channel.name: (names.index(channel.name), 1e6 if channel.unit else 1.0) for channel in chosen}
    fs = request.rate(path, float(raw.info["sfreq"]))
    # MNE gives an instant the length of one sample.
    events = tuple(
        Event(
            float(mark["onset"] - raw.first_time),
            float(mark["duration"]) if mark["duration"] > 1.5 / fs else 0.0,
            tidy(str(mark["description"])),
        )
        for mark in raw.annotations
    )
    date = raw.info["meas_date"]
    details: dict[str, Any] = {"unit": unit, "events": events or None, "start": date and seconds_of(date)}
    loader = _Loader(path.absolute(), rows)
    return [Recording(str(path), fs, tuple(rows), int(raw.n_times), loader, path=str(path), **details)]


@lru_cache(maxsize=2)
def _open(path: Path, _modified: int) -> Any:
    mne = import_extra("mne", path, f"{path.suffix} files")
    with unreadable(path):
        return mne.io.read_raw(path, verbose="critical")


@dataclass(frozen=True)
class _Loader:
    path: Path
    rows: Mapping[str, tuple[int, float]]

    def __call__(self, channels: Sequence[str], start: int, stop: int) -> Samples:
        if stop <= start:
            return np.empty((len(channels), 0))
        picks, gains = zip(*(self.rows[name] for name in channels), strict=True)
        raw = _open(self.path, self.path.stat().st_mtime_ns)
        with unreadable(self.path):
            samples = raw.get_data(list(picks), start, stop, verbose="critical")
        return with_missing_told(samples * np.array(gains)[:, None], self.path)


def _check_gdf(path: Path) -> list[bool]:
    """Refuse a header that claims too much. Gives, for each channel, whether MNE turns it into volts."""
    with path.open("rb") as file:
        fixed = file.read(_GDF_BLOCK)
        if len(fixed) < _GDF_BLOCK or not fixed.startswith(b"GDF"):
            raise InputError(f"{path}: has no GDF header; copy or export it again")
        old = fixed[4:8] < b"1.90"
        records, count = struct.unpack_from("<q8xI" if old else "<q8xH", fixed, 236)
        check_channels(path, count)
        table = file.read(count * _GDF_BLOCK)
    too_much = InputError(f"{path}: its header claims more than the file holds; copy or export it again")
    if len(table) < count * _GDF_BLOCK:
        raise too_much
    samples, types = (struct.unpack_from(f"<{count}I", table, at * count) for at in (216, 220))
    record_bytes = sum(number * _GDF_WIDTHS.get(code, 1) for number, code in zip(samples, types, strict=True))
    if max(records, 1) * record_bytes > path.stat().st_size:
        raise too_much
    if old:
        return [table[96 * count + 8 * row :][:2] in (b"uV", b"V ", b"V\0") for row in range(count)]
    return [code in _GDF_SCALED_BY_MNE for code in struct.unpack_from(f"<{count}H", table, 102 * count)]
