from importlib.util import find_spec  # importing emlearn itself would make NumPy raise on underflow
from pathlib import Path

import numpy as np
import pytest

from bandwatch.core import Input, run_on_table
from bandwatch.core.stages.bands import Band, BandFeature, Bands
from bandwatch.core.stages.clamp import Clamp
from bandwatch.core.stages.threshold import Interval, Threshold
from bandwatch.core.stages.trees import Trees
from bandwatch.core.stages.vote import Vote
from bandwatch.core.stages.windows import Windows
from bandwatch.errors import InputError
from bandwatch.exporters import TARGETS, export
from bandwatch.learners import LEARNERS
from bandwatch.model import Model
from support.bearing_models import bearing_model
from support.toolchains import AWKWARD_NAMES, run
from support.zhang_models import HOST_ONLY, MODELS

PROGRAM = """
#include <stdio.h>
#include "model_classifier.h"
#include "model_classifier.h"

int main(void)
{
    for (int a, b; scanf("%d %d", &a, &b) == 2;) {
        const FEATURE features[MODEL_FEATURES] = {a, b};
        printf("%d\\n", (int)model_predict(features, MODEL_FEATURES));
    }
}
"""


def model_with(*classifier):
    bands = Bands((BandFeature(Band(0, 4, 8)), BandFeature(Band(0, 8, 13))))
    return Model("classify", Input(128.0, AWKWARD_NAMES[:1]), (Windows(128, 64), bands, *classifier, Vote()))


def trained(name, classes):
    random = np.random.default_rng(0)
    labels = np.arange(300) % classes
    features = np.rint(random.normal([[4000, -900]], 150, (300, 2)) + labels[:, None] * [200, 90])
    learner = LEARNERS[name]().fit(features, labels)
    return learner, model_with(*learner.stages_), features.astype(int)


def classes_from_emlearn(model, rows, folder):
    export(model, "emlearn", folder)
    kind = "int16_t" if (folder / "model_classifier.csv").exists() else "float"
    (folder / "main.c").write_text(PROGRAM)
    run(
        "cc",
        f"-DFEATURE={kind}",
        f"-I{Path(find_spec('emlearn').origin).parent}",
        "main.c",
        "-lm",
        folder=folder,
    )
    printed = run(folder / "a.out", stdin="\n".join(f"{a} {b}" for a, b in rows).encode())
    return np.array(printed.split(), int)


def around_the_splits(rows, trees):
    """`rows` again with a feature on, just under and just over each threshold."""
    copies = [rows]
    for feature, threshold, _, _ in trees.nodes:
        for step in (-1, 0, 1):
            copies.append(rows[:30].copy())
            copies[-1][:, feature] = threshold + step
    return np.concatenate(copies)


def walk_csv(text, row):
    """As emlearn-micropython does."""
    lines = [line.split(",") for line in text.split()]
    leaves, nodes = (
        [[int(float(cell)) for cell in line[1:]] for line in lines if line[0] == kind] for kind in "ln"
    )
    at = next(int(line[1]) for line in lines if line[0] == "r")
    while (child := nodes[at][2 if row[nodes[at][0]] < nodes[at][1] else 3]) >= 0:
        at += child
    return leaves[-child - 1][0]


@pytest.mark.parametrize("classes", [2, 3])
def test_a_tree_agrees_with_scikit_learn_on_its_boundaries(tmp_path, classes):
    learner, model, rows = trained("cart", classes)
    rows = around_the_splits(rows, model.stages[2])
    expected = learner.estimator_.predict(rows)
    np.testing.assert_array_equal(classes_from_emlearn(model, rows, tmp_path), expected)
    csv = (tmp_path / "model_classifier.csv").read_text()
    assert [walk_csv(csv, row) for row in rows] == expected.tolist()


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", ["threshold", "adaboost"])
def test_thresholds_and_boosted_stumps_agree_with_the_core_everywhere(tmp_path, name, classes):
    _, model, rows = trained(name, classes)
    sweep = np.stack([np.arange(3500, 5000), np.arange(-1500, 0)], axis=1)
    rows = np.concatenate([rows, sweep, [[-32768, 32767], [32767, -32768]]])
    rows = around_the_splits(rows, model.stages[2]) if name == "adaboost" else rows
    expected = run_on_table(model.stages[2:], rows)["class"][:, 0]
    np.testing.assert_array_equal(classes_from_emlearn(model, rows, tmp_path), expected)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", ["svm", "net"])
def test_nets_agree_with_the_core_unless_the_scores_all_but_tie(tmp_path, name, classes):
    _, model, rows = trained(name, classes)
    result = run_on_table(model.stages[2:], rows)
    scores = np.sort(np.pad(result["score"], ((0, 0), (0, classes == 2))))
    clear = scores[:, -1] - scores[:, -2] > 2
    assert clear.mean() > 0.9
    np.testing.assert_array_equal(
        classes_from_emlearn(model, rows, tmp_path)[clear], result["class"][clear, 0]
    )


def test_a_clamp_goes_into_the_net(tmp_path):
    learner, plain, _ = trained("svm", 2)
    model = model_with(Clamp((3900, -1000), (4300, -700)), *learner.stages_)
    rows = np.random.default_rng(1).integers([0, -9000], [8000, 9000], (300, 2))
    result = run_on_table(model.stages[2:], rows)
    clear = np.abs(result["score"][:, 0]) > 2
    assert (result["class"] != run_on_table(plain.stages[2:], rows)["class"])[clear].any()
    np.testing.assert_array_equal(
        classes_from_emlearn(model, rows, tmp_path)[clear], result["class"][clear, 0]
    )


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (model_with(Clamp((0, 0), (9, 9)), Threshold((Interval(0, 5),))), "a clamp before a tree"),
        (MODELS["quadratic"], "the quadratic classifier"),
        (MODELS["codes"], "the codes classifier"),
        (bearing_model(), "a health model, which has no classifier"),
        (model_with(Threshold((Interval(0, 5), Interval(1, 5)))), "thresholds on several features"),
        (model_with(Trees(((0, 1, -1, 1), (1, 1, -1, -2)), ((1,), (-2,)), (0, 1))), "deeper than stumps"),
    ],
)
def test_what_emlearn_cannot_express_is_refused(tmp_path, model, reason):
    with pytest.raises(InputError, match=f"{reason}; use --target c"):
        export(model, "emlearn", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("target", TARGETS)
def test_a_host_only_model_is_refused_with_its_reason(tmp_path, target):
    with pytest.raises(InputError) as refused:
        export(HOST_ONLY, target, tmp_path / "out")
    assert str(refused.value) in [getattr(stage, "refusal", None) for stage in HOST_ONLY.stages]
