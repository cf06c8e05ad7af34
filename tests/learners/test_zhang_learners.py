import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import polynomial_kernel
from sklearn.preprocessing import StandardScaler, scale
from sklearn.svm import SVC, LinearSVC

from bandwatch.core import Pipeline, pack, run_on_table, table_input
from bandwatch.core.stages.sigmoid import PROBABILITY_ONE
from bandwatch.core.stages.table import Table
from bandwatch.errors import InputError
from bandwatch.learners import LEARNERS, fit_sigmoid


def clouds(classes=2, rows=240, seed=0):
    """Overlapping classes of one size and several spreads, on features of unlike scales."""
    labels = np.arange(rows) % classes
    centres = np.random.default_rng(classes).normal(size=(classes, 3))
    table = centres[labels] + np.random.default_rng(seed).normal(size=(rows, 3)) * (1 + labels[:, None] / 2)
    return np.rint(table * [40, 300, 900] + [-5000, 0, 9000]), labels


@pytest.mark.parametrize("name", ["svm2", "net", "rbf", "adaboost"])
def test_learns_a_ring_that_no_line_separates(name):
    table = np.rint(np.random.default_rng(0).normal(3000, 400, (1600, 2)))
    labels = np.hypot(*(table - 3000).T) > 470
    assert LEARNERS[name]().fit(table[:1300], labels[:1300]).score(table[1300:], labels[1300:]) > 0.92


@pytest.mark.parametrize("name", LEARNERS)
def test_a_fit_is_repeatable_with_many_classes(name):
    table, labels = clouds(12, 72)
    first, second = (LEARNERS[name]().fit(table, labels) for _ in range(2))
    assert first.stages_ == second.stages_
    assert first.decision_function(table).shape == (72, 12)


@settings(max_examples=12)
@given(st.integers(2, 3), st.lists(st.sampled_from([0, 1, 300, 32767]), min_size=1, max_size=3), st.data())
@pytest.mark.parametrize("name", [name for name in LEARNERS if name != "rbf"])
def test_the_device_accepts_a_fit_to_constant_tiny_or_full_scale_features(name, classes, reaches, data):
    rng = np.random.default_rng(data.draw(st.integers(0, 99)))
    table = np.stack([32766 - 2 * rng.integers(0, reach + 1, 12) for reach in reaches], axis=1)
    learner = LEARNERS[name]().fit(table, np.arange(12) % classes)
    pipeline = Pipeline(pack(table_input(len(reaches)), [Table(), *learner.stages_]).data)
    assert pipeline.value_count == 1 + len(reaches) + (1 if classes == 2 else classes)


@pytest.mark.parametrize("name", ["lda", "adaboost", "svm2", "net", "svm-codes", "rbf"])
def test_a_step_of_one_count_is_enough(name):
    labels = np.arange(40) % 2
    table = np.stack([30000 + labels, np.full(40, -7)], axis=1)
    assert LEARNERS[name]().fit(table, labels).score(table, labels) == 1


@pytest.mark.parametrize("classes", [2, 4])
def test_lda_scores_as_scikit_learns(classes):
    table, labels = clouds(classes)
    got = LEARNERS["lda"](ridge=0).fit(table, labels).decision_function(table)
    expected = LinearDiscriminantAnalysis("lsqr").fit(scale(table), labels).decision_function(scale(table))
    np.testing.assert_allclose(got, expected + (classes > 2) * np.log(classes), atol=0.01)


def test_adaboost_is_that_of_freund_and_schapire():
    table, labels = clouds(rows=50)
    signs, weights, scores = 2 * labels - 1, np.full(50, 1 / 50), 0
    stumps = np.array([np.where(column < cut, -1, 1) for column in table.T for cut in np.unique(column)])
    for _ in range(8):
        errors = (stumps != signs) @ weights
        best = np.abs(errors - 0.5).round(12).argmax()
        vote = np.log((1 - errors[best]) / errors[best]) / 2 * stumps[best]
        weights = weights * np.exp(-signs * vote) / (weights @ np.exp(-signs * vote))
        scores += vote
    got = LEARNERS["adaboost"](rounds=8).fit(table, labels).decision_function(table)
    np.testing.assert_allclose(got, scores, atol=0.016)


@pytest.mark.parametrize("classes", [2, 3])
def test_the_quadratic_weights_score_as_the_kernel_does(classes):
    table, labels = clouds(classes)
    sizes, axes = np.linalg.eigh(polynomial_kernel(scale(table), degree=2) - 1)
    embedded = axes[:, -9:] * np.sqrt(sizes[-9:])
    expected = LinearSVC(dual=False).fit(embedded, labels).decision_function(embedded)
    np.testing.assert_allclose(
        LEARNERS["svm2"]().fit(table, labels).decision_function(table), expected, atol=0.02
    )


