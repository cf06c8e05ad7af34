"""`bandwatch train predict`."""

from typing import Any

import click

from bandwatch.cli.search_options import predict_options
from bandwatch.cli.train.labelled import train, training_options


@click.command(epilog="Example: bandwatch train predict chbmit/chb01 --preictal 60 -o chb01.json")
@training_options
@predict_options
def command(**options: Any) -> None:
    """Warn before seizures. This has been checked on synthetic recordings only.

    For a folder of subjects, -o is the folder that gets a model for each.
    """
    train("predict", **options)
