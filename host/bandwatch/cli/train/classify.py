"""`bandwatch train classify`."""

from typing import Any

import click

from bandwatch.cli.train.labelled import train, training_options


@click.command(
    epilog="Example: bandwatch train classify DATA/bonn --fs 173.61 --classes A_Z,D_F,E_S -o bonn.json"
)
@training_options
def command(**options: Any) -> None:
    """Give each trial or recording one of two or more classes.

    For a folder of subjects, -o is the folder that gets a model for each.
    """
    train("classify", **options)
