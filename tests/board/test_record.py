import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pyedflib
import pytest
from scipy.io import wavfile

from bandwatch.board import flash, record
from bandwatch.board.capture.edf import EdfWriter
from bandwatch.board.capture.streams import Signal
from bandwatch.errors import BoardError
from bandwatch.recordings import Event, read
from support.boards import PATIENCE_S, device
from support.models import burst_recording

pytestmark = pytest.mark.filterwarnings("ignore::bandwatch.errors.Notice")
ROWS = np.random.default_rng(0).normal(0, 50, (300, 3)).round(2)


def sketch(lines, rate=None):
    """A device that prints lines once it has been spoken to, so that none is missed."""

    def serve(near, stopping):
        os.set_blocking(near, True)
        os.read(near, 1)
        began = time.monotonic()
        for number, line in enumerate(lines):
            if rate and stopping.wait(began + number / rate - time.monotonic()):
                return
            os.write(near, line.encode() + b"\r\n")

    return device(serve)


@pytest.mark.parametrize("suffix", ["edf", "bdf", "wav", "csv"])
def test_lines_of_numbers_in_each_format(tmp_path, command, suffix):
    path = tmp_path / f"take.{suffix}"
    with sketch(["Booting v1.2", "x\ty\tz", *("\t".join(map(str, row)) for row in ROWS)]) as port:
        options = ("--fs", 100, "--seconds", 3, "--unit", "mg", "--label", "pump on", "--json")
        assert command("record", "-o", path, "--port", port, *options).json["samples"] == 300
    [taken] = read(path)
    assert (taken.fs, taken.events) == (100, (Event(0, 3, "pump on"),))
    np.testing.assert_allclose(taken.samples, ROWS.T, atol=0.04 if suffix == "edf" else 1e-3)
    if suffix == "wav":
        np.testing.assert_array_equal(wavfile.read(path)[1], ROWS.astype("f4"))
    else:
        assert (taken.channels, taken.unit) == (("x", "y", "z"), "mg")
    refused = command("record", "-o", path, "--port", "absent")
    assert refused.status == 2 and "--force" in refused.err


def test_garbled_lines_are_lost_samples_and_messages_are_not(tmp_path):
    lines = [f"a:{number}, b:{-number}" for number in range(20)]
    lines[10:12] = ["a:1", "battery 97%", "1,,#2"]
    with sketch(lines) as port:
        done = record(tmp_path / "take.csv", port, seconds=2, fs=10)
    assert (done.channels, done.lost) == (("a", "b"), 2)
    assert (tmp_path / "take.csv").read_text().splitlines()[11:14] == [
        "1.00000000,,",
        "1.10000000,,",
        "1.20000000,12,-12",
    ]


def test_an_unstated_rate_is_measured_and_told(tmp_path, command):
    with sketch([f"{number},1" for number in range(9999)], rate=50) as port:
        outcome = command("record", "-o", tmp_path / "take.csv", "--port", port, "--seconds", 1, "--json")
    assert 35 < outcome.json["fs"] < 65 and "taken as the rate" in outcome.err


def test_keys_start_and_end_events(tmp_path):
    presses = iter(["", "s", "x", "", "s", "", "s"])
    with sketch([f"{number % 9}" for number in range(9999)], rate=300) as port:
        done = record(
            tmp_path / "take.edf",
            port,
            seconds=3,
            fs=100,
            keys={"s": "seizure"},
            pressed=lambda: next(presses, ""),
        )
    first, second = read(tmp_path / "take.edf")[0].events
    assert first.label == second.label == "seizure" and len(done.events) == 2
    assert (
        0 < first.onset + first.duration <= second.onset
        and second.onset + second.duration == pytest.approx(3)
    )


@pytest.mark.parametrize(("suffix", "step"), [("edf", 0.02235), ("bdf", 0.02235), ("edf", None)])
def test_edf_follows_a_drifting_signal_and_is_valid_at_every_moment(tmp_path, suffix, step):
    path, rng = tmp_path / f"take.{suffix}", np.random.default_rng(1)
    frames = 0.02235 * np.rint(rng.normal(0, 900, (1740, 2)) + np.outer(np.arange(1740), [0, 150]) + [0, 2e6])
    frames[500:510] = np.nan
    with closing(EdfWriter(path, Signal(("Fp1 é", "O2"), 173.61, "uV", step))) as writer:
        for end in range(290, 1741, 290):
            writer.append(frames[end - 290 : end])
            writer.mark([Event(1, end / 173.61 - 1, "crisis ñ")], end / 173.61)
            with pyedflib.EdfReader(str(path)) as reader:
                got = np.stack([reader.readSignal(0), reader.readSignal(1)], 1)
                labels, fs = reader.readAnnotations()[2].tolist(), reader.getSampleFrequency(0)
            assert (
                len(got) == end // 174 * 174 and fs == pytest.approx(173.61, 1e-6) and labels[0] == "crisis ñ"
            )
    errors = np.nanmax(abs(got - frames), axis=0)
    assert labels[1:] == ["lost"] and errors[0] < (step / 2 if step else 0.03)
    assert errors[1] < (0.02 if suffix == "bdf" else 0.3)


@pytest.mark.parametrize("suffix", ["edf", "wav", "csv"])
def test_a_killed_recording_is_readable(tmp_path, suffix):
    path = tmp_path / f"take.{suffix}"
    with sketch([f"{number % 50},7" for number in range(99999)], rate=500) as port:
        arguments = ["record", "-o", path, "--port", port, "--fs", "100", "--label", "idle"]
        with subprocess.Popen(
            [sys.executable, "-m", "bandwatch", *arguments], stdin=subprocess.DEVNULL
        ) as process:
            deadline = time.monotonic() + PATIENCE_S
            while not (path.exists() and path.stat().st_size > 5000) and time.monotonic() < deadline:
                time.sleep(0.05)
            process.kill()
    [taken] = read(path)
    assert taken.length >= 200 and taken.events[0].label == "idle"
    np.testing.assert_allclose(taken.samples[0], np.arange(taken.length) % 50, atol=1e-6)


def test_a_board_that_restarts_ends_the_recording_and_loses_nothing(start, tmp_path):
    board = start(play=[burst_recording()], speed=20)
    flash(None, board.port, sensor="playback")
    path, cuts = tmp_path / "take.csv", [board.cut_power]

    def cut_once():
        if cuts and path.stat().st_size:
            cuts.pop()()
        return ""

    with pytest.raises(BoardError, match=r"restarted.*holds the first"):
        record(path, board.port, pressed=cut_once)
    assert read(path)[0].channels == ("C3", "C4")


@pytest.fixture
def ctrl_c_works():
    """A job that a script starts in the background inherits an ignored Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_in_the_middle_of_a_write_ends_cleanly(tmp_path, monkeypatch, ctrl_c_works):
    def interrupted(self, offset, data, put=EdfWriter._put):
        signal.raise_signal(signal.SIGINT)
        put(self, offset, data)

    monkeypatch.setattr(EdfWriter, "_put", interrupted)
    with sketch([f"{number % 9}" for number in range(9999)], rate=500) as port:
        done = record(tmp_path / "take.edf", port, fs=100, label="idle")
    [taken] = read(tmp_path / "take.edf")
    np.testing.assert_array_equal(taken.samples[0, : done.samples], np.arange(done.samples) % 9)
