"""Files that grow as samples arrive. Each `append` leaves a complete file, so a kill loses only a moment."""

import csv
import io
import struct
from pathlib import Path

import numpy as np

from bandwatch.board.capture.streams import Frames, Signal
from bandwatch.errors import InputError, notify
from bandwatch.files import write_atomically
from bandwatch.recordings import Event, format_events_tsv


def events_beside(path: Path) -> Path:
    """Where the readers look for a recording's events."""
    return path.with_name(f"{path.stem}_events.tsv")


class Writer:
    def __init__(self, path: Path, signal: Signal) -> None:
        self.path, self.signal, self.written = path, signal, 0
        self.file = path.open("w+b", buffering=0)
        events_beside(path).unlink(missing_ok=True)  # an earlier take's events would label this one

    def append(self, frames: Frames) -> None:
        raise NotImplementedError

    def mark(self, events: list[Event], duration: float) -> None:
        """All events so far."""
        write_atomically(events_beside(self.path), format_events_tsv(events, duration))

    def close(self) -> None:
        self.file.close()
        if not self.written:
            self.path.unlink()


class CsvWriter(Writer):
    """A column of times gives the rate. A lost sample is an empty cell."""

    def append(self, frames: Frames) -> None:
        text, (channels, fs, unit, _) = io.StringIO(), self.signal
        table = csv.writer(text, lineterminator="\n")
        if not self.written:
            # A spreadsheet would run a name that starts like a formula.
            names = [f"'{name}" if name[:1] in "=+-@" else name for name in channels]
            table.writerow(["time (s)", *(f"{name} ({unit})" if unit else name for name in names)])
        for number, row in enumerate(frames.tolist(), self.written):
            table.writerow(
                [f"{number / fs:.8f}", *("" if value != value else f"{value:.12g}" for value in row)]
            )
        self.file.write(text.getvalue().encode())
        self.written += len(frames)


class WavWriter(Writer):
    """32-bit floats in the signal's own unit, which WAV cannot name. A lost sample is NaN."""

    _HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
    _FLOAT = 3

    def append(self, frames: Frames) -> None:
        fs, channels = max(round(self.signal.fs), 1), len(self.signal.channels)
        if not self.written and abs(fs / self.signal.fs - 1) > 1e-4:
            notify(f"{self.path}: WAV rounds the rate from {self.signal.fs:g} to {fs} Hz; EDF does not")
        size = 4 * channels * (self.written + len(frames))
        if size + self._HEADER.size >= 2**32:
            raise InputError(f"{self.path}: has reached WAV's limit of 4 GB; go on in another file")
        self.file.seek(self._HEADER.size + 4 * channels * self.written)
        self.file.write(np.asarray(frames, "<f4").tobytes())
        form = (b"fmt ", 16, self._FLOAT, channels, fs, 4 * channels * fs, 4 * channels, 32)
        self.file.seek(0)
        self.file.write(
            self._HEADER.pack(b"RIFF", size + self._HEADER.size - 8, b"WAVE", *form, b"data", size)
        )
        self.written += len(frames)
