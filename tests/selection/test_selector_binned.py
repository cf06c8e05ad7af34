"""MUSE, M3U and mRMR, against Zhang's tables and his algorithms written out as loops."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import entropy, rankdata
from sklearn.metrics import mutual_info_score

from bandwatch.selection import M3uSelector, MrmrSelector, MuseSelector
from bandwatch.selection.bins import quantise
from bandwatch.selection.m3u import uncertainty
from bandwatch.selection.muse import uncertainty_score
from support.selection_tables import class_weights, greedy, shifted

TABLE_8_1 = np.array([[40, 10, 10, 10, 30], [15, 45, 10, 10, 20], [15, 10, 45, 10, 20], [10, 15, 15, 50, 10]])
TABLE_8_2 = [
    [0.8113, 0.8813, 0.8813, 0.8813, 0.9402],
    [0.9760, 0.7335, 0.8813, 0.8813, 1],
    [0.9760, 0.8813, 0.7335, 0.8813, 1],
    [0.8813, 0.9760, 0.9760, 0.6500, 0.8813],
]
seeds = st.integers(0, 9999)


def binned(seed, classes, columns=6):
    """A table with 60 rows of each class, and its 5 bins of equal size."""
    X, y = shifted(seed, rows=150 * classes, columns=columns, classes=classes)
    rows = np.concatenate([np.flatnonzero(y == label)[:60] for label in range(classes)])
    return X[rows], y[rows], ((rankdata(X[rows], axis=0) - 1) * 5 // len(rows)).astype(int)


@given(st.lists(st.integers(-20, 20), min_size=1, max_size=60), st.integers(2, 9))
def test_bins_keep_order_and_ties(values, bins):
    column = np.array(values, np.int16)
    codes = quantise(column, np.full(len(column), 1 / len(column)), bins)
    assert np.all(np.diff(codes[np.argsort(column)].astype(int)) >= 0)
    assert len(set(zip(column, codes, strict=True))) == len(set(column))
    assert codes.max() < bins
    if len(set(column)) <= bins:
        assert len(set(codes)) == len(set(column))


def test_a_rare_class_gets_its_share_of_the_bins():
    y = np.repeat([0, 1], [990, 10])
    assert np.bincount(quantise(np.arange(1000.0), class_weights(y), 4)).tolist() == [495, 495, 5, 5]


def test_m3u_reproduces_table_8_2():
    np.testing.assert_allclose(uncertainty(TABLE_8_1.T / 400).T, TABLE_8_2, atol=1e-4)
    y, column = np.repeat(np.indices(TABLE_8_1.shape).reshape(2, -1), TABLE_8_1.ravel(), axis=1)
    relevance = M3uSelector(bins=5).fit(column[:, None], y).relevance_[0]
    assert 1 - relevance == pytest.approx(np.average(TABLE_8_2, weights=TABLE_8_1), abs=5e-5)


@settings(max_examples=10)
@given(seeds, st.integers(2, 4))
def test_m3u_equals_algorithms_5_and_6(seed, classes):
    X, y, codes = binned(seed, classes)
    vectors = np.empty(X.shape)
    for column, label, code in np.ndindex(6, classes, 5):
        inside, own = codes[:, column] == code, y == label
        weight = np.sum(~own) / np.sum(own)
        vectors[inside & own, column] = entropy(
            [weight * np.sum(inside & own), np.sum(inside & ~own)], base=2
        )

    def score(subset):
        return -vectors[:, subset].min(axis=1).mean()

    order = M3uSelector(4, bins=5).fit(X, y).order_.tolist()
    for step in range(4):
        best = max(score([*order[:step], column]) for column in range(6))
        assert score(order[: step + 1]) == pytest.approx(best, abs=1e-10)


@settings(max_examples=6)
@given(seeds, st.integers(2, 3))
def test_mrmr_equals_its_definition(seed, classes):
    X, y, codes = binned(seed, classes)

    def gain(subset):
        *chosen, new = codes.T[subset]
        return mutual_info_score(new, y) - np.mean([mutual_info_score(new, old) for old in chosen] or [0])

    assert MrmrSelector(4, bins=5).fit(X, y).order_.tolist() == greedy(gain, range(6), 4)


def literal_muse_score(codes, y, coverage):
    bins = sorted((entropy(np.bincount(y[codes == code]), base=2).round(12), code) for code in set(codes))
    covered = score = 0
    for doubt, code in bins:
        covered += np.sum(codes == code)
        score += np.mean(codes == code) * doubt
        if covered > coverage * len(y):
            return score


@settings(max_examples=12)
@given(seeds, st.sampled_from([0.2, 0.5]), st.sampled_from([0.1, 0.3]))
def test_muse_equals_algorithm_4_and_stops_as_in_7_3_2(seed, coverage, impurity):
    X, y, codes = binned(seed, 2)
    order = MuseSelector(None, bins=5, coverage=coverage, impurity=impurity, stop=0.3).fit(X, y).order_
    unused = set(range(6))
    for column in order:
        assert min(np.sum(y == 0), np.sum(y == 1)) >= 18
        scores = {other: literal_muse_score(codes[:, other], y, coverage) for other in unused}
        assert scores[column] == pytest.approx(min(scores.values()), abs=1e-10)
        unused.remove(column)
        bins = [y[codes[:, column] == code] for code in codes[:, column]]
        keep = np.array([min(np.mean(labels == 0), np.mean(labels == 1)) >= impurity for labels in bins])
        codes, y = codes[keep], y[keep]
    assert not unused or min(np.sum(y == 0), np.sum(y == 1)) < 18


def test_muse_score_by_hand():
    counts = np.array([[30, 30], [10, 0], [5, 15], [5, 5]])  # 10% pure, then 20% at 0.8113 bits
    assert uncertainty_score(counts / 100, 0.05) == 0
    assert uncertainty_score(counts / 100, 0.2) == pytest.approx(0.2 * 0.8113, abs=1e-4)


def test_muse_turns_to_the_rows_that_are_left():
    y = np.repeat([1, 0], [200, 200])
    X = np.random.default_rng(0).normal(size=(400, 5))
    X[:140, 0] += 10
    X[:130, 1] += 10  # nearly as good, on the same rows
    X[140:200, 2] += 10
    assert MuseSelector(bins=20).fit(X, y).order_.tolist() == [0, 2]
