from dataclasses import replace

import numpy as np
import pytest

from bandwatch.core import Pipeline
from bandwatch.core.stages.windows import Windows
from bandwatch.exporters.vectors import known_answers
from support.models import burst_model


@pytest.mark.parametrize(
    "source",
    [Windows(128, 64), Windows(128, 7, shift=8, flat_tolerance=50), Windows(64, 64, rails=(0, 1023))],
)
def test_the_noise_counts_as_a_good_signal_and_moves_the_features(source):
    model = burst_model()
    model = replace(model, stages=(source, *model.stages[1:]))
    answers = known_answers(model)
    values = np.array(answers.values)
    np.testing.assert_array_equal(Pipeline(model.packed.data).push(answers.signal(2)), values)
    assert not values[:, 0].any()
    assert len(np.unique(values[:, model.layout.roles["feature"]], axis=0)) == 3
