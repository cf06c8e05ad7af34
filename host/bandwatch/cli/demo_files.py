"""The demo's synthetic recordings, saved as a user's would be, and never over anything of the user's."""

import os
import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from bandwatch.errors import InputError

if TYPE_CHECKING:
    from bandwatch.recordings import Recording

_FIRST_RECORD = datetime(2020, 1, 1, 8)


def demo_patient() -> list["Recording"]:
    """Three files to train on, and a later one to try the model on."""
    from bandwatch.synthetic.patient import patient

    return patient(hours=2 / 3, channels=4, seizures=6, seed=0, file_minutes=10)


def save_bearing(folder: Path) -> None:
    """A file for each record, named by its time."""
    import numpy as np

    from bandwatch.synthetic.bearing import run_to_failure

    folder.mkdir()
    for record in run_to_failure():
        path = folder / f"{_FIRST_RECORD + timedelta(seconds=record.start or 0):%Y-%m-%d_%H-%M-%S}.npz"
        samples = record.samples.astype(np.float32)
        np.savez(path, data=samples, fs=record.fs, channels=record.channels, unit=record.unit)


def keep(wanted: Path, write: Callable[[Path], object]) -> Path:
    """Have `write` make a file or folder, and return where it now is.

    That is `wanted` if nothing is there, or the very same. Otherwise its name gets a number.
    """
    try:
        wanted.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=wanted.parent) as drafts:
            draft = Path(drafts, wanted.name)
            write(draft)
            place = next(path for path in _names(wanted) if not os.path.lexists(path) or _same(path, draft))
            return place if place.exists() else draft.rename(place)
    except OSError as error:
        raise InputError(
            f"{wanted.parent}: cannot be written in ({error.strerror}); choose another --out"
        ) from None


def _names(wanted: Path) -> Iterator[Path]:
    yield wanted
    yield from (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))


def _same(path: Path, draft: Path) -> bool:
    if draft.is_file():
        return (
            path.is_file()
            and path.stat().st_size == draft.stat().st_size
            and path.read_bytes() == draft.read_bytes()
        )
    names = sorted(os.listdir(draft))
    alike = path.is_dir() and sorted(os.listdir(path)) == names
    return alike and all(_same(path / name, draft / name) for name in names)
