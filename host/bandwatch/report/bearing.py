"""A bearing's health: the trend of each index, and the envelope spectrum."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import FigureBase

from bandwatch.core.stages.ies import improved_envelope_spectrum
from bandwatch.errors import InputError
from bandwatch.features.vibration_geometry import PARTS
from bandwatch.model import Model, Result
from bandwatch.recordings import Recording
from bandwatch.report.drawing import (
    BLUE,
    GREEN,
    INK,
    RED,
    SKY,
    THRESHOLD,
    Look,
    add_legend,
    label,
    lift_legend,
    mark_alarms,
    plain_log_ticks,
    thinned,
)
from bandwatch.report.envelope import draw_envelope
from bandwatch.report.page import Picture, Section, Tile
from bandwatch.tasks import health

_INDICES = {"rms": "RMS", "osd": "OSD", "ies": "IES"} | PARTS
_MEANINGS = {
    "rms": "RMS is how strong the vibration is.",
    "osd": "OSD is how far the shape of its envelope has moved from the healthy one, whatever its strength.",
    "ies": "IES is the highest line in the envelope spectrum.",
}
_REACH = 1 / 16  # of the sampling rate, when the fault lines are not known


def bearing_tiles(scores: dict[str, Any]) -> list[Tile]:
    passed = len(scores["stopped"]) + len(scores["unreadable"])
    tiles = [Tile("Records", str(scores["records"]), f"{passed} stopped or unreadable" * bool(passed))]
    if alarm := scores["first_alarm"]:
        note = f"a board would tell at record {alarm['raised_record']}"
        tiles.append(Tile("First alarm", f"record {alarm['record']}", note))
        tiles.append(Tile("Raised by", _INDICES[alarm["index"]], "the first index to stay high"))
    if scores["fault"]:
        tiles.append(Tile("Failing part", PARTS[scores["fault"]]))
    return tiles


def bearing_sections(model: Model, result: Result, fault: str | None, trained: bool) -> list[Section]:
    """`trained` says that the model learned from the first of these records."""
    trends = health.trends(model, result)
    draw = partial(_draw_trends, trends, model.training["healthy"] if trained else 0)
    alt = f"{', '.join(trend.name for trend in trends)} over the records, with thresholds and alarms."
    text = (
        f"Each index on {model.channels[0]}, with the threshold that healthy records gave it. An alarm is "
        "marked where its run of high records began. Stopped records are left blank. "
    ) + " ".join(_MEANINGS[name] for name in model.features if name in _MEANINGS)
    sections = [Section("Trend", text, [Picture(draw, 1.0 + 1.15 * len(trends), alt, wide=True)])]
    running = np.flatnonzero(np.isfinite(trends[0].raw))
    if len(running):
        row, why = running[-1], "the last running one"
        for trend in trends:
            if trend.name == fault:
                row, why = np.nanargmax(trend.raw), f"where the {PARTS[trend.name]}'s index is highest"
        first, record = result.record[[running[0], row]].tolist()
        what = f"Record {record} ({Path(result.recordings[record].name).name}), {why}."
        sections.append(_envelope_section(model, result.recordings[first], result.recordings[record], what))
    return sections


def _draw_trends(trends: list[health.Trend], healthy: int, figure: FigureBase) -> None:
    entries: dict[str, Artist] = {}
    panels = figure.subplots(len(trends), sharex=True, squeeze=False)[:, 0]
    for axes, trend in zip(panels, trends, strict=True):
        lines: dict[str, tuple[Any, Look]] = {
            "each record": (
                trend.raw,
                {"color": SKY, "linewidth": 0.6, "marker": "." * (len(trend.raw) < 30)},
            ),
            "smoothed": (trend.smoothed, {"color": BLUE}),
            "threshold": (trend.threshold, THRESHOLD),
        }
        for name, (values, look) in lines.items():
            entries[name] = axes.plot(*thinned(trend.records, values, 400), **look)[0]
        if healthy:
            entries["learned from"] = axes.axvspan(-0.5, healthy - 0.5, color=GREEN, alpha=0.12, linewidth=0)
        if trend.alarms:
            entries["alarm"] = mark_alarms(axes, trend.alarms)
            axes.axvline(trend.alarms[0], color=RED, linewidth=0.8)
        shown = np.r_[trend.raw, trend.smoothed, trend.threshold]
        shown = shown[shown > 0]
        # On a linear scale the failure would flatten the first rise, which is what matters.
        if trend.unit != "dB" and len(shown) and shown.max() > 4 * shown.min():
            axes.set_yscale("log", nonpositive="mask")
            plain_log_ticks(axes.yaxis, shown.min(), shown.max(), 4)
        axes.set_ylabel(_INDICES[trend.name] + f"\n({label(trend.unit)})" * bool(trend.unit))
        axes.margins(x=0.01, y=0.1)
    panels[-1].set_xlabel("Record, from 0")
    figure.align_ylabels()
    add_legend(figure, [(artist, name) for name, artist in entries.items()])


def _envelope_section(model: Model, first: Recording, shown: Recording, caption: str) -> Section:
    text = "A damaged part strikes at a rate of its own, which shows as a line with harmonics."
    if model.training.get("geometry") is None:
        text += " Train with --rpm and --geometry to have each part's lines marked."
        draw = partial(_draw_unmarked, first, shown, model.source.size)
    else:
        try:
            found = health.diagnose(shown, rpm=model.training["rpm"], geometry=model.training["geometry"])
        except InputError as error:
            return Section("Envelope spectrum", f"It cannot be drawn: {error}.")
        text += " The shaded bands are where each part's lines would lie."
        part = f"the {PARTS[found.fault]}" if found.fault in PARTS else "no part"
        caption += f" Taken alone, it points to {part}."
        draw = partial(_draw_marked, found)
    return Section(
        "Envelope spectrum", text, [Picture(draw, 3.5, "The envelope spectrum.", caption, wide=True)]
    )


def _draw_marked(found: health.Diagnosis, figure: FigureBase) -> None:
    axes = figure.subplots()
    draw_envelope(axes, found)
    lift_legend(axes, figure)
    axes.set_title("")  # the caption says it


def _draw_unmarked(first: Recording, last: Recording, size: int, figure: FigureBase) -> None:
    axes = figure.subplots()
    entries: list[tuple[Artist, str]] = []
    for recording, name, shade in [(first, "first record", SKY)] * (first is not last) + [
        (last, "last record", INK)
    ]:
        spectrum = improved_envelope_spectrum(recording.read(0, size)[0], recording.fs, _REACH * recording.fs)
        points = thinned(spectrum.hertz, 10 * np.log10(spectrum.ratio.clip(0.3)))
        entries.append((axes.plot(*points, color=shade, linewidth=0.7)[0], name))
    axes.set(xlabel="Modulation frequency (Hz)", ylabel="Over the background (dB)", xmargin=0)
    add_legend(figure, entries)
