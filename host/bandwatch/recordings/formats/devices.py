"""What the columns are in the text files of particular devices, which often have no header."""

import re
from pathlib import Path

import numpy as np

from bandwatch.recordings.formats.time_columns import past_midnight
from bandwatch.recordings.names import keyword
from bandwatch.recordings.request import NoSignalError
from bandwatch.recordings.text.columns import Column

Described = tuple[list[str], list[Column], set[int]]

_OPENBCI_EXG = re.compile(r"(exg|eeg)channel\d+")
_MUSE_EEG = re.compile(r"(raw)?(tp9|af7|af8|tp10)")


def describe(path: Path, preamble: str, headings: list[str], columns: list[Column]) -> Described:
    """Headings and columns as a plain table would have them, and the places of auxiliary channels."""
    words = [keyword(heading) for heading in headings]
    if not any(headings) and _has_femto_clock(columns):
        return _femto(path, columns)
    if any(map(_OPENBCI_EXG.fullmatch, words)):
        return _eeg_among_others(headings, columns, _OPENBCI_EXG)
    if not any(headings) and ("openbci" in preamble.lower() or _has_packet_counter(columns)):
        return _eeg_among_others(_openbci_headings(preamble, columns), columns, _OPENBCI_EXG)
    if sum(bool(_MUSE_EEG.fullmatch(word)) for word in words) == 4 and _looks_like_muse(words):
        return _muse(headings, columns)
    return headings, columns, set()


def _eeg_among_others(headings: list[str], columns: list[Column], eeg: re.Pattern[str]) -> Described:
    others = {place for place, heading in enumerate(headings) if not eeg.fullmatch(keyword(heading))}
    return (
        [name if place in others else f"{name} (uV)" for place, name in enumerate(headings)],
        columns,
        others,
    )


def _has_packet_counter(columns: list[Column]) -> bool:
    if len(columns) < 8 or columns[0].dtype.kind != "f" or columns[0].max() != 255:
        return False
    steps = np.diff(columns[0])
    return bool(np.any(steps == -255) and np.mean(steps % 256 == 1) > 0.9)


def _openbci_headings(preamble: str, columns: list[Column]) -> list[str]:
    """A counter, the EEG, three accelerometer axes, perhaps more, and time stamps."""
    stamps = {
        place for place, column in enumerate(columns) if column.dtype.kind != "f" or np.all(column > 9e8)
    }
    stated = re.search(r"Number of channels\s*=\s*(\d{1,3})", preamble, re.IGNORECASE)
    count = int(stated[1]) if stated else _exg_count(len(columns) - len(stamps) - 1)
    names = ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]
    names += [f"Accel Channel {axis}" for axis in range(3)] + ["Other"] * len(columns)
    return ["Timestamp" if place in stamps else names[place] for place in range(len(columns))]


def _exg_count(values: int) -> int:
    """Boards have 4, 8 or 16 channels. Old files add up to 3 columns to them, newer ones 13 or more."""
    extra = 0 if values <= 16 + 3 and values not in (4 + 13, 4 + 14) else 13
    return max((count for count in (4, 8, 16) if count + extra <= values), default=values)


def _looks_like_muse(words: list[str]) -> bool:
    return len(words) <= 8 or any(word.startswith("raw") for word in words)


def _muse(headings: list[str], columns: list[Column]) -> Described:
    # Mind Monitor gives a blink or a jaw clench a row of its own, which is no sample.
    if "elements" in map(keyword, headings):
        eeg = [
            column
            for name, column in zip(headings, columns, strict=True)
            if _MUSE_EEG.fullmatch(keyword(name))
        ]
        if eeg[0].dtype.kind == "f":
            columns = [column[~np.isnan(eeg[0])] for column in columns]
    return _eeg_among_others(headings, columns, _MUSE_EEG)


def _has_femto_clock(columns: list[Column]) -> bool:
    """Hour, minute, second, and a fraction of it."""
    if (
        len(columns) not in (5, 6)
        or len(columns[0]) < 2
        or any(column.dtype.kind != "f" for column in columns)
    ):
        return False
    limits = zip(columns, (24, 60, 61), strict=False)
    if not all(np.all((column >= 0) & (column < limit) & (column % 1 == 0)) for column, limit in limits):
        return False
    return bool(np.mean(np.diff(columns[2]) == 0) > 0.8 and np.mean(np.diff(columns[3]) > 0) > 0.8)


def _femto(path: Path, columns: list[Column]) -> Described:
    if len(columns) == 5 and columns[3].max() < 10:  # tenths of a second, where vibration has microseconds
        raise NoSignalError(f"{path}: is a FEMTO temperature file; the vibration is in the acc_ files")
    seconds = past_midnight(3600 * columns[0] + 60 * columns[1] + columns[2] + 1e-6 * columns[3])
    return ["time (s)", "ch1 (g)", "ch2 (g)"][: len(columns) - 3], [seconds, *columns[4:]], set()
