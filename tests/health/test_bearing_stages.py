"""The bearing stages against SciPy, ordpy and NumPy, and their twins against each other."""

import itertools
import math
from dataclasses import replace

import numpy as np
import ordpy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.distance import jensenshannon

from bandwatch.core import Input, Pipeline, pack, run_on_table, table_input
from bandwatch.core.stages.bands import DB_A_COUNT
from bandwatch.core.stages.faults import Faults, Line
from bandwatch.core.stages.osd import SHARE_ONE, Osd
from bandwatch.core.stages.records import STOPPED, TAPS, Records, rms_of
from bandwatch.core.stages.table import Table
from bandwatch.core.stages.watch import Limit, Watch
from bandwatch.errors import InputError
from support.bearing_models import bearing_model, bearing_records, frames_of
from support.twins import assert_twins_agree

SIGNAL = Input(16000.0, ("a",))


def noise(length, rms=300, seed=0):
    return np.rint(np.random.default_rng(seed).normal(0, rms, (length, 1))).astype(np.int32)


def run(stages, frames):
    pipeline = Pipeline(pack(SIGNAL, stages).data)
    return pipeline, pipeline.push(frames)


def pattern_counts(source, frames):
    return np.frombuffer(run([source], frames)[0].state(0), np.int32)[: math.factorial(source.order)]


def exact_envelope(frames):
    """The squared envelope in whole numbers, as the docs define it."""
    offset = rest = 0
    centred = []
    for at, level in enumerate(frames[:, 0].tolist()):
        move, rest = divmod(rest + level - offset, 2 ** min((at + 1).bit_length() - 1, 8))
        offset += move
        centred.append(level - offset)
    taps = np.zeros(31, int)
    taps[16::2], taps[14::-2] = TAPS, -np.array(TAPS)
    turned = (np.convolve(centred, taps, "valid") + 2**13) >> 14
    return np.array(centred[15:-15]) ** 2 + turned**2


def shares_by_ordpy(envelope, order, delay):
    """ordpy lists positions by rising value; their inverse is the ranks."""
    patterns, shares = ordpy.ordinal_distribution(envelope, dx=order, taux=delay)
    found = {tuple(np.argsort(pattern)): share for pattern, share in zip(patterns, shares, strict=True)}
    return np.array([found.get(ranks, 0.0) for ranks in itertools.permutations(range(order))])


@given(st.integers(3, 6), st.integers(1, 70), st.integers(0, 99))
def test_patterns_are_those_of_ordpy(order, delay, seed):
    frames = noise(500, 3000, seed) + 70000
    counts = pattern_counts(Records(500, order=order, delay=delay), frames)
    assert counts.sum() == 500 - 30 - (order - 1) * delay
    np.testing.assert_allclose(counts / counts.sum(), shares_by_ordpy(exact_envelope(frames), order, delay))


def test_of_equal_values_the_earlier_ranks_lower():
    frames = noise(2000, rms=0.6)
    windows = np.lib.stride_tricks.sliding_window_view(exact_envelope(frames), 4)
    assert (np.diff(windows) == 0).mean() > 0.2
    ranks = [tuple(row) for row in np.argsort(np.argsort(windows, kind="stable")).tolist()]
    expected = [ranks.count(pattern) for pattern in itertools.permutations(range(4))]
    assert pattern_counts(Records(2000, order=4), frames).tolist() == expected


def test_the_envelope_is_scipys_within_the_filters_band():
    band = signal.lfilter(*signal.butter(6, [0.2, 0.8], "bandpass"), noise(1024, 2000)[:, 0])
    pipeline, _ = run([Records(1024, points=1024)], np.rint(band)[:, None])
    envelope = np.frombuffer(pipeline.state(0), np.int16)[:1024]
    expected = np.abs(signal.hilbert(band))
    assert np.abs(envelope[315:915] - expected[300:900]).max() < 0.03 * expected.mean()


@pytest.mark.parametrize(
    ("rms", "offset", "shift"), [(20, 0, 0), (3000, -8_000_000, 0), (500_000, 3_000_000, 8)]
)
def test_rms_is_the_standard_deviation_whatever_the_offset(rms, offset, shift):
    frames = noise(8192, rms) + offset
    assert rms_of(run([Records(8192, shift)], frames)[1][0, 1]) == pytest.approx(frames.std(), rel=0.005)


