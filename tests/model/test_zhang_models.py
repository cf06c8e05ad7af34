import numpy as np
import pytest

from bandwatch.errors import InputError
from bandwatch.model import Model
from support.models import burst_recording
from support.twins import assert_twins_agree
from support.zhang_models import HOST_ONLY, MODELS

ALL = {**MODELS, "rbf": HOST_ONLY}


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


def test_the_rbf_svm_is_refused_a_board_with_the_reason():
    with pytest.raises(InputError, match=r"support vectors.*--classifier svm2"):
        _ = HOST_ONLY.packed
