"""A text file or a workbook as one string with plain line ends."""

import codecs
import csv
import io
import re
import zipfile
from datetime import timedelta
from pathlib import Path

from bandwatch.errors import notify
from bandwatch.recordings.limits import MAX_LIST_BYTES, check_size
from bandwatch.recordings.parsers import unreadable
from bandwatch.recordings.request import NoSignalError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {"\ufeff": "", "\u200b": "", "\u2212": "-", "\xa0": " ", "\u202f": " "}
_PLAIN |= {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789+-."}  # full-width forms
_ODD = re.compile(f"[{''.join(_PLAIN)}]")
_ODD_BYTE = re.compile("[\udc80-\udcff]")


def read_text(path: Path, most: int = -1) -> str:
    """The whole file, or about its first `most` bytes. A workbook comes as tab-separated lines."""
    if path.suffix.lower() == ".xlsx":
        return _workbook(path)
    if most < 0:
        check_size(path, path.stat().st_size)
    with path.open("rb") as file:
        text = _decode(file.read(most), path, whole=most < 0).rstrip("\0\x1a")
    if "\0" in text[:4096]:
        raise NoSignalError(
            f"{path}: is not text, nor a format that is read; save it as EDF, CSV, WAV or .mat"
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _ODD.sub(lambda odd: _PLAIN[odd[0]], text)
    return text


def _decode(raw: bytes, path: Path, whole: bool) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, "replace")
    head = raw[:512]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 and not others.count(0):
            return raw.decode(encoding, "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        if whole and b"\0" not in raw[:4096]:
            notify(f"{path}: not UTF-8, so read as Windows-1252; save it as UTF-8 if names look wrong")
        # Byte by byte, since an edit in another program can leave both encodings in one file.
        return _ODD_BYTE.sub(
            lambda odd: bytes([ord(odd[0]) & 0xFF]).decode("cp1252", "replace"),
            raw.decode(errors="surrogateescape"),
        )


def _workbook(path: Path) -> str:
    import openpyxl

    sheets, width = [], 0
    with unreadable(path), path.open("rb") as file:
        check_size(path, sum(part.file_size for part in zipfile.ZipFile(file).infolist()), MAX_LIST_BYTES)
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # the stated ones can be wrong
            rows: list[list[str]] = []
            for row in sheet.iter_rows(values_only=True):
                width = max(width, len(row))
                check_size(path, 8 * width * len(rows), MAX_LIST_BYTES)  # far cells cost the file nothing
                rows.append(list(map(_cell, row)))
            if sheet.sheet_state == "visible" and any(map(any, rows)):
                sheets.append((sheet.title, rows))
    # A sheet of notes, which may well come first, has fewer columns than the table.
    title, rows = max(sheets, key=lambda sheet: _breadth(sheet[1]), default=("", []))
    if len(sheets) > 1:
        notify(f"{path}: of {len(sheets)} sheets, only {title} is read")
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        row + [""] * (width - len(row)) for row in rows
    )
    return text.getvalue()


def _breadth(rows: list[list[str]]) -> int:
    return min(2, max(sum(map(bool, row)) for row in rows))


def _cell(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).split())
