import itertools
import shutil
import sys
from contextlib import ExitStack

import numpy as np
import pytest

from bandwatch.board import SimulatedBoard, flash
from support.models import FS, burst_model, burst_recording
from support.twins import micropython


@pytest.fixture(scope="package", autouse=True)
def cached_bytecode(tmp_path_factory):
    """mpremote starts hundreds of times here. Where bytecode is not kept, most of that is compiling."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield


@pytest.fixture(scope="session")
def flashed_image(tmp_path_factory):
    """The flash of a board that holds `burst_model()` and no sensor."""
    micropython()
    image = tmp_path_factory.mktemp("board") / "flash"
    with SimulatedBoard(image=image) as board:
        flash(burst_model(), board.port)
    return image


@pytest.fixture
def start(flashed_image, tmp_path):
    """Starts simulated boards from a copy of that flash, which saves installing the runtime each time."""
    copies = (tmp_path / f"flash-{number}" for number in itertools.count())
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            SimulatedBoard(*arguments, image=shutil.copy(flashed_image, next(copies)), **options)
        )


@pytest.fixture
def files(tmp_path):
    """`burst_model()` and `burst_recording()`, as a user has them."""
    model, data = tmp_path / "burst.json", tmp_path / "burst.csv"
    burst_model().save(model)
    samples = burst_recording().samples
    table = np.vstack([np.arange(samples.shape[1]) / FS, samples]).T
    np.savetxt(data, table, "%.8f", ",", header="time (s),C3 (uV),C4 (uV)", comments="")
    return model, data