def test_the_net_scores_as_scikit_learns_and_as_its_float_layers():
    table, labels = clouds()
    learner, unseen = LEARNERS["net"]().fit(table, labels), clouds(seed=1)[0]
    got = learner.decision_function(unseen)
    chances = learner.estimator_.predict_log_proba(StandardScaler().fit(table).transform(unseen))
    np.testing.assert_allclose(got, chances[:, 1] - chances[:, 0], atol=0.04)
    (inner, inner_biases), (outer, outer_biases) = learner.stages_[0].float_layers()
    floats = np.maximum(unseen @ inner + inner_biases, 0) @ outer + outer_biases
    np.testing.assert_allclose(got, floats[:, 0] / 256, atol=0.03)


def test_the_joint_svm_is_a_binary_one_on_differences_between_classes():
    table, labels = clouds(3)
    rows = np.einsum("kc,nf->nkcf", np.eye(3), np.c_[scale(table), np.ones(240)]).reshape(240, 3, -1)
    leads = (rows[np.arange(240), labels, None] - rows)[labels[:, None] != np.arange(3)]
    signs = np.resize([1, -1], len(leads))
    weights = LinearSVC(fit_intercept=False).fit(leads * signs[:, None], signs).coef_[0]
    got = LEARNERS["svm"]().fit(table, labels).decision_function(table)
    np.testing.assert_allclose(got, rows @ weights, atol=0.01)


def test_converting_a_tree_leaves_numpys_error_handling_alone():
    fit = "from bandwatch.learners import CartLearner; CartLearner().fit([[0], [1]], [0, 1])"
    subprocess.run([sys.executable, "-c", f"{fit}; import numpy; numpy.exp(-1000.0)"], check=True)


def test_the_codes_follow_equation_8_12():
    table, labels = clouds(4)
    code = np.array([np.eye(4)[first] - np.eye(4)[second] for first, second in combinations(range(4), 2)])
    fits = [LinearSVC().fit(scale(table)[signs != 0], signs[signs != 0]) for signs in code[:, labels]]
    margins = np.array([fit.decision_function(scale(table)) for fit in fits]).T
    losses = (np.abs(code) * np.maximum(0, 1 - code * margins[:, :, None]) / 2).sum(axis=1) / 3
    got = LEARNERS["svm-codes"]().fit(table, labels).decision_function(table)
    np.testing.assert_allclose(got, -losses, atol=0.01)


def test_the_rbf_svm_scores_as_scikit_learns():
    table, labels = clouds()
    expected = SVC(gamma="auto").fit(scale(table), labels).decision_function(scale(table))
    np.testing.assert_allclose(
        LEARNERS["rbf"]().fit(table, labels).decision_function(table), expected, atol=0.005
    )


def probabilities(scores, labels):
    stage = fit_sigmoid(scores, labels)
    return (
        run_on_table([stage], scores.reshape(len(labels), -1), role="score")["probability"] / PROBABILITY_ONE
    )


def test_the_sigmoid_is_a_logistic_regression():
    rng = np.random.default_rng(0)
    labels = rng.random(4000) < 0.2
    scores = np.rint(rng.normal(5000 + 600 * labels, 400))
    expected = (
        LogisticRegression(C=1e6).fit(scale(scores)[:, None], labels).predict_proba(scale(scores)[:, None])
    )
    np.testing.assert_allclose(probabilities(scores, labels), expected[:, 1:], atol=0.005)


def test_the_softmax_recovers_the_chances_that_drew_the_classes():
    rng = np.random.default_rng(0)
    scores = rng.integers(-600, 600, (4000, 3))
    chances = np.exp(scores / 400) / np.exp(scores / 400).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(
        probabilities(scores, rng.multinomial(1, chances).argmax(axis=1)), chances, atol=0.03
    )


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([-1, -1, 1, 1], [0.25, 0.25, 0.75, 0.75]), ([7, 7, 7, 7], [0.5] * 4), ([900, 900, 0, 0], [0.5] * 4)],
    ids=["apart", "constant", "backwards"],
)
def test_the_sigmoid_claims_no_more_than_the_scores_show(scores, expected):
    np.testing.assert_allclose(probabilities(np.array(scores), [0, 0, 1, 1])[:, 0], expected, atol=0.005)


@pytest.mark.parametrize(("scores", "labels"), [([], []), ([1, 2], [0]), ([1, 2], [0, 2])])
def test_labels_that_do_not_match_the_scores_are_refused(scores, labels):
    with pytest.raises(InputError):
        fit_sigmoid(scores, labels)
