"""Where a report came from: the command, its warnings, and the hash of every file that it read."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from bandwatch.errors import InputError
from bandwatch.files import PathLike
from bandwatch.progress import track
from bandwatch.recordings import Recording
from bandwatch.recordings.events.sources import is_event_list
from bandwatch.recordings.names import natural_key, visible

_COMPANIONS = {".vhdr": (".eeg", ".vmrk"), ".set": (".fdt",)}  # formats whose samples lie in a second file


@dataclass(frozen=True)
class Origin:
    """`subject` names the data in a few words. `hashes` gives each file's SHA-256, by its path."""

    subject: str
    command: str
    notices: Sequence[str]
    hashes: dict[str, str]

    @property
    def program(self) -> str:
        try:
            return f"bandwatch {metadata.version('bandwatch')}"
        except metadata.PackageNotFoundError:
            return "a checkout of bandwatch that is not installed"

    @property
    def digest(self) -> str:
        """Of the sorted hashes, one a line, so that moving or renaming the files does not change it."""
        lines = "".join(f"{each}\n" for each in sorted(self.hashes.values()))
        return hashlib.sha256(lines.encode()).hexdigest()


def hash_inputs(recordings: Sequence[Recording], others: Iterable[PathLike] = ()) -> dict[str, str]:
    """Of `others`, of the recordings' files, and of the event lists beside those."""
    signals = dict.fromkeys(map(Path, dict.fromkeys(one.path for one in recordings if one.path)))
    files = [*map(Path, others), *signals]
    files += [path.with_suffix(end) for path in signals for end in _COMPANIONS.get(path.suffix.lower(), ())]
    for folder in dict.fromkeys(path.parent for path in signals):
        beside = (path for path in folder.iterdir() if path not in signals and visible(path))
        files += sorted(filter(_lists_events, beside), key=natural_key)
    distinct = {path.resolve(): path for path in files if path.is_file()}
    return {str(path): _sha256(path) for path in track(distinct.values(), "Hashing")}


def _lists_events(path: Path) -> bool:
    try:
        return path.is_file() and is_event_list(path)
    except (InputError, OSError):  # what cannot be read was no input
        return False


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
