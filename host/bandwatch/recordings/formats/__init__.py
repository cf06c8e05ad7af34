"""One module a format. A reader takes a path and a `Request`, and gives the file's recordings."""

import re
from collections.abc import Callable
from pathlib import Path

from bandwatch.recordings.formats.arrays import read_arrays
from bandwatch.recordings.formats.delimited import read_delimited
from bandwatch.recordings.formats.edf import read_edf
from bandwatch.recordings.formats.through_mne import read_through_mne
from bandwatch.recordings.formats.wav import read_wav
from bandwatch.recordings.recording import Recording
from bandwatch.recordings.request import Request

Reader = Callable[[Path, Request], list[Recording]]

_READERS: dict[str, Reader] = {
    **dict.fromkeys((".edf", ".bdf", ".rec"), read_edf),
    **dict.fromkeys((".gdf", ".vhdr", ".set", ".fif"), read_through_mne),
    ".wav": read_wav,
    **dict.fromkeys((".mat", ".npz", ".npy"), read_arrays),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".asc", ".tab", ".xlsx", ""), read_delimited),
}


def reader_for(path: Path) -> Reader | None:
    """The reader that the extension calls for. A time stamp in a name is no extension."""
    return _READERS.get("" if re.fullmatch(r"\.\d[\d_-]*", path.suffix) else path.suffix.lower())
