"""Separability, branch and bound, and the LASSO."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

from bandwatch.selection import BranchAndBoundSelector, LassoSelector, SeparabilitySelector
from bandwatch.selection.branch_and_bound import best_subset
from bandwatch.selection.table import Table
from support.selection_tables import class_weights, greedy, separability, shifted, with_differences

seeds, class_counts = st.integers(0, 9999), st.integers(2, 4)


def exhaustive(X, y, size):
    return max(map(list, combinations(range(X.shape[1]), size)), key=lambda s: separability(X[:, s], y))


@settings(max_examples=20)
@given(seeds, class_counts)
def test_forward_search_equals_the_definition(seed, classes):
    X, y = shifted(seed, classes=classes)
    selector = SeparabilitySelector(max_features=5).fit(X, y)
    assert selector.order_.tolist() == greedy(lambda s: separability(X[:, s], y), range(8), 5)
    np.testing.assert_allclose(np.exp(selector.relevance_), [separability(X[:, [c]], y) for c in range(8)])


@given(seeds)
def test_forward_search_ends_at_the_rank(seed):
    X, y = shifted(seed, columns=9)
    table = with_differences(X)
    order = SeparabilitySelector(max_features=None).fit(table, y).order_
    assert len(order) == 9
    assert separability(table[:, order], y) == pytest.approx(separability(table[:, :9], y))


def test_units_and_offsets_do_not_matter():
    X, y = shifted(0)
    rescaled = (X + 1e6) * np.logspace(-12, 12, 8)
    assert (
        SeparabilitySelector().fit(rescaled, y).order_.tolist()
        == SeparabilitySelector().fit(X, y).order_.tolist()
    )


@settings(max_examples=15)
@given(seeds, class_counts)
def test_branch_and_bound_equals_exhaustive_search(seed, classes):
    X, y = shifted(seed, classes=classes)
    scatter = np.array(Table(X, y).scatter(np.arange(8)))
    for size in range(1, 9):
        assert best_subset(scatter, size).tolist() == exhaustive(X, y, size)


def test_the_best_subset_also_has_the_least_regression_error():
    X, y = shifted(5)
    root = np.sqrt(class_weights(y))

    def error(subset):
        return np.linalg.lstsq(np.column_stack([X[:, subset], y**0]) * root[:, None], y * root)[1][0]

    found = best_subset(np.array(Table(X, y).scatter(np.arange(8))), 3)
    assert tuple(found) == min(combinations(range(8), 3), key=error)


@settings(max_examples=15)
@given(seeds, st.integers(2, 3), st.sampled_from([2, 8]))
def test_keeps_the_smallest_subset_that_is_separable_enough(seed, classes, limit):
    X, y = shifted(seed, columns=7, classes=classes)
    bar = min(3 ** (classes - 1), 0.9 * separability(X, y))
    for size in range(1, limit + 1):
        expected = exhaustive(X, y, size)
        if separability(X[:, expected], y) > bar:
            break
    assert sorted(BranchAndBoundSelector(limit).fit(X, y).order_) == expected


def test_branch_and_bound_finds_a_pair_that_greedy_search_misses():
    y = np.arange(400) % 2
    X = np.random.default_rng(0).normal(size=(400, 6))
    X[:, :2] += y[:, None]
    X[:, 2] = X[:, 3] + 0.1 * X[:, 2] + 0.4 * y
    assert set(SeparabilitySelector(2).fit(X, y).order_) == {0, 1}
    assert set(BranchAndBoundSelector(2).fit(X, y).order_) == {2, 3}


@pytest.mark.parametrize(("seed", "classes"), [(0, 2), (1, 2), (2, 3)])
def test_lasso_equals_coordinate_descent_with_a_falling_penalty(seed, classes):
    X, y = shifted(seed, classes=classes)
    weights = class_weights(y)
    scaled = X / np.sqrt(np.diag(np.cov(X.T, aweights=weights, bias=True)))
    selector = LassoSelector(max_features=4).fit(X, y)

    def support(penalty):
        model = Lasso(penalty, tol=1e-8).fit(scaled, np.eye(classes)[y], sample_weight=weights)
        return set(np.flatnonzero(model.coef_.any(axis=0)))

    first = selector.relevance_.max()
    assert (support(first * 1.001), support(first * 0.999)) == (set(), {selector.order_[0]})
    supports = map(support, first * 0.98 ** np.arange(1, 300))
    assert set(selector.order_) == next(found for found in supports if len(found) >= 4)
