"""What a user may state when training on labelled recordings."""

import math
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from bandwatch.errors import InputError
from bandwatch.features.band_sets import NAMED_SETS, parse_bands
from bandwatch.learners import LEARNERS
from bandwatch.learners.base import MAX_FEATURES
from bandwatch.selection import SELECTORS
from bandwatch.selection.base import check_count
from bandwatch.tasks.task import task_named

METHODS = ("bands", "amplitude", "line-length", "wavelet", "correlation")
_WITH_BANDS = ("bands", "correlation")
_BACKGROUND_S = 300.0
_LONGEST_S = 7 * 86400
_BAND_SETS = (*NAMED_SETS, "auto")
_ALIASES = {"linear": "svm", "tree": "cart", "j": "separability", "bab": "branch-and-bound", "mlp": "net"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves the choice to the task.

    Attributes:
        electrodes: the most to keep. Fewer are kept when they do as well.
        max_features: likewise.
        classifier: a name in `LEARNERS`; the linear SVM if None.
        selector: a name in `SELECTORS`.
        method: the front end: bands, amplitude (RMS and line length alone, with no FFT), line-length,
            wavelet (whitened energies), or correlation (beside the bands).
        bands: standard, fine (with the halves of those up to 30 Hz), rhythms (with narrow mu and beta
            bands), auto (FDMR), or such as "4-8,8-13".
        peaks: the frequencies of known lines, in hertz. Their features take the place of the default bands.
        mains: the frequencies whose harmonics are left out.
        window: seconds, rounded to a power of two in samples.
        probabilities: add a sigmoid, so that the board gives probabilities too.
        folds: the most folds of the cross-validation.
        in_order: make folds of neighbouring files, as when files of one person are named alike.
        seed: the same data and seed give the same model.
    """

    electrodes: int = 2
    max_features: int = 8
    classifier: str | None = None
    selector: str = "pairwise"
    method: str = "bands"
    bands: str | None = None
    peaks: tuple[float, ...] | None = None
    mains: tuple[float, ...] | None = None
    window: float | None = None
    probabilities: bool = False
    folds: int | None = None
    in_order: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        check_count("--electrodes", self.electrodes)
        check_count("--max-features", self.max_features)
        check_count("--folds", 2 if self.folds is None else self.folds, 2)
        check_count("--seed", self.seed, 0)
        if self.max_features > MAX_FEATURES:
            raise InputError(f"a board takes at most {MAX_FEATURES} features; lower --max-features")
        if self.classifier is not None:
            self._settle("classifier", LEARNERS)
        self._settle("selector", SELECTORS)
        self._settle("method", METHODS)
        if self.bands is not None and self.bands not in _BAND_SETS:
            parse_bands(self.bands)
        if self.peaks is not None:
            self._settle_peaks()
        for option in ("bands", "peaks"):
            if getattr(self, option) is not None and self.method not in _WITH_BANDS:
                raise InputError(
                    f"the {self.method} front end has no bands; leave out --{option} or --method"
                )
        if self.window is not None and not 0 < self.window < 1e6:
            raise InputError(f"a window of {self.window:g} s is impossible; give a positive --window")

    def for_task(self, task: str) -> Self:
        """With that task's bands, if no features were stated."""
        unstated = self.bands is None and self.peaks is None and self.method in _WITH_BANDS
        return replace(self, bands=task_named(task).bands) if unstated else self

    for_trials = for_task  # its name in 0.2.0

    def _settle_peaks(self) -> None:
        given: Any = self.peaks
        try:
            peaks = tuple(map(float, given.split(",") if isinstance(given, str) else given))
        except (TypeError, ValueError):
            peaks = ()
        if not peaks or not all(0 < peak < math.inf for peak in peaks):
            raise InputError(f"--peaks {given}: not understood; give frequencies in hertz, such as 13,17,21")
        if self.bands == "auto":
            raise InputError("--bands auto finds its own bands; leave out --bands or --peaks")
        object.__setattr__(self, "peaks", peaks)

    def _settle(self, option: str, names: Collection[str]) -> None:
        given = getattr(self, option).lower()
        name = given if given in names else _ALIASES.get(given)
        if name not in names:
            raise InputError(f"--{option} {given}: unknown; choose from {', '.join(names)}")
        object.__setattr__(self, option, name)


@dataclass(frozen=True, kw_only=True)
class DetectOptions(Options):
    """For continuous recordings. Times are in seconds.

    Attributes:
        background: how far back each feature's background reaches; 0 switches it off. If None, a detector
            takes 5 minutes unless the inner folds show that it hurts, and a predictor has none.
        smooth: how long the Kalman filter takes to follow a step; 0 switches it off.
        persistence: how long the score must stay up. If None it is fitted, as the threshold always is.
        refractory: the quiet time after an alarm.
    """

    background: float | None = None
    smooth: float = 2.0
    persistence: float | None = None
    refractory: float = 30.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for time in fields(self)[len(fields(Options)) :]:
            if not 0 <= (getattr(self, time.name) or 0) <= _LONGEST_S:
                raise InputError(f"--{time.name} is out of range; give a time from 0 to a week")

    @property
    def background_s(self) -> float:
        """The background that training tries first."""
        return _BACKGROUND_S if self.background is None else self.background


@dataclass(frozen=True, kw_only=True)
class PredictOptions(DetectOptions):
    """The periods are those of Zhang 2017, chapters 5 and 6.

    Attributes:
        preictal: how long before the horizon an alarm counts as a prediction.
        horizon: the least warning that is of use.
        postictal: the time after a seizure that is neither trained on nor scored.
    """

    smooth: float = 60.0
    refractory: float = 1800.0
    preictal: float = 3600.0
    horizon: float = 300.0
    postictal: float = 1800.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.preictal:
            raise InputError("--preictal is 0, so no alarm could count; give a longer one")
        shortest = 2 * (self.preictal + self.horizon)
        if 0 < self.background_s < shortest:
            raise InputError(
                "a background that short would take in the slow changes before a seizure; give --background "
                f"at least {math.ceil(shortest / 60)}m, or leave it out"
            )

    @property
    def background_s(self) -> float:
        return self.background or 0.0
