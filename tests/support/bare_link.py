"""The frames of docs/protocol.md, written from that page alone, to test the C firmware against."""

import re
import struct
import zlib

import numpy as np
import serial


def frame(kind, sequence, payload=b""):
    body = struct.pack("<cBH", kind, sequence % 256, len(payload)) + payload
    body += struct.pack("<I", zlib.crc32(body))
    return b"~" + re.sub(b"[\1-\5\n\r}~]", lambda found: bytes([0x7D, found.group()[0] ^ 0x20]), body) + b"~"


def replies(wire):
    """(type, sequence, payload) of each frame, all of which must be sound."""
    parsed = []
    for escaped in filter(None, wire.split(b"~")):
        body = re.sub(b"}(.)", lambda found: bytes([found.group(1)[0] ^ 0x20]), escaped, flags=re.DOTALL)
        parsed.append((body[:1], body[1], body[4:-4]))
        assert frame(*parsed[-1]) == b"~" + escaped + b"~"
    return parsed


def samples(frames, width=3, reset=0):
    return bytes([reset, width]) + np.asarray(frames, "<i4").reshape(-1, 1).view("u1")[:, :width].tobytes()


def stream(port, frames):
    """The values that the node at `port` gives for frames x channels of 24-bit counts."""
    rows, sequence, most = [], 0, 1022 // (3 * frames.shape[1])
    with serial.Serial(port, timeout=60) as line:

        def ask(kind, payload=b""):
            line.write(frame(kind, sequence, payload))
            [(answer, _, reply)] = replies(line.read(1) + line.read_until(b"~"))
            assert answer == kind.lower(), reply
            return reply

        ask(b"B")
        while len(frames):
            sequence += 1
            reply = ask(b"S", samples(frames[:most]))
            frames = frames[int.from_bytes(reply[:2], "little") :]
            rows += [np.frombuffer(reply[6:], "<i2")] * (len(reply) > 6)
    return np.array(rows)
