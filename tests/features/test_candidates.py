import numpy as np
import pytest

from bandwatch.core import Input, Pipeline, pack
from bandwatch.core.stages import amplitude, correlation, wavelet
from bandwatch.core.stages.bands import LOG_ONE
from bandwatch.core.stages.windows import Windows
from bandwatch.errors import InputError, Notice
from bandwatch.features import band_sets
from bandwatch.features.bank import Bank
from bandwatch.features.candidates import Candidates, front_ends
from bandwatch.features.scaling import choose_input
from bandwatch.recordings import Recording
from support.signals import coloured_noise

SIGNAL = Input(256.0, ("a", "b", "c"))
FRAMES = np.stack([coloured_noise(4000, seed=seed) for seed in range(3)], axis=1).astype(np.int32)


def test_the_papers_eight_bands_give_44_features_of_rank_9():
    features = band_sets.band_features(0, band_sets.standard_bands(256, 512)[1:])
    candidates = Candidates(features)
    table = candidates.table(np.eye(len(candidates.measured), dtype=np.int16))
    assert (len(features), np.linalg.matrix_rank(table)) == (44, 9)


@pytest.mark.parametrize("fs", [5, 20, 100, 173.61, 399.61, 12000])
def test_bands_suit_any_rate(fs):
    bands = band_sets.standard_bands(fs, 256, ())
    assert len(bands) >= 5
    assert 0.8 * fs / 2 < bands[-1][1] <= fs / 2


def test_every_candidate_is_what_a_model_of_it_computes():
    bands = band_sets.standard_bands(256, 256)
    features = [*band_sets.band_features(1, bands), *band_sets.asymmetries(3, bands)]
    features += [*correlation.all_features(3), *wavelet.all_features(3)]
    candidates, source = Candidates(features, band_sets.MAINS), Windows(256, 128)
    levels = Bank(SIGNAL, source, candidates).push(FRAMES)[:, 3:]
    direct = Pipeline(pack(SIGNAL, [source, *front_ends(features, band_sets.MAINS)]).data).push(FRAMES)
    np.testing.assert_array_equal(candidates.table(levels), direct[:, 1:])


def test_the_gain_response_is_what_a_gain_does_to_each_candidate():
    bands = band_sets.standard_bands(256, 256)
    features = [*band_sets.band_features(1, bands), *band_sets.asymmetries(3, bands)]
    features += [*amplitude.all_features(3), *correlation.all_features(3), *wavelet.all_features(3)]
    candidates, doublings = Candidates(features), np.array([1, 2, 0])
    before, after = (
        candidates.table(Bank(SIGNAL, Windows(256, 128), candidates).push(frames)[:, 3:]).mean(axis=0)
        for frames in (FRAMES // 4, FRAMES // 4 << doublings.astype(np.int32))
    )
    expected = 2 * LOG_ONE * doublings @ candidates.gain_response(3)
    np.testing.assert_allclose(after - before, expected, atol=LOG_ONE / 8)


def test_a_flat_channel_spoils_no_other():
    features = [feature for channel in range(3) for feature in band_sets.band_features(channel, [(4, 8)])]
    values = Bank(SIGNAL, Windows(256, 128), Candidates(features)).push(FRAMES * np.int32([1, 0, 1]))
    assert values[:, :3].any(axis=0).tolist() == [False, True, False]


@pytest.mark.parametrize(("gain", "offset"), [(1e-9, 0), (0.013, 6e4), (1e4, -3e9)])
def test_any_unit_and_offset_keeps_its_precision_and_headroom(gain, offset):
    samples = FRAMES.T * gain + offset + gain / 3
    signal, shift = choose_input([Recording.from_array(samples, 256)], 256)
    counts = signal.to_counts(samples)
    assert np.abs(counts * signal.scale - samples.T).max() <= signal.scale
    assert 1000 < np.ptp(counts[:256] >> shift, axis=0).max() < 2**16 / 4


def test_a_count_is_the_converters_step():
    assert choose_input([Recording.from_array(FRAMES.T * 0.25, 256, step=0.25)], 256)[0].scale == 0.25


def test_dead_channels_are_left_out():
    with pytest.warns(Notice, match="ch2, ch3"):
        signal, _ = choose_input([Recording.from_array(FRAMES.T * [[1], [0], [np.nan]], 256)], 256)
    assert signal.channels == ("ch1",)
    with pytest.raises(InputError, match="flat"):
        choose_input([Recording.from_array(np.ones(999), 256)], 256)


def test_scattered_missing_samples_cost_no_channel_and_hardly_move_the_scale():
    holed = FRAMES.T.astype(float)
    holed[1, ::50] = np.nan
    whole, found = (choose_input([Recording.from_array(each, 256)], 256) for each in (FRAMES.T, holed))
    assert found == whole
