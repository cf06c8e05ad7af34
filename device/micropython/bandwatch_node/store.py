"""Arrays on flash, written so that a power cut leaves the old ones or the new."""

import os
import struct
from array import array
from binascii import crc32

_MAGIC = b"BWS1"
_DRAFT = ".new"


def save(path: str, arrays: "list[array[int]]", clock_s: int = 0) -> None:
    header = _MAGIC + struct.pack("<I", clock_s)
    crc = crc32(header)
    with open(path + _DRAFT, "wb") as file:
        file.write(header)
        for part in arrays:
            file.write(part)
            crc = crc32(part, crc)
        file.write(struct.pack("<I", crc))
    os.rename(path + _DRAFT, path)


def load(path: str, arrays: "list[array[int]]") -> int:
    """Fill `arrays` and return the stored time. Without a whole file that fits, leave them and return 0."""
    size = 8 + sum(len(bytes(part)) for part in arrays)
    # FAT renames by deleting first, which can leave the draft as the only copy.
    for candidate in (path, path + _DRAFT):
        try:
            with open(candidate, "rb") as file:
                if _is_whole(file.read(size + 5), size):
                    file.seek(4)
                    clock_s = struct.unpack("<I", file.read(4))[0]
                    for part in arrays:
                        file.readinto(part)
                    return clock_s
        except OSError:
            pass
    return 0


def _is_whole(content: bytes, size: int) -> bool:
    return content[:4] == _MAGIC and content[size:] == struct.pack("<I", crc32(memoryview(content)[:size]))
