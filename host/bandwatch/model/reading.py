"""Reading data for a model, with the options that it remembers from training."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bandwatch.core import Input
from bandwatch.errors import InputError, notify
from bandwatch.files import PathLike
from bandwatch.recordings import Recording, read
from bandwatch.recordings.names import matching_channels
from bandwatch.recordings.recording import Loader, Samples


def to_remember(paths: Sequence[PathLike], options: dict[str, Any]) -> dict[str, Any]:
    """`Model.reading` for training data that was read from `paths` with `options`."""
    remembered = {name: value for name, value in options.items() if value is not None}
    if "events" in remembered:
        remembered["events"] = str(Path(remembered["events"]).resolve())
        remembered["events_of"] = _resolved(paths)
    return remembered


def read_like(
    signal: Input, remembered: dict[str, Any], paths: Sequence[PathLike], given: dict[str, Any]
) -> list[Recording]:
    """Options that are `given` win over those `remembered`."""
    options = {
        "default_fs": signal.fs,
        "default_channels": signal.channels,
        "span": remembered.get("span"),
        **given,
    }
    # An event list belongs to its own recordings; on any others it would be silently wrong.
    if remembered.get("events_of") == _resolved(paths):
        options.setdefault("events", remembered.get("events"))
    try:
        recordings = read(paths, **{"classes": remembered.get("classes"), **options})
    except InputError:
        if "classes" in given or not remembered.get("classes"):
            raise
        recordings = read(paths, **options)
        notify(f"the data lacks some of the classes {', '.join(remembered['classes'])}, so all of it is read")
    if len(given.get("channels", ())) == len(signal.channels):
        return [_standing_in(recording, signal.channels) for recording in recordings]
    return recordings


def _resolved(paths: Sequence[PathLike]) -> list[str]:
    return sorted(str(Path(path).resolve()) for path in paths)


def _standing_in(recording: Recording, wanted: tuple[str, ...]) -> Recording:
    """Channels that the user picked by hand take the place of the model's, in order."""
    if all(matching_channels(name, recording.channels) for name in wanted):
        return recording
    notify(f"using {', '.join(recording.channels)} in place of the model's {', '.join(wanted)}")
    loader = _Aliased(recording.loader, dict(zip(wanted, recording.channels, strict=True)))
    return replace(recording, channels=wanted, loader=loader)


@dataclass(frozen=True)
class _Aliased:
    source: Loader
    names: dict[str, str]

    def __call__(self, channels: Sequence[str], start: int, stop: int) -> Samples:
        return self.source([self.names[name] for name in channels], start, stop)
