"""The stages after the front end, each against a plain floating-point or literal version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_are

from bandwatch.core import run_on_table
from bandwatch.core.stages.alarm import Alarm
from bandwatch.core.stages.kalman import Kalman
from bandwatch.core.stages.linear import Linear
from bandwatch.core.stages.mean import Mean
from bandwatch.core.stages.threshold import Interval, Threshold
from bandwatch.core.stages.vote import Vote

IDENTITY = Threshold((Interval(0, low=0),))
ADVANCE = np.array([[1.0, 1.0], [0.0, 1.0]])


def column(values):
    return np.asarray(values)[:, None]


@pytest.mark.parametrize("windows", [1, 4, 60, 1000])
def test_kalman_gains_solve_the_riccati_equation(windows):
    kalman = Kalman.over(windows)
    noise_ratio = kalman.slope_gain / np.sqrt(1 - kalman.level_gain)
    push = np.array([[0.5], [1.0]]) * noise_ratio
    covariance = solve_discrete_are(ADVANCE.T, np.array([[1.0], [0.0]]), push @ push.T, np.eye(1))
    gains = covariance[:, 0] / (covariance[0, 0] + 1)
    np.testing.assert_allclose([kalman.level_gain, kalman.slope_gain], gains, rtol=1e-5)


@pytest.mark.parametrize("kalman", [*map(Kalman.over, [1, 4, 60, 1000]), Kalman(0.3)])
def test_kalman_stays_within_a_count_of_floating_point(kalman):
    steps = np.arange(8000)
    measured = np.rint(np.random.default_rng(0).normal(0, 300, 8000) + 9000 * (steps > 500) - steps)
    state, expected = np.array([measured[0], 0.0]), []
    for value in measured:
        state = ADVANCE @ state
        state += np.array([kalman.level_gain, kalman.slope_gain]) * (value - state[0])
        expected.append(state[0])
    assert np.abs(run_on_table([kalman], column(measured))["feature"][:, 0] - expected).max() < 1


def test_kalman_ignores_bad_windows():
    smoothed = run_on_table([Kalman.over(5)], column([-9000, 100, -9000, 100]), quality=[1, 0, 2, 0])
    assert smoothed["feature"][1:, 0].tolist() == [100, 100, 100]


@given(st.integers(1, 64), st.floats(-3, 1), st.integers(0, 2**32))
def test_quantised_linear_scores_match_floating_point(count, exponent, seed):
    rng = np.random.default_rng(seed)
    centre = rng.uniform(-8000, 8000, count)
    features = np.rint(centre + rng.normal(0, 100, (50, count)))
    weights = rng.normal(0, 10**exponent, (3, count))
    biases = rng.normal(0, 100, 3) - weights @ centre
    expected = np.clip(features @ weights.T + biases, -32768, 32767)
    got = run_on_table([Linear.nearest(weights, biases, centre)], features)["score"]
    assert np.abs(got - expected).max() <= 1 + 1e-3 * np.abs(expected).max()


def test_an_interval_leaves_out_its_ends():
    scores = run_on_table([Threshold((Interval(0, -2, 2),))], column(range(-3, 4)))["score"]
    assert scores[:, 0].tolist() == [-1, 0, 1, 2, 1, 0, -1]


def test_a_trial_gets_one_decision_from_its_good_windows():
    got = run_on_table([Mean(4), IDENTITY, Vote(4)], column([900, -10, 40, -20, 7]), quality=[1, 0, 0, 0, 0])
    assert got["score"][1:, 0].tolist() == [-10, 15, 3, 4]
    assert got["class"][:, 0].tolist() == [-1, 0, 1, 1, 1]
    assert got["decision"][:, 0].tolist() == [-1, -1, -1, 1, -1]


def test_a_class_lapses_when_the_signal_stays_bad():
    got = run_on_table([IDENTITY, Vote(2)], column([5] * 5), quality=[0, 1, 1, 1, 0])
    assert got["class"][:, 0].tolist() == [1, 1, -1, -1, 1]


def test_a_mean_follows_a_long_stream():
    got = run_on_table([Mean(8)], column([-32768] * 500 + [1000] * 500))
    assert got["feature"][[499, -1], 0].tolist() == [-32768, 1000]


@pytest.mark.parametrize(
    ("alarm", "above", "raised"),
    [
        (Alarm(0, 3), "1101111011", "0000010000"),
        (Alarm(0, 1, 3), "1010101111", "1000100010"),
        (Alarm(0, 2, 3, repeat=True), "1111111111", "0100010001"),
        (Alarm(0, 2), "1x11000000", "0001000000"),
    ],
)
def test_alarm_rule(alarm, above, raised):
    got = run_on_table([IDENTITY, alarm], column([c != "0" for c in above]), [c == "x" for c in above])
    assert "".join(map(str, got["alarm"][:, 0])) == raised
