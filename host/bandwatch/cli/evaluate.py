"""`bandwatch evaluate`."""

from collections.abc import Sequence
from typing import Any

import click

from bandwatch.cli.data_options import data_options, json_option
from bandwatch.cli.scores import say_scores


@click.command(epilog="Example: bandwatch evaluate mi.json DATA/graz2b/B040[45]E.mat")
@click.argument("model_path", metavar="MODEL")
@data_options
@click.option("--report", metavar="FILE.html", help="Write a page that shows the result.")
@json_option
def command(
    model_path: str, data: Sequence[str], reading: dict[str, Any], report: str | None, as_json: bool
) -> None:
    """Score a model on labelled recordings that it has not seen."""
    from bandwatch.model import Model
    from bandwatch.tasks.dispatch import evaluate

    model = Model.load(model_path)
    result = model.run(model.read(*data, **reading))
    say_scores(model, evaluate(model, result), as_json)
