"""What can go wrong, each with its exit status. A message is one line: the cause, then the remedy."""

import warnings


class BandwatchError(Exception):
    """A failure that the user can act on."""

    exit_status = 2


class InputError(BandwatchError, ValueError):
    """A file, an option or a combination of them cannot be used."""


class CheckError(BandwatchError):
    """The work ran, and a check of its result failed: a mismatch, or a budget."""

    exit_status = 1


class BoardError(BandwatchError):
    """The board could not be reached."""

    exit_status = 3


class Notice(UserWarning):
    """Something the user should know, though the work goes on."""


def notify(message: str) -> None:
    """Warn with a `Notice`, which the command line prints as one line on standard error."""
    warnings.warn(message, Notice, stacklevel=2)
