"""What every task does with a trained model: check its budget, save it, tell its scores, and report."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bandwatch.cli.data_options import json_option
from bandwatch.cli.reporting import Report, report_option
from bandwatch.cli.scores import say_scores
from bandwatch.errors import InputError

if TYPE_CHECKING:
    from bandwatch.board.profiles import Profile
    from bandwatch.model import Model
    from bandwatch.recordings import Recording


@dataclass(frozen=True)
class Outputs:
    path: str
    board: "Profile | None"
    report: Report | None
    as_json: bool


def output_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add -o, --board, --report and --json. The command gets them as `outputs`."""

    @click.option("-o", "--out", "path", required=True, metavar="MODEL", help="The model file to write.")
    @click.option("--board", metavar="NAME", help="State the budget, and refuse a model that does not fit.")
    @report_option
    @json_option
    @functools.wraps(function)
    def with_outputs(
        path: str, board: str | None, report: Report | None, as_json: bool, **options: Any
    ) -> Any:
        from bandwatch.board.profiles import load_profile

        _spare_other_files(Path(path))
        profile = None if board is None else load_profile(board)
        return function(outputs=Outputs(path, profile, report, as_json), **options)

    return with_outputs


def _spare_other_files(target: Path) -> None:
    """A forgotten name, as in `-o data/*.edf`, must not cost a recording."""
    from bandwatch.model import Model

    if target.is_file() and target.stat().st_size and target.suffix.lower() != ".json":
        try:
            Model.load(target)
        except InputError:
            raise InputError(
                f"{target}: the model would replace this file; give -o a name that ends in .json"
            ) from None


def finish(
    model: "Model",
    recordings: Sequence["Recording"],
    data: Sequence[str],
    reading: dict[str, Any],
    outputs: Outputs,
) -> None:
    """`recordings` are those it was trained on, read from `data` with the options `reading`."""
    from bandwatch.board.budget import estimate
    from bandwatch.model.reading import to_remember

    budget = estimate(model, outputs.board) if outputs.board else None
    if budget:
        budget.require_fit()
    model = replace(model, reading=to_remember(data, reading))
    model.save(outputs.path)
    more = {"model": outputs.path, **({"budget": budget.as_json()} if budget else {})}
    lines = [*(budget.describe() if budget else ()), f"Saved {outputs.path}."]
    say_scores(model, model.training["scores"], outputs.as_json, more, lines)
    if outputs.report:
        from bandwatch.report.model_pages import training_page

        outputs.report.write(training_page(model, recordings, outputs.board), recordings)
