"""EDF+ and its 24-bit twin BDF+, written a second at a time. edfio can only write a finished recording."""

from datetime import datetime
from pathlib import Path

import numpy as np

from bandwatch.board.capture.streams import Frames, Signal
from bandwatch.board.capture.writers import Writer
from bandwatch.errors import notify
from bandwatch.files import write_atomically
from bandwatch.recordings import Event

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_NOTE_BYTES, _NOTES_A_RECORD, _LABEL_BYTES = 240, 2, 80
_QUIET_BITS = 12  # of a signal whose step is unknown, its first second gets this many


class EdfWriter(Writer):
    """A channel's range starts as fine as the signal allows; the file is rewritten if it must widen.

    The format has no missing values, so a lost sample repeats the one before, under a `lost` annotation.
    The last second is filled up in the same way.
    """

    def __init__(self, path: Path, signal: Signal) -> None:
        super().__init__(path, signal)
        self._width = 3 if path.suffix.lower() == ".bdf" else 2
        self._half = 2 ** (8 * self._width - 1)
        self._per_record, count = max(round(signal.fs), 1), len(signal.channels)
        self._duration = float(_number(self._per_record / signal.fs))
        self._header_bytes, self._data_bytes = 256 * (count + 2), self._width * self._per_record * count
        self._began, self._records = datetime.now(), 0
        self._waiting, self._last = np.empty((0, count)), np.zeros(count)
        self._ranges, self._steps = np.empty((0, 2)), np.empty(0)
        self._events: list[Event] = []
        self._gaps: list[Event] = []
        self._stored: list[Event] = []

    def append(self, frames: Frames) -> None:
        missing = np.isnan(frames[:, 0])
        for first, end in (
            np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2).tolist()
        ):
            self._gaps.append(
                Event((self.written + first) / self.signal.fs, (end - first) / self.signal.fs, "lost")
            )
        filled = np.vstack([self._last, frames])[
            np.maximum.accumulate(~missing * np.arange(1, len(frames) + 1))
        ]
        self._last, self.written = filled[-1], self.written + len(frames)
        self._add(filled)

    def mark(self, events: list[Event], duration: float) -> None:
        self._events = events
        self._store_events()

    def close(self) -> None:
        if self.written:
            self._add(np.tile(self._last, (-len(self._waiting) % self._per_record, 1)))
            if left_out := len(self._events) + len(self._gaps) - len(self._stored):
                notify(f"{self.path}: has no room for its last {left_out} annotations; CSV has no such limit")
            if self.signal.step and self._steps.max() > self.signal.step and self._width == 2:
                coarser = self._steps.max() / self.signal.step
                notify(
                    f"{self.path}: 16 bits made its step {coarser:g} times the sensor's; .bdf keeps every bit"
                )
        super().close()

    def _add(self, frames: Frames) -> None:
        joined = np.vstack([self._waiting, frames])
        whole, self._waiting = np.split(joined, [len(joined) - len(joined) % self._per_record])
        if not len(whole):
            return
        if not self._records or (whole < self._ranges[:, 0]).any() or (whole > self._ranges[:, 1]).any():
            self._rewrite(np.vstack([self._read_back(), whole]))
        else:
            self._put(self._offset(self._records), self._encode(whole, self._records))
            self._records += len(whole) // self._per_record
            self._put(0, self._header())
        self._store_events()

    def _rewrite(self, frames: Frames) -> None:
        fitted = [self._fit(column, index) for index, column in enumerate(frames.T)]
        self._steps, self._ranges = (
            np.array([step for step, _ in fitted]),
            np.array([ends for _, ends in fitted]),
        )
        self._records, self._stored = len(frames) // self._per_record, []
        self.file.close()
        write_atomically(self.path, self._header() + self._encode(frames, 0))
        self.file = self.path.open("r+b", buffering=0)

    def _fit(self, values: Frames, index: int) -> tuple[float, list[float]]:
        """A step, and the ends of the range as the header's eight characters can state them."""
        low, high = values.min(), values.max()
        if self._records:
            step = self._steps[index]
            if self._ranges[index, 0] - step / 2 <= low and high <= self._ranges[index, 1] + step / 2:
                return step, self._ranges[index].tolist()
        elif self.signal.step or not (values % 1).any():
            step = self.signal.step or 1.0
        else:
            step = 2.0 ** np.floor(
                np.log2((high - low or abs(high)) / 2 ** (_QUIET_BITS + 8 * self._width - 16))
            )
        while True:
            centred = max(-low, high) >= step * (self._half - 1)
            centre = step * round((low + high) / 2 / step) if centred else 0
            ends = [float(_number(centre + step * code)) for code in (-self._half, self._half - 1)]
            margin = (high - low) / 8 if centred else 0  # or a drift would cause one rewrite after another
            if ends[0] <= low - margin and high + margin <= ends[1] and ends[0] < ends[1]:
                return step, ends
            step *= 2

    def _encode(self, frames: Frames, first: int) -> bytes:
        low, high = self._ranges.T
        codes = np.rint((frames - low) / (high - low) * (2 * self._half - 1)) - self._half
        records = (
            codes.clip(-self._half, self._half - 1).reshape(-1, self._per_record, len(low)).swapaxes(1, 2)
        )
        data = (
            np.ascontiguousarray(records, "<i4")
            .view(np.uint8)
            .reshape(len(records), -1, 4)[..., : self._width]
        )
        return b"".join(each.tobytes() + self._notes(first + number, []) for number, each in enumerate(data))

    def _read_back(self) -> Frames:
        if not self._records:
            return self._waiting[:0]
        records = np.fromfile(self.path, np.uint8, offset=self._header_bytes).reshape(self._records, -1)
        parts = records[:, : self._data_bytes].reshape(-1, self._width)
        codes = np.pad(parts, ((0, 0), (4 - self._width, 0))).view("<i4") >> 8 * (4 - self._width)
        low, high = self._ranges.T
        codes = codes.reshape(self._records, len(low), -1).swapaxes(1, 2).reshape(-1, len(low))
        return low + (codes + self._half) * (high - low) / (2 * self._half - 1)

    def _store_events(self) -> None:
        """An annotation may stand in any record, so they fill the records from the first on."""
        events = [*self._events, *self._gaps][: _NOTES_A_RECORD * self._records]
        for first in range(0, len(events), _NOTES_A_RECORD):
            share, record = slice(first, first + _NOTES_A_RECORD), first // _NOTES_A_RECORD
            if events[share] != self._stored[share]:
                self._put(self._offset(record) + self._data_bytes, self._notes(record, events[share]))
        self._stored = events

    def _notes(self, record: int, events: list[Event]) -> bytes:
        text = f"+{record * self._duration:.7f}\x14\x14\0"
        for event in events:
            label = (
                "".join(filter(str.isprintable, event.label)).encode()[:_LABEL_BYTES].decode(errors="ignore")
            )
            text += f"+{event.onset:.4f}\x15{event.duration:.4f}\x14{label}\x14\0"
        return text.encode().ljust(_NOTE_BYTES, b"\0")

    def _header(self) -> bytes:
        kind, began, (channels, _, unit, _) = "BDF" if self._width == 3 else "EDF", self._began, self.signal
        date = f"Startdate {began.day:02}-{_MONTHS[began.month - 1]}-{began.year} X X bandwatch"
        fields = [("X X X X", 80), (date, 80), (f"{began:%d.%m.%y%H.%M.%S}", 16), (self._header_bytes, 8)]
        fields += [
            (f"{kind}+C", 44),
            (self._records, 8),
            (_number(self._duration), 8),
            (len(channels) + 1, 4),
        ]
        digital = (-self._half, self._half - 1)
        rows = [
            (name, "", unit, _number(low), _number(high), *digital, "", self._per_record, "")
            for name, (low, high) in zip(channels, self._ranges, strict=True)
        ]
        rows.append((f"{kind} Annotations", "", "", "-1", "1", *digital, "", _NOTE_BYTES // self._width, ""))
        for column, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
            fields += [(row[column], size) for row in rows]
        text = "".join(str(value)[:size].ljust(size) for value, size in fields)
        printable = bytes(ord(char) if " " <= char <= "~" else ord("_") for char in text)
        return (b"\xffBIOSEMI" if self._width == 3 else b"0       ") + printable

    def _offset(self, record: int) -> int:
        return self._header_bytes + record * (self._data_bytes + _NOTE_BYTES)

    def _put(self, offset: int, data: bytes) -> None:
        self.file.seek(offset)
        self.file.write(data)


def _number(value: float) -> str:
    """As many digits as fit into eight characters."""
    return next(text for digits in range(8, 0, -1) if len(text := f"{value:.{digits}g}") <= 8)
