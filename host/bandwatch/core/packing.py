"""Stages -> the packed model that every runtime loads, and the layout of the values that it gives."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bandwatch.core.stage import Context, Input, Source, Stage
from bandwatch.errors import InputError

PACKED_VERSION = 1
_MAGIC = b"BWM1"


class Column(NamedTuple):
    """One of a window's values, and the stage that writes it."""

    stage: str
    role: str
    name: str


@dataclass(frozen=True)
class Packed:
    """A packed model.

    Attributes:
        columns: every value of a window, in order.
        roles: the columns that have the last word on each role: `feature` means after any smoothing.
    """

    data: bytes
    columns: tuple[Column, ...]
    roles: dict[str, slice]

    @property
    def checksum(self) -> int:
        """Identifies the model to a board."""
        return int.from_bytes(self.data[-4:], "little")


def pack(signal: Input, stages: Sequence[Stage]) -> Packed:
    """Wire each stage to the latest values of the role that it reads, and pack them all."""
    source = stages[0] if stages else None
    if not isinstance(source, Source):
        raise InputError("the first stage takes no samples; start with a source such as Windows")
    columns: list[Column] = []
    roles: dict[str, slice] = {}
    body = b""
    for stage in stages:
        if stage.reads and stage.reads not in roles:
            raise InputError(f"stage {stage.name} has no {stage.reads} to read; put one before it")
        read = roles[stage.reads] if stage.reads else slice(0, 0)
        context = Context(signal, source, tuple(column.name for column in columns[read]))
        words = stage.parameters(context)
        header = (stage.name.encode(), read.start, len(context.inputs), len(words))
        body += _pack(f"<12s{3 + len(words)}i", *header, *words)

        if stage.reads and any(output.role == stage.reads for output in stage.outputs(context)):
            del roles[stage.reads]
        for role, name in stage.outputs(context):
            adjoins = role in roles and roles[role].stop == len(columns)
            roles[role] = slice(roles[role].start if adjoins else len(columns), len(columns) + 1)
            columns.append(Column(stage.name, role, name))

    shape = (len(signal.channels), round(signal.fs * 1000), len(stages))
    data = _pack("<4s5i", _MAGIC, PACKED_VERSION, 7 + len(body) // 4, *shape) + body
    return Packed(data + zlib.crc32(data).to_bytes(4, "little"), tuple(columns), roles)


def _pack(layout: str, *fields: bytes | int) -> bytes:
    try:
        return struct.pack(layout, *fields)
    except struct.error as error:
        raise InputError("a setting of the model does not fit in 32 bits; choose a smaller one") from error
