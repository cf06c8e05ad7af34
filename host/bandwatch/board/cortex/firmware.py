"""Building a model's C export into firmware, and measuring what it takes."""

import io
import tempfile
from pathlib import Path

from bandwatch.board.cortex.image import Image
from bandwatch.board.cortex.machine import CountingMachine
from bandwatch.board.cortex.toolchain import FIRMWARE, Toolchain
from bandwatch.exporters.c import library_files
from bandwatch.model import Model

_MOST_WINDOWS, _MOST_INSTRUCTIONS = 8, 2_000_000  # counting is slow, and windows differ little


def build_firmware(model: Model, toolchain: Toolchain) -> Image:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, text in library_files(model, "model").items():
            (folder / name).write_text(text, encoding="utf-8")
        sources = [*sorted(folder.glob("*.c")), FIRMWARE / "fw_frames.c", FIRMWARE / "fw_main.c"]
        return Image.read(toolchain.link(toolchain.compile(sources, folder, ["-I."]), folder))


def count_instructions(image: Image, core: str, requests: bytes) -> list[int]:
    """The pipeline's instructions for each of the first windows, as the firmware is sent `requests`."""
    stream = io.BytesIO(requests)

    def read(most: int) -> bytes:
        enough = len(machine.windows) >= _MOST_WINDOWS or sum(machine.windows) >= _MOST_INSTRUCTIONS
        return b"" if enough else stream.read(most)

    machine = CountingMachine(image, core, read, lambda _reply: None)
    machine.boot()
    machine.run()
    return machine.windows[:_MOST_WINDOWS]
