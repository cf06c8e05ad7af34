"""Giving recordings the events of the lists beside them."""

from dataclasses import dataclass
from pathlib import Path

from bandwatch.errors import InputError
from bandwatch.recordings.request import Request
from bandwatch.recordings.series import Files


def is_side_file(path: Path) -> bool:
    return path.suffix == ".seizures" or path.name.endswith("summary.txt")


@dataclass
class Attacher:
    named: Path | None
    request: Request
    found_seizures: bool = False

    def attach(self, files: Files) -> tuple[Files, dict[Path, float]]:
        return files, {}

    def check_used(self) -> None:
        if self.named:
            raise InputError(f"{self.named}: event lists are not read yet")
