from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, softmax

from bandwatch.core import Pipeline, pack, run_on_table, table_input
from bandwatch.core.stages.codes import Codes
from bandwatch.core.stages.linear import Linear
from bandwatch.core.stages.net import Net
from bandwatch.core.stages.quadratic import Quadratic
from bandwatch.core.stages.sigmoid import PROBABILITY_ONE, Sigmoid
from bandwatch.core.stages.table import Table
from bandwatch.errors import InputError
from support.twins import assert_twins_agree, run_micropython

BIG = 2**29 - 1
LAYER = Linear(((16384, -16384, 900), (-16384, -16384, -16384), (3, 40, -7)), (-700, BIG, 90), 5)
QUADRATIC = Quadratic(
    (-32768, 32767, 40),
    (0, 9, 7),
    ((0, 65535, *[0] * 7), (0, 0, 0, -65535, *[0] * 5), (900, -40, 7, 30, -600, 20000, 5, -3000, 800)),
    (BIG, -BIG, 1234),
    9,
)
AT_THE_LIMITS = {
    "net": [Net(LAYER, LAYER), Sigmoid(0.02)],
    "codes": [Codes(3, LAYER), Sigmoid(4096)],
    "quadratic": [QUADRATIC, Sigmoid(11.09, -700000)],
    "one score": [Linear(((64, 0, 0),), (0,), 0), Sigmoid(0.7, -1.5)],
}
BEYOND_THEM = [
    [Net(LAYER, replace(LAYER, shift=25))],
    [Net(replace(LAYER, biases=(0, BIG + 1, 0)), LAYER)],
    [Net(Linear(((1, 1, 1),) * 65, (0,) * 65, 0), Linear(((1,) * 65,), (0,), 0))],
    [Codes(4, LAYER)],
    [Codes(2, Linear(((0, 16385, 0),), (0,), 0))],
    [replace(QUADRATIC, weights=((1, 65535, *[0] * 7),) * 3)],
    [replace(QUADRATIC, downs=(0, -1, 0))],
    [replace(QUADRATIC, centres=(0, 0, 32768))],
    [LAYER, Sigmoid(1, 1e6)],
]


def packed(stages):
    return pack(table_input(3), [Table(), *stages]).data


@pytest.mark.parametrize("name", AT_THE_LIMITS)
def test_every_runtime_gives_the_same_bits(name):
    rng = np.random.default_rng(0)
    rows = [
        rng.choice([-32768, 0, 32767], (100, 4)),
        rng.integers(-32768, 32768, (400, 4)) >> rng.integers(14, size=(400, 1)),
    ]
    values = assert_twins_agree(packed(AT_THE_LIMITS[name]), np.concatenate(rows))
    assert len(np.unique(values[:, 4:])) > 50


@pytest.mark.parametrize("stages", BEYOND_THEM)
def test_both_runtimes_refuse_what_could_overflow(stages):
    with pytest.raises(InputError, match="out of range"):
        Pipeline(packed(stages))
    with pytest.raises(AssertionError, match="out of range"):
        run_micropython(packed(stages), np.zeros((1, 4)))


@given(st.floats(0, 30), st.floats(-5, 5), st.integers(1, 6))
def test_probabilities_are_within_a_thousandth(slope, offset, count):
    scores = np.random.default_rng(count).integers(-700, 700, (200, count))
    got = run_on_table([Sigmoid(slope, offset)], scores, role="score")["probability"] / PROBABILITY_ONE
    odds = slope * scores / 256 + offset
    np.testing.assert_allclose(got, expit(odds) if count == 1 else softmax(odds, axis=1), atol=0.0012)


def test_a_higher_score_never_gets_a_lower_probability():
    got = run_on_table([Sigmoid(0.5)], np.arange(-32768, 32768)[:, None], role="score")["probability"][:, 0]
    assert (got[0], got[32768], got[-1]) == (0, PROBABILITY_ONE // 2, PROBABILITY_ONE)
    assert np.diff(got).min() == 0
