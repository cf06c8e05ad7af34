"""Answering the host's requests."""

import gc
import json
import struct
import time
from array import array

from micropython import const

from . import kernels
from .fixed import zeros
from .link import DAMAGED, SAMPLES, Link, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .node import Node

WATCH_WINDOWS = const(1)
WATCH_SAMPLES = const(2)
_VERSION = const(1)
_ROOMY_HEAP = const(300_000)
_FILE_CHUNK = const(192)
_TEST_SILENCE_S = const(30)
_WATCH_SILENCE_S = const(600)
_REPLY = const(0x20)
_ERROR = const(0x21)
_SAMPLES_SHOWN = const(0x72)  # r
_WINDOW_SHOWN = const(0x76)  # v

_DAMAGED_FRAME = const(1)
_UNKNOWN_TYPE = const(2)
_NO_TEST = const(3)
_BAD_PAYLOAD = const(4)
_NO_MODEL = const(5)


class Service:
    """While `testing`, the pipeline is fed by the host, and the node's own work waits."""

    def __init__(self, node: "Node") -> None:
        self._longest = 4096 if gc.mem_free() > _ROOMY_HEAP else 1024
        self.node, self.link = node, Link(self._longest)
        self.testing, self.watched, self.heard_s = False, 0, 0
        self._frames, self._shown = zeros("i", self._longest // 2), bytearray()
        self._last_sequence, self._last_reply = -1, b""

    def answer(self, wait_ms: int) -> None:
        link, now_s = self.link, self.node.clock.seconds
        kind = link.receive(wait_ms, self.testing)
        if link.heard:
            link.heard, self.heard_s = False, now_s
        if now_s - self.heard_s > _WATCH_SILENCE_S:
            self.watched = 0  # the cable was pulled
        if now_s - self.heard_s > _TEST_SILENCE_S:
            self._end_test()
        if kind == DAMAGED:
            link.send(_ERROR, 0, bytes([_DAMAGED_FRAME]), 1)
        elif kind:
            reply = self._samples(link.payload) if kind == SAMPLES else self._other(chr(kind), link.payload)
            if isinstance(reply, int):
                link.send(_ERROR, link.sequence, bytes([reply]), 1)
            else:
                link.send(kind | _REPLY, link.sequence, reply, len(reply))

    def _end_test(self) -> None:
        if self.testing:
            self.testing = False
            self.node.resume()

    def show_samples(self, first: int, frames: "array[int]", words: int) -> None:
        shown = self._room(5 + 3 * words)
        struct.pack_into("<I", shown, 0, first)
        for i in range(words):
            struct.pack_into("<i", shown, 4 + 3 * i, frames[i])  # the next one overwrites its top byte
        self.link.send(_SAMPLES_SHOWN, 0, shown, 4 + 3 * words)

    def show_window(self, window: int, lost: int, late: int, values: "array[int]") -> None:
        shown = self._room(12 + 2 * len(values))
        struct.pack_into("<3I", shown, 0, window, lost, late)
        for i in range(len(values)):
            struct.pack_into("<h", shown, 12 + 2 * i, values[i])
        self.link.send(_WINDOW_SHOWN, 0, shown, 12 + 2 * len(values))

    def _room(self, size: int) -> bytearray:
        """Reused, since a garbage collection would make the sensor's interrupts late."""
        if len(self._shown) < size:
            self._shown = bytearray(size)
        return self._shown

    def _samples(self, payload: memoryview) -> "bytes | int":
        if not self.testing:
            return _NO_TEST
        if self.link.sequence == self._last_sequence:
            return self._last_reply
        pipeline, size = self.node.detector.pipeline, len(payload) - 2
        if size < 0 or payload[0] > 1 or not 2 <= payload[1] <= 3 or size % (payload[1] * pipeline.channels):
            return _BAD_PAYLOAD
        words = size // payload[1]
        wire.widen(self._frames, payload, payload[1], 2, words)
        if payload[0]:
            pipeline.reset()
        began = time.ticks_us()
        taken = pipeline.push(self._frames, 0, words // pipeline.channels)
        reply = struct.pack("<HI", taken, max(time.ticks_diff(time.ticks_us(), began), 0))
        self._last_reply = reply + bytes(pipeline.values) if pipeline.ready else reply
        self._last_sequence = self.link.sequence
        return self._last_reply

    def _other(self, kind: str, payload: memoryview) -> "bytes | int":
        node = self.node
        if kind not in "HBEWCF":
            return _UNKNOWN_TYPE
        if len(payload) != (1 if kind == "W" else 5 if kind == "F" else 0):
            return _BAD_PAYLOAD
        if kind in "BC" and not node.detector.name:
            return _NO_MODEL
        if kind == "H":
            return self._hello()
        if kind == "F":
            return self._file(*struct.unpack("<BI", payload))
        if kind == "B":
            if not self.testing:
                node.pause()
            node.detector.open()
            self.testing, self._last_sequence = True, -1
        elif kind == "C":
            node.cue()
        else:
            self._end_test()
            self.watched = payload[0] if kind == "W" else self.watched
        return b""

    def _hello(self) -> bytes:
        gc.collect()
        details = self.node.status()
        details.update(free_bytes=gc.mem_free(), viper=not kernels.slow)
        header = struct.pack("<BHIHH", _VERSION, self._longest, *self.node.detector.shape())
        return header + json.dumps(details).encode()

    def _file(self, number: int, offset: int) -> "bytes | int":
        paths = (self.node.release_path,) + self.node.journal.paths
        if number >= len(paths) or offset >> 24:
            return _BAD_PAYLOAD
        try:
            with open(paths[number], "rb") as file:
                file.seek(offset)
                return file.read(_FILE_CHUNK)
        except OSError:
            return b""
