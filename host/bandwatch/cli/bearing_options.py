"""The options that describe a bearing, and those that say how to watch it."""

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def _geometry(_context: click.Context, _option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        count, pitch, roller, angle = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter("write four numbers, such as 9,39.04,7.94,0") from None
    return [count, pitch, roller, angle]


def bearing_options(required: bool) -> Decorator:
    """--rpm and --geometry."""
    rpm = click.option(
        "--rpm", type=float, metavar="R", required=required, help="Turns of the shaft a minute."
    )
    geometry = click.option(
        "--geometry",
        metavar="COUNT,PITCH,ROLLER,ANGLE",
        callback=_geometry,
        required=required,
        help="Rolling elements in a row, pitch and roller diameters in one unit, contact angle in degrees.",
    )
    return lambda function: rpm(geometry(function))


_WATCHING = {
    "healthy": (int, "N", "The first N records are healthy. [default: all]"),
    "order": (int, "D", "Order of the ordinal patterns, 3 to 6. [default: 4]"),
    "delay": (int, "SAMPLES", "Delay of the ordinal patterns. [default: 1]"),
    "smoothing": (float, "W", "Weight of the past in each index; 0 for none. [default: 0.7]"),
    "sigmas": (float, "K", "A threshold is the healthy mean plus K standard deviations. [default: 6]"),
    "min-rise": (float, "PERCENT", "The least rise of the RMS that counts. [default: 5]"),
    "persistence": (
        int,
        "N",
        "Records in a row that raise an alarm. [default: half the healthy ones, 5 to 21]",
    ),
    "record-length": (float, "SECONDS", "Length of a record. [default: a short file, or 1 s of a long one]"),
    "stopped-below": (float, "RMS", "Quieter records are stopped. [default: a fifth of the healthy RMS]"),
}


def watching_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """The keywords that `train` and `compare` share in `tasks.health`. One that is not given is None."""
    function = bearing_options(required=False)(function)
    for name, (kind, metavar, text) in reversed(_WATCHING.items()):
        function = click.option(f"--{name}", type=kind, metavar=metavar, help=text)(function)
    return function
