"""`bandwatch train health`."""

from collections.abc import Sequence
from typing import Any

import click

from bandwatch.cli.bearing_options import watching_options
from bandwatch.cli.data_options import data_options
from bandwatch.cli.search_options import given
from bandwatch.cli.train.common import Outputs, finish, output_options

_EXAMPLE = "bandwatch train health DATA/ims2 --fs 20480 --channels 1 --healthy 200 -o bearing.json"


@click.command(epilog=f"Example: {_EXAMPLE}")
@data_options
@click.option("--method", metavar="NAME", help="both (OSD and RMS), osd, rms or ies. [default: both]")
@watching_options
@click.option("--learn-on-node", is_flag=True, help="Each board learns from its own first --healthy records.")
@output_options
def command(data: Sequence[str], reading: dict[str, Any], outputs: Outputs, **options: Any) -> None:
    """Learn a bearing's healthy vibration, to warn when it changes.

    With --rpm and --geometry, the model also tells which part is failing.
    """
    from bandwatch.recordings import read
    from bandwatch.tasks.health import train

    recordings = read(data, **reading)
    finish(train(recordings, **given(options)), recordings, data, reading, outputs)
