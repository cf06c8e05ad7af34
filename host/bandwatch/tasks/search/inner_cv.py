"""The inner cross-validation: how many electrodes and features are worth keeping, and which."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Input, Stage, run_on_table
from bandwatch.core.stages.clamp import Clamp
from bandwatch.errors import InputError
from bandwatch.features.band_sets import NAMED_SETS
from bandwatch.learners import LEARNERS, Learner, fit_sigmoid
from bandwatch.scoring.classes import Floats, Labels, leaders
from bandwatch.scoring.losses import brier_losses, ranking_losses
from bandwatch.selection import SELECTORS, PairwiseSelector
from bandwatch.tasks.search.extraction import Extracted
from bandwatch.tasks.search.options import Options, PredictOptions
from bandwatch.tasks.search.relevance import by_channel_and_band
from bandwatch.tasks.search.robustness import at_varied_gains, fit_clamp

INNER_FOLDS = 4
_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)
_SURELY = 2  # standard errors of the paired difference in loss
_NEGLIGIBLE = 0.001  # of the loss
_FADING = 0.5
_CAUTIOUS_COST = 0.03  # of an SVM whose examples are few, or alike
_RATIO_PREFERENCE = 0.5  # it takes two bands
_UNREPEATED_PREFERENCE = 0.5  # for a feature that no inner fold chose
_EXAMPLES_A_FEATURE = 8
_UNTESTED_FEATURES = 3  # kept when there is too little data to hold any out


class TooFewExamples(InputError):
    """A class is missing from what a fold may train on."""


class Size(NamedTuple):
    """How much a model may use.

    Attributes:
        electrodes: the most channels.
        features: the most features.
        ratios: whether a feature may be the ratio of two bands.
    """

    electrodes: int
    features: int
    ratios: bool = True


@dataclass(frozen=True)
class Fit:
    """A fitted classifier.

    Attributes:
        columns: the candidates that it reads, in order.
        stages: from those features to the scores.
    """

    columns: list[int]
    stages: tuple[Stage, ...]

    def scores(self, features: NDArray[np.int16]) -> NDArray[np.int16]:
        return run_on_table(self.stages, features)["score"]


class _Selection(NamedTuple):
    """The candidates that a selector kept, best first; those that it was offered, and their relevance."""

    order: Labels
    offered: Labels
    relevance: Floats


class Examples(NamedTuple):
    """What one fold may train on.

    Attributes:
        levels: examples x the levels that were extracted.
        good: examples x channels. A feature of a channel that was bad counts as its median.
        labels: each example's class.
        folds: each example's inner fold.
        alike: they are for an alarm, and many come from each of a few seizures, so they tell less than
            their number suggests.
        robust: the default selector and classifier learn them at varied gains, on clamped features.
    """

    levels: NDArray[np.int16]
    good: NDArray[np.bool_]
    labels: Labels
    folds: Labels
    alike: bool
    robust: bool = False


class _Training(NamedTuple):
    """What the selector and the learner see: `copies` of each example, within `clamp` if there is one."""

    table: NDArray[np.int16]
    labels: Labels
    copies: int = 1
    clamp: Clamp | None = None


class Search:
    """Selects features and fits classifiers on the examples, each combination once.

    Args:
        extracted: the candidates, and their levels in every window.
        examples: what may be trained on.
        classes: their names, for messages.
        options: the selector, the budget and the seed.

    Attributes:
        folds: the inner folds that can be held out; none if the examples are too few.
    """

    def __init__(
        self, extracted: Extracted, examples: Examples, classes: Sequence[str], options: Options
    ) -> None:
        levels, good, labels, folds, self._alike, robust = examples
        # Other selectors take copies of an example for independent evidence.
        is_linear_svm = options.classifier in (None, "svm", "svm-codes")
        self._robust = robust and is_linear_svm and options.selector == Options.selector
        for label in sorted(set(range(len(classes))) - set(labels.tolist())):
            raise TooFewExamples(
                f"{extracted.result.recordings[0].name}: too little good signal of class {classes[label]} to "
                "hold some out; record more of it"
            )
        self.extracted, self._labels, self._folds, self._options = extracted, labels, folds, options
        self._features = extracted.candidates.features
        self._table = extracted.candidates.table(levels)
        for column in range(len(self._features)) if not good.all() else ():
            sound = good[:, self._features[column].channels].all(axis=1)
            self._table[~sound, column] = np.median(self._table[sound, column]) if sound.any() else 0
        self._weights = 1 / (np.bincount(labels)[labels] * (labels.max() + 1))
        every = set(labels.tolist())
        self.folds = [fold for fold in np.unique(folds).tolist() if set(labels[folds != fold]) == every]
        if set(labels[np.isin(folds, self.folds)]) != every:
            self.folds = []
        self._tested = np.isin(folds, self.folds) if self.folds else np.ones(len(labels), bool)
        self._trainings: dict[int | None, _Training] = {}
        self._selections: dict[tuple[Size, int | None], _Selection] = {}
        self._fits: dict[tuple[Any, ...], Fit] = {}

    def best(self, most: Size, classifier: str) -> Size:
        """The simplest size that does as well in the inner folds.

        Ratios are many, and some part a few examples by luck, so they must surely help. Few examples also
        rank the sizes by luck, so a size below the whole budget must surely be no worse.
        """
        sizes = self._sizes(most, classifier)
        if self._ratios_on_trial:
            plain = [size._replace(ratios=False) for size in sizes]
            sizes = sizes if self._surely_worse(plain[-1], sizes[-1], classifier) else plain
        if not self.folds:
            return sizes[-1]._replace(features=min(sizes[-1].features, _UNTESTED_FEATURES))
        excess, luck = self._excess_losses(sizes, classifier)
        as_good = excess + luck <= _NEGLIGIBLE
        return sizes[int(np.argmax(as_good & (excess <= excess[as_good].min() + _NEGLIGIBLE)))]

    @property
    def _ratios_on_trial(self) -> bool:
        """Only in the default search. Stated features are wanted, and a predictor has no other defence
        than ratios against a change of gain."""
        options = self._options
        by_default = options.selector == Options.selector and options.bands in (None, *NAMED_SETS)
        wanted = options.peaks or isinstance(options, PredictOptions)
        return by_default and not wanted and bool(self.extracted.candidates.is_ratio.any())

    def _surely_worse(self, size: Size, other: Size, classifier: str) -> bool:
        if not self.folds:
            return False
        excess, luck = self._excess_losses([size, other], classifier)
        return bool(excess[0] - luck[0] > _NEGLIGIBLE)

    def _excess_losses(self, sizes: Sequence[Size], classifier: str) -> tuple[Floats, Floats]:
        """(each size's held-out loss less the last one's, how far luck could have moved that)."""
        weights = self._weights[self._tested] / self._weights[self._tested].sum()
        loss = ranking_losses if self._alike else partial(brier_losses, weights=weights)
        losses = np.array([loss(*_faded(*self.held_out(size, classifier))) for size in sizes])
        excess = losses - losses[-1]
        mean = excess @ weights
        return mean, _SURELY * np.sqrt((excess - mean[:, None]) ** 2 @ weights**2)

    def fit(self, size: Size, classifier: str, without: int | None = None) -> Fit:
        """Select and fit on all the examples, or `without` one fold."""
        order = self._selection(size, without).order[: size.features].tolist()
        columns = self.extracted.candidates.in_stage_order(order)
        key = (classifier, without, *columns)
        if key not in self._fits:
            table, labels, copies, clamp = self._training(without)
            learner: Learner = self._seeded(LEARNERS[classifier]())
            few = self._carried(None) < self._options.max_features
            if (self._alike or few) and classifier.startswith("svm"):
                learner.set_params(C=_CAUTIOUS_COST / copies)
            learner.fit(table[:, columns], labels)
            clamps = [clamp.of(columns)] if clamp else []
            self._fits[key] = Fit(columns, (*clamps, *learner.stages_))
        return self._fits[key]

    def held_out(self, size: Size, classifier: str) -> tuple[NDArray[np.int16], Labels]:
        """(scores, labels) of examples that their fit did not see, unless there are too few to hold out."""
        scores = np.zeros(
            (len(self._labels), 1 if self._labels.max() == 1 else self._labels.max() + 1), np.int16
        )
        for fold in self.folds or [None]:
            fit = self.fit(size, classifier, fold)
            rows = self._folds == fold if self.folds else self._tested
            scores[rows] = fit.scores(self._table[:, fit.columns][rows])
        return scores[self._tested], self._labels[self._tested]

    def held_out_auc(self, size: Size, classifier: str) -> float:
        """Of two classes."""
        return 1 - float(ranking_losses(*self.held_out(size, classifier)).mean())

    def stages(self, size: Size, classifier: str, smoothing: Sequence[Stage]) -> tuple[Input, list[Stage]]:
        """A model's input, and its stages up to the scores and their probabilities."""
        fit = self.fit(size, classifier)
        signal, front = self.extracted.front(fit.columns)
        sigmoid = [fit_sigmoid(*self.held_out(size, classifier))] if self._options.probabilities else []
        return signal, [*front, *smoothing, *fit.stages, *sigmoid]

    def summary(self, size: Size, classifier: str) -> dict[str, Any]:
        """For plots: relevance by channel and band, and balanced accuracy against the number of features."""
        most = Size(self._options.electrodes, self._options.max_features, size.ratios)
        curve = []
        for tried in self._sizes(most, classifier) if self.folds else ():
            scores, labels = self.held_out(tried, classifier)
            accuracy = np.average(leaders(scores) == labels, weights=self._weights[self._tested])
            point = {"electrodes": tried.electrodes, "features": tried.features}
            curve.append({**point, "accuracy": round(float(accuracy), 4)})
        selection = self._selection(size, None)
        relevance = by_channel_and_band(self.extracted, selection.offered, selection.relevance)
        return {"curve": curve, "relevance": relevance, **self.extracted.evidence}

    def _sizes(self, most: Size, classifier: str) -> list[Size]:
        limit = min(most.features, LEARNERS[classifier].most_features, len(self._features))
        electrodes = min(most.electrodes, len(self.extracted.signal.channels))
        return [
            Size(count, kept, most.ratios)
            for count in _up_to(electrodes, (1, 2, 4, 8, 16))
            for kept in _up_to(limit, _COUNTS)
        ]

    def _selection(self, size: Size, without: int | None) -> _Selection:
        """One fit serves all the sizes that the examples can carry.

        A selector compares electrodes on all the features that it may pick. Given too many for the examples,
        it finds that noise separates them as well as the signal does.
        """
        limit = max(size.features, min(self._options.max_features, self._carried(without)))
        key = (size._replace(features=limit), without)
        if key not in self._selections:
            self._selections[key] = self._select(*key)
        return self._selections[key]

    def _training(self, without: int | None) -> _Training:
        rows = self._folds != without
        if not self._robust:
            return _Training(self._table[rows], self._labels[rows])
        if without not in self._trainings:
            response = self.extracted.candidates.gain_response(len(self.extracted.signal.channels))
            table, labels = at_varied_gains(
                self._table[rows], self._labels[rows], response, self._options.seed
            )
            clamp = fit_clamp(table, labels)
            clamped = table.clip(np.array(clamp.lows, np.int16), np.array(clamp.highs, np.int16))
            self._trainings[without] = _Training(clamped, labels, len(labels) // int(rows.sum()), clamp)
        return self._trainings[without]

    def _select(self, size: Size, without: int | None) -> _Selection:
        table, labels, _, _ = self._training(without)
        candidates = self.extracted.candidates
        offered = candidates.offered(table, labels)
        if not size.ratios:
            offered = offered[~candidates.is_ratio[offered]]
        if not self.folds:  # a line in a class's only take may be a loose electrode's interference
            offered = offered[~candidates.is_scanned[offered]]
        needs = [self._features[column].channels for column in offered.tolist()]
        selector = self._seeded(SELECTORS[self._options.selector](size.features, size.electrodes, needs))
        if isinstance(selector, PairwiseSelector):
            selector.set_params(preference=self._preference(size, without)[offered])
            if self._options.peaks or self._alike:  # vouched for, or beyond a test of independent examples
                selector.set_params(false_discovery_rate=1.0)
        selector.fit(table[:, offered], labels)
        return _Selection(offered[selector.order_], offered, selector.relevance_)

    def _carried(self, without: int | None) -> int:
        """How many features the examples can carry."""
        counts = np.bincount(self._labels[self._folds != without])
        return int(counts.min()) * len(counts) // _EXAMPLES_A_FEATURE

    def _preference(self, size: Size, without: int | None) -> Floats:
        """For simple features and, in the choice from all the examples, those that the inner folds chose."""
        preference = np.ones(len(self._features))
        if not isinstance(self._options, PredictOptions):
            preference[self.extracted.candidates.is_ratio] = _RATIO_PREFERENCE
        if without is None and self.folds:
            chosen = np.concatenate([self._selection(size, fold).order for fold in self.folds])
            share = np.bincount(chosen, minlength=len(preference)) / len(self.folds)
            preference *= _UNREPEATED_PREFERENCE + (1 - _UNREPEATED_PREFERENCE) * share
        return preference

    def _seeded(self, estimator: Any) -> Any:
        takes_seed = "random_state" in estimator.get_params()
        return estimator.set_params(random_state=self._options.seed) if takes_seed else estimator


def _faded(scores: NDArray[np.int16], labels: Labels) -> tuple[NDArray[np.int16], Labels]:
    """The scores of a day on which the classes lie half as far apart.

    One session is often parted without an error by many sizes, and this tells which has a margin to spare.
    """
    means = np.array([scores[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    faded = scores - _FADING * (means - means.mean(axis=0))[labels]
    return np.rint(faded).clip(-32767, 32767).astype(np.int16), labels


def _up_to(limit: int, steps: Sequence[int]) -> list[int]:
    return [*(step for step in steps if step < limit), limit]