def test_saturation_is_loud_and_not_bad_while_silence_is_stopped():
    frames = np.vstack([noise(256, 2_000_000), noise(256, 3), np.full((256, 1), 500), noise(256, 30)])
    values = run([Records(256, stopped_below=10)], frames)[1]
    assert values[:, 0].tolist() == [0, STOPPED, STOPPED, 0]
    assert rms_of(values[0, 1]) > 16000


@given(
    st.integers(3, 6),
    st.sampled_from([0.0, 0.01, 0.1, 1.0]),
    st.sampled_from([0.05, 1.0]),
    st.integers(0, 99),
)
def test_divergence_is_scipys(order, mixed, evenness, seed):
    source, frames = Records(3000, order=order), noise(3000, seed=seed)
    counts = pattern_counts(source, frames)
    other = np.random.default_rng(seed).dirichlet(np.full(len(counts), evenness))
    reference = np.rint(SHARE_ONE * ((1 - mixed) * counts / counts.sum() + mixed * other)).astype(int)
    bits = 15 if mixed > 0.05 else 21
    found = run([source, Osd(bits, tuple(reference.tolist()))], frames)[1][0, 2]
    expected = np.nan_to_num(jensenshannon(counts, reference)) ** 2 if mixed else 0
    assert found == pytest.approx(expected * 2**bits, rel=0.005, abs=1)


def test_the_learned_reference_is_the_mean_of_the_running_records():
    source = Records(500, stopped_below=10, order=4)
    records = [noise(500, 1 if seed == 2 else 300, seed) for seed in range(9)]
    osd = Osd.learning(source, 6)
    learned = osd.taught(run([source, osd], np.vstack(records))[0].state(1), source).reference
    counts = np.mean([pattern_counts(source, records[at]) for at in (0, 1, 3, 4, 5, 6)], axis=0)
    np.testing.assert_allclose(learned, SHARE_ONE * counts / counts.sum(), atol=3)


@pytest.mark.parametrize("slip", [-0.028, 0, 0.028])
def test_a_fault_line_is_found_within_its_slip(slip):
    strikes = np.arange(16384) * 100 * (1 + slip) / SIGNAL.fs % 1 < 0.1
    frames = np.rint(noise(16384) * (1 + strikes[:, None]))
    faults = Faults((Line("outer", 100), Line("inner", 150), Line("ball", 112)))
    struck, sharing, idle = (
        run([Records(16384, points=1024, stride=16), faults], frames)[1][0, 2:] * DB_A_COUNT
    )
    assert struck > 18 and sharing < struck - 7 and idle < 7


def taught(values, **settings):
    watch = Watch((Limit(least_margin=settings.pop("least_margin", 0)),), learn=len(values), **settings)
    pipeline = Pipeline(pack(table_input(1), [Table(), watch]).data)
    pipeline.push(np.column_stack([np.zeros(len(values)), values]))
    return watch.taught(pipeline.state(1)).limits[0]


@given(
    st.integers(5, 400), st.integers(-9000, 9000), st.sampled_from([5, 60, 2500]), st.sampled_from([0, 0.7])
)
def test_the_threshold_is_the_mean_plus_six_deviations(count, mean, spread, smoothing):
    values = np.rint(np.random.default_rng(count).normal(mean, spread, count + 2))
    kept = values[2:]
    smoothed = signal.lfilter([1 - smoothing], [1, -smoothing], kept - kept[0])
    deviation = max(smoothed.std(), kept.std() * math.sqrt((1 - smoothing) / (1 + smoothing)))
    limit = taught(values, smoothing=smoothing, settle=2)
    assert limit.mean == pytest.approx(kept.mean(), abs=0.5)
    assert limit.threshold - limit.mean == pytest.approx(6 * deviation, rel=0.002, abs=4)


def test_a_constant_index_gets_the_least_margin():
    assert taught([100] * 9, least_margin=36) == Limit(100, 136, 36)


def watched(values, quality=0, **settings):
    outputs = run_on_table([Watch((Limit(0, 100),), **settings)], np.array(values)[:, None], quality)
    return {role: column[:, 0].tolist() for role, column in outputs.items()}


