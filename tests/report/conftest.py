"""Pages take seconds to make, so the tests share them."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace

import numpy as np
import pytest

from bandwatch import cli
from support.pages import ReadPage
from support.rhythm_trials import planted

CLASSES = ["<script>document.title='ran'</script>", "_hidden", "$x$ \"q\" 'r' 左手"]
CHANNELS = ["<img src=x onerror=alert(1)>", "_ось $\\bad$", "電極" + "W" * 60]


def _execute(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = cli.execute([*map(str, arguments), "--json"])
    assert status == 0, err.getvalue()
    return json.loads(out.getvalue()), err.getvalue()


def _demo(task, folder):
    found, err = _execute("demo", "--task", task, "--out", folder)
    return SimpleNamespace(found=found, err=err, folder=folder, page=ReadPage(folder / f"{task}.html"))


@pytest.fixture(scope="session")
def eeg_demo(tmp_path_factory):
    return _demo("detect", tmp_path_factory.mktemp("demo") / "my demo")


@pytest.fixture(scope="session")
def bearing_demo(tmp_path_factory):
    return _demo("health", tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def odd_names(tmp_path_factory):
    """A classifier of three classes, in which every name looks like markup, mathematics or a mistake."""
    folder = tmp_path_factory.mktemp("odd")
    trials, _ = planted(36, classes=3)
    data, model, page = folder / "a&b <i>'s.npz", folder / "model.json", folder / "page.html"
    np.savez(data, X=trials, y=np.resize(CLASSES, 36), channels=CHANNELS, fs=100)
    options = ["--max-features", 2, "--folds", 2, "--classifier", "lda", "--board", "esp32"]
    found, err = _execute("train", "classify", data, *options, "-o", model, "--report", page)
    names = {"classes": CLASSES, "channels": CHANNELS}
    return SimpleNamespace(found=found, err=err, data=data, model=model, page=ReadPage(page), **names)


@pytest.fixture(scope="session")
def compared(odd_names):
    page, plot = (odd_names.data.with_name(name) for name in ("compared.html", "compared.png"))
    options = ["--methods", "lda,tangent-space", "--max-features", 2, "--folds", 2, "--jobs", 1]
    found, err = _execute("compare", "classify", odd_names.data, *options, "--report", page, "--plot", plot)
    return SimpleNamespace(found=found, err=err, plot=plot, page=ReadPage(page))
