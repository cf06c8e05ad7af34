"""`bandwatch run`."""

from collections.abc import Sequence
from typing import Any

import click

from bandwatch.cli.data_options import data_options, json_option
from bandwatch.cli.output import say, say_json, say_table


@click.command(epilog="Example: bandwatch run chb01.json chbmit/chb01/chb01_03.edf -o events.tsv")
@click.argument("model_path", metavar="MODEL")
@data_options
@click.option(
    "-o", "--out", metavar="PATH", help="Write SzCORE events: one FILE.tsv, or into a folder one a file."
)
@click.option("--report", metavar="FILE.html", help="Write a page that shows the result.")
@json_option
def command(
    model_path: str,
    data: Sequence[str],
    reading: dict[str, Any],
    out: str | None,
    report: str | None,
    as_json: bool,
) -> None:
    """Run a model on recordings as a board would, and list its alarms or decisions."""
    from bandwatch.model import Model
    from bandwatch.tasks.findings import findings, write_events

    model = Model.load(model_path)
    result = model.run(model.read(*data, **reading))
    found = findings(model, result)
    written = [str(path) for path in write_events(model, result, out)] if out else []
    if as_json:
        say_json({**found, "files": written})
        return
    rows = found["decisions" if model.task == "classify" else "alarms"]
    if rows:
        say_table([list(rows[0]), *(["" if cell is None else cell for cell in row.values()] for row in rows)])
    what = "decisions" if model.task == "classify" else "alarm" if len(rows) == 1 else "alarms"
    say(f"{len(rows)} {what} in {found['recordings']} recordings.")
    if found["bad_windows"]:
        say(f"Skipped {found['bad_windows']} of {found['windows']} windows as flat, clipped or stopped.")
    if written:
        say(f"Wrote {written[0] if len(written) == 1 else f'{len(written)} files in {out}'}.")
