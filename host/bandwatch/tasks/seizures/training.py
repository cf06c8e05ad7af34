"""Training a detector or a predictor on continuous recordings."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bandwatch.core.stage import GAP
from bandwatch.core.stages.alarm import Alarm
from bandwatch.errors import InputError, notify
from bandwatch.model import Model
from bandwatch.progress import track
from bandwatch.recordings import Recording
from bandwatch.recordings.names import counted
from bandwatch.scoring.classes import Floats, Labels
from bandwatch.scoring.records import EventScores, PredictionScores
from bandwatch.scoring.spans import Spans, as_spans, common, inside, merged, without
from bandwatch.scoring.time_folds import PersonFolds, TimeFolds, deal_people
from bandwatch.scoring.timeline import Timeline, annotated
from bandwatch.scoring.units import count_people
from bandwatch.tasks.search.extraction import (
    Extracted,
    Extractor,
    alike,
    asked_window_s,
    long_enough,
    window_size,
)
from bandwatch.tasks.search.filters import Filters, FittedModel, fit_with_filters
from bandwatch.tasks.search.inner_cv import INNER_FOLDS, Examples, Search, Size, TooFewExamples
from bandwatch.tasks.search.options import DetectOptions, PredictOptions
from bandwatch.tasks.search.sampling import UNLABELLED, balanced_sample
from bandwatch.tasks.seizures import escalation
from bandwatch.tasks.seizures.alarm_threshold import LOWEST, AlarmFit, fit_alarm
from bandwatch.tasks.seizures.scores import (
    Outcome,
    label_windows,
    outcome,
    rules_for,
    score_folds,
    score_outcomes,
)
from bandwatch.tasks.signal_shift import with_profile
from bandwatch.tasks.task import DETECT, PREDICT

_OUTER_FOLDS = 12
_ALWAYS = as_spans([-np.inf, np.inf])


class _Defaults(NamedTuple):
    classes: tuple[str, str]
    window_s: float
    persistences_s: tuple[float, ...]


_DEFAULTS = {
    DETECT: _Defaults(("background", "seizure"), 2.0, (2, 3, 5, 8)),
    # The shortest persistence outlasts the Kalman filter's start after a gap.
    PREDICT: _Defaults(("interictal", "preictal"), 4.0, (120, 300)),
}


class _Windows(NamedTuple):
    """One fold's view of every window, and the `examples` drawn from them. `folds` are the inner ones."""

    extracted: Extracted
    levels: NDArray[np.int16]
    middles: Floats
    allowed: NDArray[np.bool_]
    labels: Labels
    seizure: Labels
    folds: Labels
    examples: Examples


