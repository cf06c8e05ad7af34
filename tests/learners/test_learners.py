import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_curve
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.utils.estimator_checks import check_estimator

from bandwatch.core import pack, table_input
from bandwatch.core.stages.table import Table
from bandwatch.learners import LEARNERS, CartLearner, LinearSvmLearner, ThresholdLearner
from support.twins import assert_twins_agree


def blobs(classes=2, rows=300, seed=0, apart=500):
    """The classes lie in a row along the second feature."""
    rng = np.random.default_rng(seed)
    labels = rng.integers(classes, size=rows)
    table = rng.normal([-3000, 2000, 0], 200, (rows, 3))
    table[:, 1] += apart * labels
    return np.rint(table), labels


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("name", LEARNERS)
def test_is_a_scikit_learn_estimator(name):
    check_estimator(LEARNERS[name]())


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", LEARNERS)
def test_learns_classes_that_lie_in_a_row(name, classes):
    learner = LEARNERS[name]().fit(*blobs(classes, apart=1000))
    assert learner.score(*blobs(classes, seed=1, apart=1000)) > 0.95


@pytest.mark.parametrize("name", LEARNERS)
def test_a_rare_class_is_not_sacrificed(name):
    table, labels = blobs(rows=2000, apart=700)
    kept = (labels == 0) | (np.arange(2000) < 120)
    table_after, labels_after = blobs(seed=1, apart=700)
    learner = LEARNERS[name]().fit(table[kept], labels[kept])
    assert learner.predict(table_after[labels_after == 1]).mean() > 0.8


def test_the_threshold_is_the_roc_point_nearest_the_corner():
    table, labels = blobs()
    false_alarms, hits, _ = roc_curve(labels, table[:, 1])
    called = ThresholdLearner().fit(table, labels).predict(table)
    reached = called[labels == 0].mean() ** 2 + (1 - called[labels == 1].mean()) ** 2
    assert reached == pytest.approx((false_alarms**2 + (1 - hits) ** 2).min())


def test_the_quantised_svm_scores_as_scikit_learns():
    table, labels = blobs()
    reference = make_pipeline(StandardScaler(), LinearSVC(class_weight="balanced")).fit(table, labels)
    got = LinearSvmLearner().fit(table, labels).decision_function(table)
    np.testing.assert_allclose(got, reference.decision_function(table), atol=0.005)


def boundary_rows(tree, table):
    """Every row, with each split's feature set just below, on and above its threshold."""
    rows = []
    for feature, threshold in zip(tree.feature, tree.threshold, strict=True):
        for step in (-1, 0, 1, 2) if feature >= 0 else ():
            rows.append(table.copy())
            rows[-1][:, feature] = np.floor(threshold) + step
    return np.concatenate([table, *rows])


@given(st.integers(2, 4), st.integers(0, 1000), st.sampled_from([1, 100]))
def test_a_tree_agrees_with_scikit_learn_on_its_boundaries(classes, seed, coarseness):
    table, labels = blobs(classes, 60, seed, apart=200)
    table //= coarseness
    learner = CartLearner().fit(table, labels)
    rows = boundary_rows(learner.estimator_.tree_, table)
    np.testing.assert_array_equal(learner.predict(rows), learner.estimator_.predict(rows))


def test_a_tree_agrees_with_scikit_learn_on_every_runtime():
    table, labels = blobs(3, 80, apart=200)
    learner = CartLearner().fit(table, labels)
    rows = boundary_rows(learner.estimator_.tree_, table)
    packed = pack(table_input(3), [Table(), *learner.stages_])
    values = assert_twins_agree(packed.data, np.pad(rows, ((0, 0), (1, 0))))
    np.testing.assert_array_equal(values[:, -3:].argmax(axis=1), learner.estimator_.predict(rows))
