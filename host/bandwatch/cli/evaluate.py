"""`bandwatch evaluate`."""

from collections.abc import Sequence
from typing import Any

import click

from bandwatch.cli.data_options import data_options, json_option
from bandwatch.cli.reporting import Report, report_option
from bandwatch.cli.scores import say_scores


@click.command(epilog="Example: bandwatch evaluate mi.json DATA/graz2b/B040[45]E.mat")
@click.argument("model_path", metavar="MODEL")
@data_options
@report_option
@json_option
def command(
    model_path: str, data: Sequence[str], reading: dict[str, Any], report: Report | None, as_json: bool
) -> None:
    """Score a model on labelled recordings that it has not seen."""
    from bandwatch.model import Model
    from bandwatch.tasks.dispatch import evaluate

    model = Model.load(model_path)
    result = model.run(model.read(*data, **reading))
    scores = evaluate(model, result)
    say_scores(model, scores, as_json)
    if report:
        from bandwatch.report.model_pages import evaluation_page

        report.write(evaluation_page(model, result, scores), result.recordings)