class ContinuousTrainer:
    """`PredictOptions` make it a predictor."""

    def __init__(self, recordings: Sequence[Recording], options: DetectOptions) -> None:
        self._task = PREDICT if isinstance(options, PredictOptions) else DETECT
        self._defaults = _DEFAULTS[self._task]
        self.options = options = options.for_task(self._task.name)
        self.classes = self._defaults.classes
        recordings = alike(sorted(annotated(recordings), key=lambda one: one.person or ""))
        fs, longest = recordings[0].fs, max(recording.length for recording in recordings)
        asked_s = asked_window_s(recordings, options)
        size = window_size(fs, asked_s, self._defaults.window_s, longest, recordings[0].name)
        self._timeline = Timeline(long_enough(recordings, size))
        self._rules = rules_for(self._timeline, options)
        self._check_seizures()
        self._extractor = Extractor(self._timeline.recordings, size, size // 2, options)
        self.recordings = self._extractor.recordings
        self._window_s, self._hop_s = size / fs, size / 2 / fs
        self._folds = self._outer_folds(options.folds or _OUTER_FOLDS)
        self.scheme = self._folds.scheme
        self._filtered: dict[Filters, tuple[Extracted, NDArray[np.int16]]] = {}

    def train(self, forward: bool = True) -> Model:
        """The model of all the recordings, with its cross-validated scores, and those `forward` in time."""
        scores = replace(self.cross_validate(), forward=self._validate_forward() if forward else None)
        model = self._fit(_ALWAYS, summarise=True)
        training = dict(model.training)
        tried = training.pop("escalation")
        if isinstance(scores, PredictionScores):
            scores = replace(scores, escalation=tried, enough=escalation.what_was_enough(tried, scores))
        training = {"options": asdict(self.options), "scores": scores.as_json(), **training}
        return with_profile(replace(model, training=training), self.recordings)

    def cross_validate(self) -> EventScores:
        """Leave out one person, or else one seizure with its share of the background."""
        guard = self._window_s + 3 * self.options.smooth  # training windows remember this much of the past
        outcomes = [
            self._test(self._fit(without(_ALWAYS, spans + np.array([-self._window_s, guard]))), spans)
            for spans in track(self._folds.left_out, "Cross-validating")
        ]
        scores = score_folds(self._rules, outcomes)
        return replace(scores, scheme=self.scheme, people=count_people(self.recordings))

    def _outer_folds(self, most: int) -> TimeFolds:
        extents, timeline = self._rules.extents, self._timeline
        if len(np.unique(timeline.person_at(extents.mean(axis=1)))) > 1:
            return PersonFolds(extents, timeline.recorded, most, timeline.person_at)
        return TimeFolds(extents, timeline.recorded, most)

    def _validate_forward(self) -> EventScores | None:
        """Train on the past alone. The first seizure, and any with too little before it, goes unscored."""
        outcomes = []
        for start, end in track(self._folds.in_order[1:], "Validating forward in time"):
            try:
                model = self._fit(as_spans([-np.inf, start - self._window_s]))
                outcomes.append(self._test(model, as_spans([start, end])))
            except TooFewExamples:
                continue
        return replace(score_outcomes(self._rules, outcomes), roc=None) if outcomes else None

    def _test(self, model: Model, spans: Spans) -> Outcome:
        """The model starts early, so that its filters do not settle just ahead of each held-out seizure."""
        lead_in = self.options.background_s + 3 * self.options.smooth
        parts = [
            part
            for span in merged(spans - np.array([lead_in, 0]))
            for part in self._timeline.between(*span)
            if part.length >= model.source.size
        ]
        if not parts:
            raise TooFewExamples(
                f"{self.recordings[0].name}: too short to hold a seizure out; record for longer"
            )
        starts = np.array([part.start for part in parts], float)
        return outcome(self._rules, model.run(parts), starts, common(self._timeline.recorded, spans))

    def _fit(self, allowed: Spans, summarise: bool = False) -> Model:
        """Everything is fitted on the `allowed` spans."""
        return fit_with_filters(self.options, self._hop_s, partial(self._fit_with, allowed, summarise))

    def _fit_with(self, allowed: Spans, summarise: bool, filters: Filters) -> FittedModel:
        windows = self._windows(allowed, filters)
        search = Search(windows.extracted, windows.examples, self.classes, self.options)
        background_hours = float((windows.labels == 0).sum() * self._hop_s / 3600)
        tried = []
        for step in escalation.steps(self.options, len(windows.extracted.signal.channels)):
            size = search.best(step.most, step.classifier)
            alarm = self._fit_alarm(*_held_out_scores(windows, search, size, step.classifier), windows)
            tried.append(step.outcome(alarm.sensitivity, alarm.false_alarms / background_hours))
            if tried[-1].enough:
                break
        signal, stages = search.stages(size, step.classifier, filters)
        quiet = math.ceil(self.options.refractory / self._hop_s)
        stages.append(Alarm(alarm.threshold, alarm.persistence, quiet, repeat=self._task.forecasts))
        training = {"escalation": tried, **search.summary(size, step.classifier)} if summarise else {}
        model = Model(self._task.name, signal, tuple(stages), self.classes, training=training)
        return FittedModel(model, alarm.f1, search.held_out_auc(size, step.classifier))

    def _windows(self, allowed: Spans, filters: Filters) -> _Windows:
        starts, fs = self._timeline.starts + self._window_s / 2, self._extractor.signal.fs
        extracted = self._extractor.extract(
            lambda record, first: self._labels(starts[record] + first / fs, allowed)
        )
        if filters not in self._filtered or self._filtered[filters][0] is not extracted:
            self._filtered[filters] = extracted, extracted.through(filters, extracted.result.restarts)
        levels, result = self._filtered[filters][1], extracted.result
        middles = self._timeline.starts[result.record] + result.end_s - self._window_s / 2
        labels, good = self._labels(middles, allowed), result["quality"] == 0
        usable = np.flatnonzero((labels != UNLABELLED) & good.any(axis=1))
        rows = usable[balanced_sample(labels[usable], self.options.seed)]
        seizure = self._folds.nearest(middles)
        taught, people = rows[labels[rows] == 1], self._timeline.person_at(middles)
        if (seizing := len(np.unique(people[taught]))) > 1:
            folds = deal_people(people, people[taught], min(seizing, INNER_FOLDS))
        else:
            folds = _inner_folds(labels, seizure, np.unique(seizure[taught]))
        examples = Examples(
            levels[rows], good[rows], labels[rows], folds[rows], alike=True, robust=self._task.robust
        )
        return _Windows(
            extracted, levels, middles, inside(allowed, middles), labels, seizure, folds, examples
        )

    def _fit_alarm(self, scores: NDArray[np.int16], in_gap: NDArray[np.bool_], windows: _Windows) -> AlarmFit:
        stated = self.options.persistence
        times = self._defaults.persistences_s if stated is None else (stated,)
        lengths = {min(max(round(time / self._hop_s), 1), 32767) for time in times}
        block = np.where(windows.labels == 0, windows.middles // self._rules.alarm_gap_s, -1).astype(np.intp)
        target = np.where(windows.labels == 1, windows.seizure, -1)
        # The alarm rule pauses in a gap, so a run goes on after it.
        return fit_alarm(scores[~in_gap], target[~in_gap], block[~in_gap], sorted(lengths))

    def _labels(self, middles: Floats, allowed: Spans) -> Labels:
        return np.where(inside(allowed, middles), label_windows(self._rules, middles), UNLABELLED)

    def _check_seizures(self) -> None:
        where, marked, usable = (
            self._timeline.recordings[0].name,
            len(self._timeline.seizures),
            len(self._rules.targets),
        )
        if marked < 2:
            raise InputError(
                f"{where}: the annotations hold {counted(marked, 'seizure')}, and one must be left out "
                "to score; give at least 2, with labels such as `seizure` or `sz`"
            )
        if usable > 1 and len(self._rules.extents) < 2:
            raise InputError(
                f"{where}: the {marked} marked seizures are under 90 s apart, so they count as one, and one "
                "must be left out to score; give at least 2 that are further apart"
            )
        if usable < 2:
            raise InputError(
                f"{where}: only {usable} of {marked} seizures have a recorded preictal period; "
                "give more recordings, or shorten --horizon and --postictal"
            )
        if not self._task.forecasts and (np.diff(self._rules.targets) > 0).sum() < 2:
            raise InputError(f"{where}: the seizures have no durations; give them in a file with --events")
        if usable < marked:
            notify(
                f"left out {counted(marked - usable, 'seizure')} too soon after another or a gap to predict"
            )


def _inner_folds(labels: Labels, seizure: Labels, taught: Labels) -> Labels:
    """Each window's fold: the `taught` seizures are dealt out whole, and the background in equal runs."""
    count = max(min(len(taught), INNER_FOLDS), 1)
    by_seizure = np.maximum(np.searchsorted(taught, seizure, "right") - 1, 0) * count // max(len(taught), 1)
    background = np.cumsum(labels == 0)
    return np.where(labels == 0, (background - 1) * count // max(background[-1], 1), by_seizure)


def _held_out_scores(
    windows: _Windows, search: Search, size: Size, classifier: str
) -> tuple[NDArray[np.int16], NDArray[np.bool_]]:
    """(each window's score from a fit without its inner fold, whether it lies in a gap).

    The score is `LOWEST` where the window may not, or cannot, alarm.
    """
    extracted, scores = windows.extracted, np.full(len(windows.levels), LOWEST, np.int16)
    in_gap = np.zeros(len(scores), bool)
    for fold in search.folds or [None]:
        fit = search.fit(size, classifier, fold)
        quality = extracted.quality(extracted.channels_of(fit.columns))
        own = windows.allowed & ((windows.folds == fold) | (fold is None))
        tested = own & (quality == 0)
        in_gap |= own & (quality == GAP)
        scores[tested] = fit.scores(extracted.candidates.table(windows.levels, fit.columns)[tested])[:, 0]
    scores[extracted.result.restarts] = LOWEST
    return scores, in_gap
