"""`bandwatch train detect`."""

from typing import Any

import click

from bandwatch.cli.search_options import detect_options
from bandwatch.cli.train.labelled import train, training_options


@click.command(epilog="Example: bandwatch train detect DATA/Dog_1 --electrodes 2 -o dog.json")
@training_options
@detect_options
def command(**options: Any) -> None:
    """Detect seizures, in continuous recordings with annotations or in labelled clips.

    For a folder of subjects, -o is the folder that gets a model for each.
    """
    train("detect", **options)
