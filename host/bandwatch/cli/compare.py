"""`bandwatch compare`."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from bandwatch.cli.bearing_options import watching_options
from bandwatch.cli.data_options import data_options, json_option
from bandwatch.cli.output import say, say_json, say_table
from bandwatch.cli.search_options import budget_options, detect_options, given, jobs_option, predict_options

_report_option = click.option("--report", metavar="FILE.html", help="Write a page with the table and plots.")


@click.group(epilog="Example: bandwatch compare classify DATA/graz2b/B040[123]T.mat --fs 250 --span 0.5:3.5")
def command() -> None:
    """Score every method that suits the data on the same folds, with what each costs on a board."""


def _shared_options(function: Callable[..., Any]) -> Callable[..., Any]:
    methods = click.option("--methods", metavar="A,B", help="Only these methods. [default: all that suit]")
    board = click.option("--board", metavar="NAME", default="pico", help="For the costs. [default: pico]")
    return data_options(budget_options(methods(board(jobs_option(_report_option(json_option(function)))))))


@command.command(epilog="Example: bandwatch compare classify DATA/bonn --fs 173.61 --classes A_Z,D_F,E_S")
@_shared_options
def classify(**options: Any) -> None:
    """Compare on trials: the deployable methods, the papers' pipelines and the baselines."""
    _compare("classify", **options)


@command.command(epilog="Example: bandwatch compare detect DATA/Dog_1 --methods svm,svm2,forest")
@_shared_options
@detect_options
def detect(**options: Any) -> None:
    """Compare seizure detectors."""
    _compare("detect", **options)


@command.command(epilog="Example: bandwatch compare predict chbmit/chb01")
@_shared_options
@predict_options
def predict(**options: Any) -> None:
    """Compare seizure predictors."""
    _compare("predict", **options)


@command.command(epilog="Example: bandwatch compare health DATA/ims2 --fs 20480 --channels 1 --healthy 200")
@data_options
@watching_options
@_report_option
@json_option
def health(
    data: Sequence[str], reading: dict[str, Any], report: str | None, as_json: bool, **options: Any
) -> None:
    """Compare health indices by their first alarm."""
    from bandwatch.recordings import read
    from bandwatch.tasks.health import compare

    found = compare(read(data, **reading), **given(options))
    if as_json:
        say_json({"task": "health", **found})
        return
    keys = ("name", "first_alarm_record", "index", "fault", "alarm_count", "train_s", "deployable", "error")
    header = ("method", "first alarm", "raised by", "fault", "alarms", "time, s", "deploys", "")
    say_table([header, *([_word(row[key]) for key in keys] for row in found["methods"])])


def _compare(
    task: str,
    data: Sequence[str],
    reading: dict[str, Any],
    methods: str | None,
    board: str,
    report: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    from bandwatch.board.budget import estimate
    from bandwatch.board.profiles import load_profile
    from bandwatch.recordings import read
    from bandwatch.tasks.comparing import compare
    from bandwatch.tasks.wording import comparison_table, comparison_verdict

    profile, names = load_profile(board), methods and [name.strip() for name in methods.split(",")]
    found = compare(
        task, read(data, **reading), names or None, classes=reading.get("classes"), **given(options)
    )
    for row in found.methods:
        deploys = row["deployable"] and not row["error"]
        row["budget"] = estimate(found.models[row["name"]], profile).as_json() if deploys else None
    if as_json:
        say_json({"task": task, "scheme": found.scheme, "methods": found.methods})
        return
    say_table(comparison_table(found.methods))
    for line in comparison_verdict(found.methods, found.scheme):
        say(line)


def _word(value: object) -> str:
    return "" if value is None else "yes" if value is True else "no" if value is False else str(value)
