import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from bandwatch import cli

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--port", default="sim", help="serial port of a physical board; its model is replaced")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not os.environ.get("BANDWATCH_DATA"):
        pytest.skip("BANDWATCH_DATA is not set to the folder of public recordings")
    return Path(os.environ["BANDWATCH_DATA"])


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def command(capsys):
    """Run a bandwatch command in this process, which saves importing SciPy each time."""

    def run(*arguments):
        capsys.readouterr()
        status = cli.execute([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
