"""Driving a simulated board from outside, as a user's own tools would."""

import json
import os
import random
import select
import subprocess
import sys
import threading
import time
import tty
from contextlib import closing, contextmanager

from bandwatch.board import monitor, read_log

PATIENCE_S = 120
LOAD = "import bandwatch_boot, gc, time\nnode = bandwatch_boot.load()\n"


def mpremote(port, *commands):
    done = subprocess.run(
        [sys.executable, "-m", "mpremote", "connect", port, *map(str, commands)],
        capture_output=True,
        text=True,
        errors="replace",
        timeout=4 * PATIENCE_S,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout


def on_board(port, code):
    """Run `code`, and return what it left in `result`."""
    output = mpremote(port, "exec", f"{code}\nimport json\nprint('\\nresult', json.dumps(result))")
    return json.loads(output.rpartition("result ")[2])


def write_file(port, path, text):
    mpremote(port, "exec", f"with open({path!r}, 'w') as file: file.write({text!r})", "+", "reset")


def events_until(port, done):
    """What `monitor` gives, up to the first event that `done` accepts."""
    seen = []
    with closing(monitor(port, PATIENCE_S)) as events:
        for event in events:
            seen.append(event)
            if done(event):
                return seen
    raise AssertionError(f"it never came; the last were {seen[-5:]}")


def of_kind(kind, events):
    return [event for event in events if event["event"] == kind]


def log_with(port, kind, count=1):
    """The log and the node's state, once it holds `count` events of a kind."""
    deadline = time.monotonic() + PATIENCE_S
    while len(of_kind(kind, (found := read_log(port))[0])) < count:
        assert time.monotonic() < deadline, found
        time.sleep(0.1)
    return found


@contextmanager
def device(serve):
    """A port whose other end is `serve(descriptor, stopping)`, in a thread."""
    near, far = os.openpty()
    tty.setraw(far)
    os.set_blocking(near, False)
    stopping = threading.Event()
    thread = threading.Thread(target=serve, args=(near, stopping), daemon=True)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        stopping.set()
        thread.join()
        os.close(near)
        os.close(far)


def cable(port, to_board=bytes, to_host=bytes):
    """Another port for the same board, with each burst of bytes passed through a function."""

    def serve(near, stopping):
        board = os.open(port, os.O_RDWR | os.O_NOCTTY)
        while not stopping.is_set():
            for end in select.select([near, board], [], [], 0.02)[0]:
                other, spoil = (board, to_board) if end == near else (near, to_host)
                os.write(other, spoil(os.read(end, 4096)))
        os.close(board)

    return device(serve)


def noise(rate, seed):
    """Drops, flips or doubles each byte with this probability."""
    rng = random.Random(seed)

    def spoil(data):
        out = bytearray()
        for byte in data:
            faults = ([], [byte ^ 1 << rng.randrange(8)], [byte, byte])
            out.extend(rng.choice(faults) if rng.random() < rate else [byte])
        return bytes(out)

    return spoil