def test_smoothing_is_one_pole():
    values = np.random.default_rng(0).integers(-250, 250, 200)
    expected = signal.lfilter([0.3], [1, -0.7], values)
    np.testing.assert_allclose(watched(values, smoothing=0.7)["feature"], expected, atol=0.6)


def test_a_run_alarms_once_and_outlasts_a_stop():
    quality = [0, 0, 0, 0, STOPPED, 0, 0, 0, 0]
    found = watched([101, 101, 100, 101, 0, 101, 101, 101, 0], quality, persistence=3)
    assert found["run"] == [1, 2, 0, 1, 1, 2, 3, 4, 0]
    assert np.flatnonzero(found["alarm"]).tolist() == [6]


def test_a_knock_leaves_no_echo():
    assert max(watched([0, 32767] + [0] * 30, smoothing=0.7)["run"]) == 1


@pytest.mark.parametrize("learns", [False, True])
def test_twins_agree_from_health_to_failure(learns):
    model = bearing_model(learns)
    values = assert_twins_agree(model.packed.data, frames_of(model, bearing_records()))
    assert values[:, model.layout.roles["alarm"]].any() and values[3, 0] == STOPPED


@pytest.mark.parametrize(("order", "delay", "stride"), [(0, 1, 1), (3, 70, 3), (5, 2, 1), (6, 5, 4)])
def test_twins_agree_on_the_worst_signals(order, delay, stride):
    source = Records(301, shift=delay % 3, order=order, delay=delay, points=64 * bool(order), stride=stride)
    square = np.where(np.arange(301) % 32 < 16, 2**30 - 1, -(2**30))[:, None]
    records = [noise(301, 2), square, noise(301, 4e6), np.zeros((301, 1)), noise(301, 9000), -square // 2**14]
    front = [Osd(20, learn=4), Faults((Line("outer", 1200 / stride),))] if order else []
    watch = Watch((Limit(),) * (1 + len(front)), 0.99, learn=4, sigmas=100 if order % 2 else 0.5)
    assert_twins_agree(pack(SIGNAL, [source, *front, watch]).data, np.vstack(records * 2))


def test_twins_agree_on_the_widest_indices():
    values = np.random.default_rng(1).choice([-32768, 32767, 0], (60, 2)) // [1, 100]
    watch = Watch((Limit(), Limit()), 0.5, learn=30, sigmas=0.5)
    assert_twins_agree(pack(table_input(2), [Table(), watch]).data, np.column_stack([np.zeros(60), values]))


@given(st.integers(1, 200))
def test_blocks_of_any_size_give_the_same(block):
    stages, frames = [Records(333, order=4, delay=3, points=64, stride=5), Osd(15, learn=2)], noise(999)
    whole, expected = run(stages, frames)
    pieces = Pipeline(pack(SIGNAL, stages).data)
    found = np.vstack([pieces.push(frames[at : at + block]) for at in range(0, 999, block)])
    assert found.tolist() == expected.tolist() and pieces.state(0)[:224] == whole.state(0)[:224]


def test_the_state_at_order_four_is_under_two_kilobytes_for_any_record():
    source = Records(2**20, order=4)
    stages = [source, Osd.learning(source, 200), Watch((Limit(), Limit()), learn=200)]
    assert run(stages, noise(1))[0].memory_bytes < 2000


GOOD = Records(256, order=3, points=64, stride=4)


@pytest.mark.parametrize(
    "stages",
    [
        [replace(GOOD, order=7)],
        [replace(GOOD, delay=113)],
        [replace(GOOD, stride=5)],
        [replace(GOOD, points=96, stride=1)],
        [GOOD, Osd(15, (SHARE_ONE,) * 6)],
        [GOOD, Osd(15, (1,) * 24)],
        [GOOD, Faults((Line("outer", 700),))],
        [GOOD, Watch((Limit(5, 4),))],
        [GOOD, Watch((Limit(),), learn=3, settle=3)],
        [GOOD, Watch((Limit(), Limit()))],
    ],
)
def test_unsafe_settings_are_refused(stages):
    with pytest.raises(InputError, match="out of range"):
        run(stages, noise(1))
