"""`bandwatch train`: a module here that defines `command` is a task."""

import click

from bandwatch.cli import add_commands


@click.group(epilog="Example: bandwatch train detect patient/ --electrodes 2 -o model.json")
def command() -> None:
    """Train a model on recordings, and score it by cross-validation."""


add_commands(command, __name__)
