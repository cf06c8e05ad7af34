from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bandwatch.selection import SELECTORS, SeparabilitySelector
from support.selection_tables import greedy, separability, shifted

Y = np.arange(600) % 2


def noise(columns):
    return np.random.default_rng(0).normal(size=(len(Y), columns))


@pytest.mark.parametrize("name", ["separability", "branch-and-bound", "lasso"])
def test_the_best_pair_need_not_hold_the_best_column(name):
    X = noise(12)
    X[:, 0] += 1.5 * Y
    X[:, 4] = X[:, 9] + 0.1 * X[:, 4] + 0.5 * Y  # column 9 says nothing alone, but cancels this one's noise
    selector = SELECTORS[name](electrodes=2, channels=np.arange(12) // 2).fit(X, Y)
    assert selector.relevance_.argmax() == 0
    assert set(selector.order_[:2]) == {4, 9}


@pytest.mark.parametrize("name", [name for name in SELECTORS if name not in ("vra", "cart-importance")])
def test_several_good_columns_outweigh_one_better_column(name):
    X = noise(24)
    X[:, 0] += 1.6 * Y
    X[:, 12:18] += 1.2 * Y[:, None]
    channels = np.arange(24) // 6
    selector = SELECTORS[name](max_features=6, electrodes=1, channels=channels).fit(X, Y)
    assert set(channels[selector.order_]) == {2}


@pytest.mark.parametrize("name", ["cart", "cart-importance", "muse", "m3u", "mrmr"])
def test_finds_an_electrode_whose_classes_differ_only_in_spread(name):
    X = noise(30)
    X[:, 21] *= 1 + 5 * Y
    X[:, 21] -= np.array([X[label == Y, 21].mean() for label in (0, 1)])[Y]
    assert SELECTORS[name](electrodes=1, channels=range(30)).fit(X, Y).order_.tolist() == [21]


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(1, 3))
def test_equals_a_search_of_every_set_of_channels(seed, electrodes):
    X, y = shifted(seed, columns=10)
    channels = np.arange(10) // 2

    def score(columns):
        return separability(X[:, columns], y)

    sets = combinations(range(5), electrodes)
    orders = [greedy(score, np.flatnonzero(np.isin(channels, s)), min(3, 2 * electrodes)) for s in sets]
    found = SeparabilitySelector(3, electrodes, channels).fit(X, y).order_
    assert score(found) == pytest.approx(max(map(score, orders)))


def test_a_correlation_costs_both_its_channels():
    X = noise(5)
    X += np.outer(Y, [0.5, 0.2, 1, 0, 3])
    channels = [10, 20, 30, (10, 30), (10, 20)]
    assert SeparabilitySelector(electrodes=1, channels=channels).fit(X, Y).order_.tolist() == [2]
    assert SeparabilitySelector(electrodes=2, channels=channels).fit(X, Y).order_.tolist() == [4, 0, 1]


def test_grows_sets_that_are_too_many_to_try():
    X = noise(70)
    X[:, [3, 30, 44, 69]] += Y[:, None]
    assert set(SeparabilitySelector(electrodes=4, channels=range(70)).fit(X, Y).order_) == {3, 30, 44, 69}
