"""Files -> `Recording`."""

from bandwatch.recordings.conforming import common_channels, conform
from bandwatch.recordings.cutting import cut_records
from bandwatch.recordings.events.sources import read_events
from bandwatch.recordings.events.szcore import format_events_tsv, seizures
from bandwatch.recordings.reading import read
from bandwatch.recordings.recording import Event, Recording

__all__ = [
    "Event",
    "Recording",
    "common_channels",
    "conform",
    "cut_records",
    "format_events_tsv",
    "read",
    "read_events",
    "seizures",
]
