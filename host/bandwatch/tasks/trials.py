"""Training and scoring on recordings that each have one class: trials, clips, files in class folders."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bandwatch.core import Stage
from bandwatch.core.stages.alarm import Alarm
from bandwatch.core.stages.mean import MAX_SPAN, Mean
from bandwatch.core.stages.vote import Vote
from bandwatch.core.stages.windows import WINDOW_SIZES
from bandwatch.errors import InputError, notify
from bandwatch.model import Model, Result
from bandwatch.progress import track
from bandwatch.recordings import Recording
from bandwatch.recordings.names import counted, listed
from bandwatch.scoring.classes import UNDECIDED, Labels, class_scores, ranking_scores
from bandwatch.scoring.folds import split_lone_units, trial_folds
from bandwatch.scoring.records import ClassFold, ClassScores, ClipScores
from bandwatch.scoring.units import Units, count_people, units_of
from bandwatch.tasks.decisions import Decisions, fit_persistence, judge, trial_windows
from bandwatch.tasks.search.extraction import (
    Extracted,
    Extractor,
    alike,
    asked_window_s,
    long_enough,
    window_size,
)
from bandwatch.tasks.search.inner_cv import INNER_FOLDS, Examples, Fit, Search, Size
from bandwatch.tasks.search.options import Options
from bandwatch.tasks.search.sampling import UNLABELLED, balanced_sample
from bandwatch.tasks.signal_shift import with_profile
from bandwatch.tasks.task import Task, task_named

_FEWEST_RECORDINGS = 3
_OUTER_FOLDS = 5
_LONGEST_TRIAL_S = 30  # a longer recording counts as several
_SHORT_TRIAL_S = 8


class TrialTrainer:
    """`classes` gives the order; for `detect` and `predict` the second is the one that raises the alarm."""

    def __init__(
        self, task: str, recordings: Sequence[Recording], classes: Sequence[str], options: Options
    ) -> None:
        self._task, self.classes = task_named(task), tuple(classes)
        self.options = options.for_task(task)
        recordings = alike(recordings)
        size, hop, self._span = _framing(recordings, asked_window_s(recordings, options))
        recordings = long_enough(recordings, size)
        _check_counts(recordings, self.classes)
        self._extractor = Extractor(recordings, size, hop, self.options)
        self.recordings = self._extractor.recordings
        self.labels = np.array([self.classes.index(one.label or "") for one in self.recordings])
        self._shuffle = None if options.in_order else options.seed
        self.units = units_of(self.recordings, options.in_order)
        dealt = split_lone_units(self.units, self.labels)
        if dealt is not self.units:
            notify(
                "a class is one take, which cannot be held out, so the score cannot be trusted; record more"
            )
        self.folds, self.scheme = trial_folds(
            self.recordings, options.folds or _OUTER_FOLDS, self._shuffle, dealt
        )
        self._streamed: tuple[Extracted, NDArray[np.int16]] | None = None
        self._trials: tuple[Extracted, tuple[Any, ...]] | None = None

    def train(self, held_out: Decisions | None = None) -> Model:
        """The model of all the recordings, with its cross-validated scores."""
        scores = self.score(held_out or self.cross_validate())
        model = self._fit(np.arange(len(self.labels)), summarise=True)
        training = {"options": asdict(self.options), "scores": scores.as_json(), **model.training}
        return with_profile(replace(model, training=training), self.recordings)

    def score(self, held_out: Decisions) -> ClassScores:
        """The scores of what `cross_validate` gave."""
        scores = _score(self._task, self.classes, self.labels, held_out, self.units, cross_validated=True)
        people = count_people(self.recordings)
        return replace(scores, scheme=self.scheme, folds=self._by_fold(held_out), people=people)

    def cross_validate(self) -> Decisions:
        """Each recording's decision by a model that never saw its fold, run on the core as on a board."""
        called = np.full(len(self.labels), UNDECIDED)
        scores = np.zeros((len(self.labels), 1 if len(self.classes) == 2 else len(self.classes)))
        for fold in track(np.unique(self.folds).tolist(), "Cross-validating"):
            tested = np.flatnonzero(self.folds == fold)
            model = self._fit(np.flatnonzero(self.folds != fold))
            found = judge(model, model.run([self.recordings[index] for index in tested]))
            called[tested], scores[tested] = found.called, found.scores
        return Decisions(called, scores)

    def _fit(self, members: Labels, summarise: bool = False) -> Model:
        extracted = self._extractor.extract(
            lambda record, _: np.where(np.isin(record, members), self.labels[record], UNLABELLED)
        )
        record, levels, good = self._trials_of(extracted)
        usable = np.flatnonzero(np.isin(record, members) & good.any(axis=1))
        rows = usable[balanced_sample(self.labels[record[usable]], self.options.seed)]
        labels = self.labels[record[rows]]
        inner = np.zeros(len(self.labels), np.intp)
        taught = [self.recordings[index] for index in members]
        inner[members] = trial_folds(
            taught, INNER_FOLDS, self._shuffle, units_of(taught, self.options.in_order)
        )[0]
        folds, task = inner[record[rows]], self._task
        examples = Examples(levels[rows], good[rows], labels, folds, task.raises_alarms, task.robust)
        search = Search(extracted, examples, self.classes, self.options)
        classifier = self.options.classifier or "svm"
        size = search.best(Size(self.options.electrodes, self.options.max_features), classifier)
        ending: list[Stage] = [Vote(self._span)]
        if self._task.raises_alarms:
            ending.append(
                Alarm(persistence=self._persistence(extracted, search.fit(size, classifier), members))
            )
        signal, stages = search.stages(size, classifier, [Mean(self._span)])
        training = search.summary(size, classifier) if summarise else {}
        return Model(self._task.name, signal, (*stages, *ending), self.classes, training=training)

    def _persistence(self, extracted: Extracted, fit: Fit, members: Labels) -> int:
        """Fitted to the scores that a board would compute through each of those recordings."""
        if self._streamed is None or self._streamed[0] is not extracted:
            self._streamed = extracted, extracted.through([Mean(self._span)], extracted.result.restarts)
        rows = np.isin(extracted.result.record, members)
        scores = fit.scores(extracted.candidates.table(self._streamed[1], fit.columns)[rows])[:, 0]
        good = extracted.quality(extracted.channels_of(fit.columns))[rows] == 0
        return fit_persistence(good & (scores > 0), extracted.result.record[rows], self.labels, self._span)

    def _trials_of(self, extracted: Extracted) -> tuple[Any, ...]:
        """For each trial: its recording, its mean levels, and which channels had a good window."""
        if self._trials is None or self._trials[0] is not extracted:
            starts, ends = trial_windows(extracted.result, self._span)
            levels = extracted.through([Mean(self._span)], starts)[ends]
            counts = np.cumsum(
                np.pad(extracted.result["quality"] == 0, ((1, 0), (0, 0))), axis=0, dtype=np.int32
            )
            self._trials = (
                extracted,
                (extracted.result.record[ends], levels, counts[ends + 1] > counts[starts]),
            )
        return self._trials[1]

    def _by_fold(self, held_out: Decisions) -> list[ClassFold]:
        folds = []
        for fold in np.unique(self.folds):
            rows = self.folds == fold
            decided = rows & (held_out.called != UNDECIDED)
            accuracy = float((held_out.called == self.labels)[rows].mean())
            auc = ranking_scores(self.labels[decided], held_out.scores[decided]).auc
            folds.append(ClassFold(recordings=int(rows.sum()), accuracy=accuracy, auc=auc))
        return folds


