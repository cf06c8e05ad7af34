"""The emlearn export: the classifier alone, as emlearn's C header and, for a tree, its CSV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Stage, run_on_table
from bandwatch.core.stage import SCORE_ONE
from bandwatch.core.stages.clamp import Clamp
from bandwatch.core.stages.linear import PRODUCT_BITS, Linear
from bandwatch.core.stages.net import Net
from bandwatch.core.stages.threshold import Threshold
from bandwatch.core.stages.trees import Trees
from bandwatch.core.stages.vote import Vote
from bandwatch.errors import InputError
from bandwatch.exporters.rendering import render
from bandwatch.model import Model

with np.errstate():  # importing emlearn makes NumPy raise on every underflow, in the whole program
    from emlearn import net, trees

_STEEP = 64.0  # makes a logistic unit 0 or 1, in float, half a count from its threshold


class Layer(NamedTuple):
    activation: str
    weights: NDArray[np.float64]  # inputs x outputs
    biases: NDArray[np.float64]


def files(model: Model, name: str) -> dict[str, str]:
    classifier, features = _classifier(model), len(model.features)
    if isinstance(classifier, Threshold):
        classifier = _threshold_as_tree(classifier, features)
    clamps = [stage for stage in model.stages if isinstance(stage, Clamp)]
    if isinstance(classifier, Trees) and len(classifier.roots) == 1:
        if clamps:
            raise _refusal("a clamp before a tree")
        tree = _wrap_tree(classifier, features)
        code, csv = tree.save(name), {f"{name}_classifier.csv": tree.save(name, format="csv")}
    else:
        layers = [layer for clamp in clamps for layer in _clamp_layers(clamp)] + _layers(classifier, features)
        layers.append(_probabilities(len(layers[-1].biases)))
        code, csv = net.c_generate_net_loadable(*zip(*layers, strict=True), prefix=name), {}
    return {
        f"{name}_classifier.h": render("emlearn.h", name, model=model, code=code),
        **csv,
        "README.md": render("README-emlearn.md", name, model=model, is_tree=bool(csv)),
    }


def _refusal(what: str) -> InputError:
    return InputError(f"emlearn has no form for {what}; use --target c, which exports any deployable model")


def _classifier(model: Model) -> Stage:
    if "score" not in model.layout.roles:
        raise _refusal(f"a {model.task} model, which has no classifier")
    name = model.layout.columns[model.layout.roles["score"].start].stage
    return next(stage for stage in model.stages if stage.name == name)


def _classes(scores: Sequence[Sequence[int]] | NDArray[np.int16]) -> list[int]:
    return run_on_table([Vote()], scores, role="score")["class"][:, 0].tolist()


def _threshold_as_tree(stage: Threshold, features: int) -> Trees:
    """One split wherever the class changes along the feature."""
    if len({interval.feature for interval in stage.intervals}) > 1:
        raise _refusal("thresholds on several features")
    levels = np.arange(-(2**15), 2**15, dtype=np.int16)
    scores = run_on_table([stage], np.broadcast_to(levels[:, None], (len(levels), features)))["score"]
    starts = (np.flatnonzero(np.diff(_classes(scores))) + 1).tolist() or [1]
    nodes = tuple(
        (stage.intervals[0].feature, int(levels[start]), -index - 1, 1 if start < starts[-1] else -index - 2)
        for index, start in enumerate(starts)
    )
    return Trees(nodes, tuple(map(tuple, scores[[0, *starts]].tolist())))


def _wrap_tree(stage: Trees, features: int) -> trees.Wrapper:
    """emlearn's converter starts from scikit-learn's tree. The stage is its result: skip that step."""
    nodes = [
        [feature, np.float64(threshold), *(child if child < 0 else index + child for child in children)]
        for index, (feature, threshold, *children) in enumerate(stage.nodes)
    ]
    tree = trees.Wrapper.__new__(trees.Wrapper)
    tree.forest_ = nodes, list(stage.roots), _classes(stage.leaves)
    tree.method, tree.dtype, tree.is_classifier, tree.leaf_bits = "inline", "int16_t", True, 0
    tree.n_features, tree.n_classes = features, max(len(stage.leaves[0]), 2)
    return tree


def _layers(stage: Stage, features: int) -> list[Layer]:
    """Layers that give the stage's scores. Where the stage rounds down, they give the middle of the step."""
    if isinstance(stage, Linear):
        weights, biases = np.transpose(stage.weights) / 2**PRODUCT_BITS, np.array(stage.biases) - features / 2
        return [Layer("identity", weights / 2**stage.shift, (biases + 0.5) / 2**stage.shift - 0.5)]
    if isinstance(stage, Net):
        hidden, output = stage.float_layers()
        return [Layer("relu", *hidden), Layer("identity", *output)]
    if isinstance(stage, Trees):
        return _stump_layers(stage, features)
    raise _refusal(f"the {stage.name} classifier")


def _clamp_layers(stage: Clamp) -> list[Layer]:
    """clamp(x) = low + relu(x - low) - relu(x - high)."""
    each, lows, highs = np.eye(len(stage.lows)), np.array(stage.lows, float), np.array(stage.highs, float)
    return [
        Layer("relu", np.hstack([each, each]), -np.concatenate([lows, highs])),
        Layer("identity", np.vstack([each, -each]), lows),
    ]


def _stump_layers(stage: Trees, features: int) -> list[Layer]:
    """emlearn's forests vote and cannot weigh, so each stump becomes a unit of a net."""
    feature, threshold, left, right = np.array(stage.nodes)[list(stage.roots)].T
    if max(left.max(), right.max()) > 0:
        raise _refusal("a weighted sum of trees that are deeper than stumps")
    leaves = np.array(stage.leaves, float)
    below, above = leaves[-left - 1], leaves[-right - 1]
    return [
        Layer("logistic", _STEEP * np.eye(features)[:, feature], _STEEP * (0.5 - threshold)),
        Layer("identity", above - below, below.sum(axis=0)),
    ]


def _probabilities(scores: int) -> Layer:
    """A single score stands for the second class from 1 up."""
    if scores == 1:
        return Layer("logistic", np.eye(1) / SCORE_ONE, np.array([-0.5 / SCORE_ONE]))
    return Layer("softmax", np.eye(scores) / SCORE_ONE, np.zeros(scores))
