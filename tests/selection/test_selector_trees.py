import numpy as np
from sklearn.tree import DecisionTreeClassifier

from bandwatch.selection import CartImportanceSelector, CartSelector
from support.selection_tables import shifted


def tree(X, y, **parameters):
    return DecisionTreeClassifier(class_weight="balanced", random_state=0, **parameters).fit(X, y)


def test_each_prefix_is_what_a_smaller_tree_uses():
    X, y = shifted(0, rows=600, columns=12, classes=3)
    order = CartSelector(max_features=6).fit(X, y).order_
    for splits in range(1, 7):
        used = np.flatnonzero(tree(X, y, max_leaf_nodes=splits + 1).feature_importances_)
        assert sorted(order[: len(used)]) == used.tolist()
    assert len(order) == len(used) > 2


def test_electrodes_go_by_mean_importance_and_the_tree_is_grown_again():
    X, y = shifted(1, rows=600, columns=12)
    channels = np.array([0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3])
    selector = CartImportanceSelector(max_features=3, electrodes=2, channels=channels).fit(X, y)
    importance = selector.relevance_ / selector.relevance_.sum()
    # Ties in the smallest nodes fall either way.
    np.testing.assert_allclose(importance, tree(X, y).feature_importances_, atol=0.03)
    electrodes = np.argsort([-importance[channels == channel].mean() for channel in range(4)])[:2]
    columns = np.flatnonzero(np.isin(channels, electrodes))
    expected = columns[np.argsort(-tree(X[:, columns], y).feature_importances_)[:3]]
    assert set(selector.order_) == set(expected)


def test_drops_columns_below_two_percent_of_the_most_important():
    X = np.random.default_rng(0).normal(size=(2000, 3))
    y = (X[:, 0] > 0) | (X[:, 1] > 2.8)
    selector = CartImportanceSelector().fit(X, y)
    assert selector.relevance_[1] > 0
    assert selector.order_.tolist() == [0]
