"""Files -> `Recording`."""

from bandwatch.recordings.recording import Event, Recording

__all__ = ["Event", "Recording"]
