"""`bandwatch diagnose`: which part of a bearing is damaged."""

from typing import Any

import click

from bandwatch.cli.bearing_options import bearing_options
from bandwatch.cli.data_options import data_options, json_option
from bandwatch.cli.output import say, say_json, say_table


@click.command(
    epilog="Example: bandwatch diagnose pump.wav --rpm 1797 --geometry 9,39.04,7.94,0 --plot pump.png"
)
@data_options
@bearing_options(required=True)
@click.option("--plot", metavar="FILE", help="Draw the envelope spectrum, as .png, .svg or .pdf.")
@json_option
def command(
    data: tuple[str, ...],
    reading: dict[str, Any],
    rpm: float,
    geometry: list[float],
    plot: str | None,
    as_json: bool,
) -> None:
    """Name the damaged part of a bearing from one recording.

    The answer is outer, inner, ball or cage, or none when no fault's lines stand clear.
    """
    from bandwatch.features.vibration_geometry import PARTS
    from bandwatch.recordings import read
    from bandwatch.tasks.health import diagnose

    found = diagnose(read(data, **reading), rpm=rpm, geometry=geometry)
    if plot is not None:
        from bandwatch.report.envelope import save_envelope

        save_envelope(found, plot)
    if as_json:
        evidence = {fault: each._asdict() for fault, each in found.evidence.items()}
        say_json({"fault": found.fault, "frequencies": found.frequencies, "evidence": evidence})
        return
    meaning = PARTS.get(
        found.fault, "no one fault's lines stand clear, which does not prove the bearing sound"
    )
    say(f"Fault: {found.fault} ({meaning})")
    say()
    rows = [
        [
            PARTS[fault],
            f"{expected:.2f} Hz",
            f"{hertz:.2f} Hz",
            f"{decibels:.1f} dB",
            "yes" if clear else "no",
        ]
        for fault, (expected, hertz, decibels, clear) in found.evidence.items()
    ]
    say_table([["Part", "Strikes at", "Best match", "Over background", "Clear"], *rows])
    say()
    say(f"Wrote {plot}" if plot else "Add --plot FILE to see the envelope spectrum.")