def evaluate(model: Model, result: Result) -> ClassScores:
    """Score the `result` of a model of trials on the recordings that have one of its classes."""
    labels = [recording.label for recording in result.recordings]
    known = np.array([label in model.classes for label in labels])
    if not known.any():
        raise InputError(
            f"{result.recordings[0].name}: no recording has one of the model's classes, "
            f"{listed(model.classes)}; give labelled data, or use `bandwatch run`"
        )
    if not known.all():
        notify(f"left out {counted(int((~known).sum()), 'recording')} with none of the model's classes")
    truth = np.array([model.classes.index(label) for label in labels if label in model.classes])
    found = judge(model, result)
    scored = [one for one in result.recordings if one.label in model.classes]
    units = units_of(scored, bool(model.training.get("options", {}).get("in_order")))
    found = Decisions(found.called[known], found.scores[known])
    scores = _score(task_named(model.task), model.classes, truth, found, units)
    return replace(scores, people=count_people(scored))


def _score(
    task: Task,
    classes: Sequence[str],
    truth: Labels,
    found: Decisions,
    units: Units,
    cross_validated: bool = False,
) -> ClassScores:
    scores = class_scores(truth, found.called, found.scores, units, cross_validated)
    scores = replace(scores, classes=list(classes))
    if not task.raises_alarms:
        return scores
    hits, raised = int(((truth == 1) & (found.called == 1)).sum()), int((found.called == 1).sum())
    events, quiet = int(truth.sum()), int((truth == 0).sum())
    return ClipScores(
        **vars(scores),
        sensitivity=hits / events if events else None,
        specificity=1 - (raised - hits) / quiet if quiet else None,
        f1=2 * hits / (raised + events) if raised + events else None,
    )


def _framing(recordings: Sequence[Recording], window_s: float | None) -> tuple[int, int, int]:
    """(window size, hop, windows in a trial), for a trial as long as most of the recordings."""
    fs, lengths = recordings[0].fs, sorted(recording.length for recording in recordings)
    length = min(lengths[len(lengths) // 4], round(max(_LONGEST_TRIAL_S, window_s or 0) * fs))
    # A Hann window hardly sees its ends, so one of over half the trial would waste much of it.
    longest = length if window_s else min(length, max(length // 2, WINDOW_SIZES[0]))
    size = window_size(fs, window_s, 1 if length / fs < _SHORT_TRIAL_S else 2, longest, recordings[0].name)
    # Windows a quarter apart weigh all samples alike, and the last one ends with the trial.
    hops = min(math.ceil((length - size) / (size / 4)), MAX_SPAN - 1)
    return size, min((length - size) // hops, size) if hops else size // 4, hops + 1


def _check_counts(recordings: Sequence[Recording], classes: Sequence[str]) -> None:
    counts = Counter(recording.label for recording in recordings)
    for label in classes:
        members = [one for one in recordings if one.label == label]
        where = (members or recordings)[0].name
        if counts[label] < _FEWEST_RECORDINGS:
            raise InputError(
                f"{where}: too few recordings of class {label} to cross-validate ({counts[label]}); "
                f"give at least {_FEWEST_RECORDINGS} of each class, or cut long takes into trials "
                "with --cut SECONDS"
            )
