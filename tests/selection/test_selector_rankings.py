"""EKRA, VRA and fuzzy entropy."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import entropy, zscore
from sklearn.decomposition import PCA
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

from bandwatch.selection import EkraProjection, EkraSelector, FuzzyEntropySelector, VraSelector
from bandwatch.selection.alignment import Alignment
from support.selection_tables import class_weights, shifted

PROJECTION = np.random.default_rng(0).normal(0, 0.2, (8, 3))


def exclusive_or(rows=300):
    X = np.random.default_rng(1).normal(size=(rows, 10))
    return X, X[:, 2] * X[:, 7] > 0


def test_alignment_equals_eq_4_on_a_table_whose_classes_are_made_equal():
    X, _ = shifted(0, rows=40)
    y = np.repeat([0, 1], [30, 10])
    rows = np.repeat(np.arange(40), np.where(y, 3, 1))
    centring, projected = np.eye(60) - 1 / 60, X[rows] @ PROJECTION
    kernel = centring @ np.exp(-cdist(projected, projected, "sqeuclidean") / 2) @ centring
    labels = centring @ np.equal.outer(y[rows], y[rows]) @ centring
    expected = np.sum(kernel * labels) / (np.linalg.norm(kernel) * np.linalg.norm(labels))
    assert np.exp(Alignment(X, y)(PROJECTION)[0]) == pytest.approx(expected)


@pytest.mark.parametrize("classes", [2, 4])
def test_the_gradient_equals_finite_differences(classes):
    alignment = Alignment(*shifted(1, rows=50, classes=classes))
    numerical = approx_fprime(PROJECTION.ravel(), lambda flat: alignment(flat.reshape(8, 3))[0])
    np.testing.assert_allclose(alignment(PROJECTION)[1].ravel(), numerical, atol=1e-5)


def test_ekra_keeps_the_columns_above_the_mean_and_sees_an_interaction():
    selector = EkraSelector(max_features=None).fit(*exclusive_or())
    assert (
        set(selector.order_)
        == set(np.flatnonzero(selector.relevance_ > selector.relevance_.mean()))
        == {2, 7}
    )


def test_early_stopping_keeps_ekra_from_ranking_noise():
    y = np.arange(200) % 2
    X = np.random.default_rng(0).normal(size=(200, 100))
    X[:, :3] += 1.2 * y[:, None]
    assert set(EkraSelector(3).fit(X, y).order_) == {0, 1, 2}
    assert set(EkraSelector(3, early_stopping=False).fit(X, y).order_) != {0, 1, 2}


def test_ekra_subsamples_and_keeps_the_rare_class():
    y = np.arange(100_000) % 2500 == 0  # the whole kernel would take 80 GB
    X = np.random.default_rng(0).normal(size=(len(y), 4))
    X[:, 3] += 3 * y
    assert EkraSelector(max_samples=100).fit(X, y).order_[0] == 3


def test_the_projection_helps_nearest_neighbours():
    X = np.random.default_rng(1).normal(size=(300, 10))
    y = np.hypot(X[:, 2], X[:, 7]) > 1.2
    plain = cross_val_score(KNeighborsClassifier(), X, y, cv=3).mean()
    learned = cross_val_score(make_pipeline(EkraProjection(), KNeighborsClassifier()), X * 1e3 + 50, y, cv=3)
    assert learned.mean() > max(0.9, plain + 0.15)


@pytest.mark.parametrize("rows", [10, 100])
def test_vra_equals_weighted_pca_loadings(rows):
    X, _ = shifted(2, rows=rows, columns=15)
    pca = PCA(0.95).fit(zscore(X))
    expected = np.abs(pca.components_.T * pca.explained_variance_).mean(axis=1) * (rows - 1) / rows
    selector = VraSelector(4).fit(X, np.arange(rows) % 2)
    np.testing.assert_allclose(selector.relevance_, expected)
    assert selector.order_.tolist() == np.argsort(-expected)[:4].tolist()


def test_vra_finds_the_columns_that_share_a_source():
    random = np.random.default_rng(0)
    X = random.normal(size=(500, 12))
    X[:, [1, 5, 8]] += 2 * random.normal(size=(500, 1))
    assert set(VraSelector(3, explained=0.2).fit(X, np.arange(500) % 2).order_) == {1, 5, 8}


@pytest.mark.parametrize("classes", [2, 3])
def test_fuzzy_entropy_equals_plain_fuzzy_c_means(classes):
    X, y = shifted(3, rows=400, columns=4, classes=classes)
    weights, expected = class_weights(y), []
    for column in X.T:
        centres = np.quantile(column, np.linspace(0.2, 0.8, classes))
        for _ in range(300):
            distances = np.abs(column[:, None] - centres)
            member = 1 / ((distances[:, :, None] / distances[:, None, :]) ** 2).sum(axis=2)
            centres = (weights * column) @ member**2 / (weights @ member**2)
        joint = np.array([weights[y == label] @ member[y == label] for label in range(classes)])
        expected.append(
            np.log2(classes) - entropy(joint.ravel(), base=2) + entropy(joint.sum(axis=0), base=2)
        )
    np.testing.assert_allclose(FuzzyEntropySelector().fit(X, y).relevance_, expected, atol=1e-3)
