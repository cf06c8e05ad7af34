import json
import zlib
from pathlib import Path

import numpy as np
import pytest

from bandwatch.core import open_pipeline
from bandwatch.errors import InputError
from bandwatch.model import Model
from support.models import burst_recording
from support.twins import assert_twins_agree
from support.zhang_models import HOST_ONLY, MODELS

ALL = {**MODELS, "rbf": HOST_ONLY}
FROZEN = Path(__file__).parents[1] / "frozen" / "zhang-stages-1.jsonl"


@pytest.mark.parametrize("name", ALL)
def test_a_saved_model_finds_the_burst(name, tmp_path):
    ALL[name].save(tmp_path / "model.json")
    model = Model.load(tmp_path / "model.json")
    assert model == ALL[name]
    result = model.run(burst_recording())
    called = result.end_s[result["class"][:, 0] > 0]
    assert 20 < called.min() < 22 and 29 < called.max() < 33
    assert len(result.alarms) == (name != "codes")
    assert np.ptp(result["probability"][:, 0]) > 5000


@pytest.mark.parametrize("name", MODELS)
def test_every_runtime_runs_the_model_alike(name):
    model = MODELS[name]
    assert_twins_agree(model.packed.data, model.input.to_counts(burst_recording().read(2200, 3000)))


def checksum_of_values(model):
    frames = (np.arange(4000) ** 3 % 20011).reshape(-1, 2) * np.repeat([1, 3], 1000)[:, None]
    return zlib.crc32(open_pipeline(model.input, model.stages).push(frames).astype("<i2").tobytes())


@pytest.mark.parametrize("line", FROZEN.read_text().splitlines(), ids=lambda line: json.loads(line)["name"])
def test_a_file_from_the_first_release_gives_the_values_that_it_gave(line, tmp_path):
    frozen = json.loads(line)
    (tmp_path / "model.json").write_text(json.dumps(frozen["model"]))
    assert checksum_of_values(Model.load(tmp_path / "model.json")) == frozen["values"]


def test_the_rbf_svm_is_refused_a_board_with_the_reason():
    with pytest.raises(InputError, match=r"support vectors.*--classifier svm2"):
        _ = HOST_ONLY.packed
