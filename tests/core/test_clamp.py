import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bandwatch.core import pack, run_on_table, table_input
from bandwatch.core.stages.clamp import Clamp
from bandwatch.core.stages.table import Table
from bandwatch.errors import InputError
from support.twins import assert_twins_agree

LEVELS = st.integers(-32768, 32767)


@given(st.lists(st.tuples(LEVELS, LEVELS, LEVELS), min_size=1, max_size=8))
def test_it_clips_as_numpy_does(columns):
    values, one, other = np.transpose(columns)
    lows, highs = np.minimum(one, other), np.maximum(one, other)
    clamped = run_on_table([Clamp(tuple(lows.tolist()), tuple(highs.tolist()))], [values])["feature"]
    np.testing.assert_array_equal(clamped[0], np.clip(values, lows, highs))


def test_every_runtime_gives_the_same_bits():
    stage = Clamp((-32768, -900, 7), (32767, 12000, 7))
    features = np.random.default_rng(0).integers(-32768, 32768, (200, 3))
    features[:2] = [[-32768], [32767]]
    assert_twins_agree(pack(table_input(3), [Table(), stage]).data, np.pad(features, ((0, 0), (1, 0))))


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        (Clamp((2,), (1,)), "out of range"),
        (Clamp((-32769,), (0,)), "out of range"),
        (Clamp((0,), (32768,)), "out of range"),
        (Clamp((0, 0), (1, 1)), "do not match its features"),
        (Clamp((0,), ()), "do not match its features"),
    ],
)
def test_impossible_ranges_are_refused(stage, message):
    with pytest.raises(InputError, match=message):
        run_on_table([stage], [[1]])
