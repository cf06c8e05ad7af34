"""Record, train, flash, alarm: the user's own commands, through a simulated chip."""

import shutil

from bandwatch.board import SimulatedBoard
from support.boards import events_until, of_kind
from support.wearer import FS, eeg


def test_the_whole_circle(command, flashed_image, tmp_path):
    image, data, model = shutil.copy(flashed_image, tmp_path), tmp_path / "data", tmp_path / "eeg.json"

    def run(*arguments):
        return command(*arguments, "--json").json

    with SimulatedBoard(image=image, play=eeg(200, 0, seizure_from=200), speed=40) as board:
        run("flash", "--port", board.port, "--sensor", "ads1299", "--fs", FS, "--inputs", "1,2")
        for take in range(3):
            assert (
                run("record", "-o", data / f"{take}a.edf", "--port", board.port, "--seconds", 30)["lost"] == 0
            )
    with SimulatedBoard(image=image, play=eeg(60, 1, seizure_from=0), speed=40) as board:
        for take in range(3):
            run(
                "record",
                "-o",
                data / f"{take}b.edf",
                "--port",
                board.port,
                "--seconds",
                15,
                "--label",
                "seizure",
            )
    assert run("train", "detect", data, "--electrodes", 1, "--jobs", 1, "-o", model)["channels"] == ["ch2"]

    with SimulatedBoard(image=image, play=eeg(60, 2, seizure_from=40), speed=40) as board:
        assert run("flash", model, "--port", board.port)["inputs"] == {"ch2": 2}
        seen = events_until(board.port, lambda event: event["event"] == "alarm")
        assert 40 <= of_kind("alarm", seen)[0]["uptime_s"] % 60 <= 55 and 1 in board.levels(15)
        assert run("verify", model, data, "--port", board.port)["mismatches"] == 0
