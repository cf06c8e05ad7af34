import numpy as np
import pytest

from bandwatch.core import Input, Pipeline, pack
from bandwatch.core.stage import CLIPPED, FLAT
from bandwatch.core.stages.bands import Band, BandFeature, Bands
from bandwatch.core.stages.windows import Windows
from support.signals import coloured_noise


def run(counts, **settings):
    stages = [Windows(128, 64, **settings), Bands((BandFeature(Band(0, 4, 40)),))]
    return Pipeline(pack(Input(128.0, ("a",)), stages).data).push(np.asarray(counts)[:, None])


@pytest.mark.parametrize("offset", [-8_000_000, -32768, 31000, 8_000_000])
def test_an_electrode_offset_changes_no_bit(offset):
    noise = coloured_noise(1000)
    np.testing.assert_array_equal(run(noise + offset), run(noise))


def test_drift_through_the_whole_range_never_clips():
    assert not run(coloured_noise(40000) + np.arange(40000) * 200 - 4_000_000)[:, 0].any()


def test_an_electrode_pop_is_flagged_and_soon_forgotten():
    noise = coloured_noise(2000)
    popped, clean = run(noise + 3_000_000 * (np.arange(2000) >= 670)), run(noise)
    differ = (popped != clean).any(axis=1)
    assert 2 <= differ.sum() <= 5
    assert (popped[differ, 0] & CLIPPED).all()


def test_a_dropout_flags_the_windows_that_it_touches():
    noise = coloured_noise(1280)
    noise[500:700] = 12
    assert np.flatnonzero(run(noise)[:, 0] == FLAT).tolist() == [7, 8, 9, 10]


def test_converter_noise_counts_as_flat_within_the_tolerance():
    noise = coloured_noise(512, slope=0, peak=2)
    assert not run(noise)[:, 0].any()
    assert (run(noise, flat_tolerance=4)[:, 0] == FLAT).all()


def test_the_rails_flag_clipping_but_not_a_single_touch():
    noise = coloured_noise(1024, slope=0, peak=2047)
    assert not run(noise, rails=(-2047, 2047))[:, 0].any()
    assert (run(np.clip(noise * 8, -2047, 2047), rails=(-2047, 2047))[:, 0] == CLIPPED).all()
