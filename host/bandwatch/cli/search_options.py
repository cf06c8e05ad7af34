"""The options that `train` and `compare` share for labelled recordings. One that is not given is None."""

import re
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_UNITS = {"s": 1, "m": 60, "min": 60, "h": 3600}


class _Time(click.ParamType):
    """Seconds, from such as 90s, 30m or 1h. A bare number is in `unit`."""

    def __init__(self, unit: str) -> None:
        self.unit, self.name = unit, "seconds" if unit == "s" else "minutes"

    def convert(self, value: Any, option: click.Parameter | None, context: click.Context | None) -> float:
        found = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(s|m|min|h)?", str(value).strip())
        if not found:
            self.fail(f"write a number of {self.name}, or such as 90s, 30m or 1h", option, context)
        return float(found[1]) * _UNITS[found[2] or self.unit]


def _mains(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[float, ...] | None:
    return None if text is None else () if text == "none" else (float(text),)


def _options(*options: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _option(name: str, kind: Any, text: str, **more: Any) -> Decorator:
    metavar = "N" if kind is int else "NAME" if kind is str else None
    return click.option(f"--{name}", type=kind, help=text, metavar=metavar, **more)


budget_options = _options(
    _option("electrodes", int, "The most channels to keep. [default: 2]"),
    _option("max-features", int, "The most features to keep. [default: 8]"),
    click.option("--peaks", metavar="HZ,HZ", help="Lines of known frequency, such as SSVEP's 13,17,21."),
    _option("window", _Time("s"), "Rounded to a power of two in samples. [default: 1 to 4]"),
    _option(
        "mains", click.Choice(["50", "60", "none"]), "Hum to leave out. [default: both]", callback=_mains
    ),
    _option("folds", int, "The most folds. [default: 5; 12 for continuous recordings]"),
    click.option(
        "--in-order", is_flag=True, default=None, help="Keep files with neighbouring names in one fold."
    ),
    _option("seed", int, "The same data and seed give the same model. [default: 0]"),
)
method_options = _options(
    _option("classifier", str, "svm (default), threshold, cart, lda, adaboost, svm2, net, svm-codes, rbf."),
    _option(
        "selector",
        str,
        "pairwise (default), separability, cart, cart-importance, branch-and-bound, lasso, muse, m3u, "
        "mrmr, fuzzy-entropy, ekra, vra.",
    ),
    _option("method", str, "The front end: bands (default), amplitude, line-length, wavelet, correlation."),
    _option(
        "bands", str, "standard, fine (default to detect), rhythms (to classify), auto, or such as 4-8,8-13."
    ),
    click.option("--probabilities", is_flag=True, default=None, help="Give probabilities as well as scores."),
)
detect_options = _options(
    _option("background", _Time("m"), "Judge features against this much past; 0 for none. [default: 5]"),
    _option("smooth", _Time("s"), "Kalman smoothing; 0 for none. [default: 2]"),
    _option("persistence", _Time("s"), "How long the score must stay up. [default: fitted]"),
    _option("refractory", _Time("s"), "Quiet time after an alarm. [default: 30]"),
)
predict_options = _options(
    _option("preictal", _Time("m"), "The period in which an alarm is a prediction. [default: 60]"),
    _option("horizon", _Time("m"), "The least warning that counts. [default: 5]"),
    _option("postictal", _Time("m"), "Time after a seizure that is left out. [default: 30]"),
    _option("background", _Time("m"), "Judge features against this much past, such as 12h. [default: none]"),
    _option("refractory", _Time("m"), "Quiet time after an alarm. [default: 30]"),
    _option("smooth", _Time("m"), "Kalman smoothing; 0 for none. [default: 1]"),
    _option("persistence", _Time("m"), "How long the score must stay up. [default: fitted]"),
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Processes to use. [default: one a core]"
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
