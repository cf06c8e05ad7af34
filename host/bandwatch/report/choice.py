"""Why training kept the features that it did: their relevance, their number, and FDMR's bands."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from bandwatch.model import Model
from bandwatch.report.drawing import Look, add_legend, colour, dashes, label, labels, lift_legend, marker
from bandwatch.report.fdmr import draw_fdmr
from bandwatch.report.page import Picture, Section

Curve = list[dict[str, Any]]

_MOST_CHANNELS = 24


def choice_section(model: Model) -> list[Section]:
    training, pictures = model.training, []
    if found := training.get("fdmr"):
        bands = ["{:.4g}-{:.4g} Hz".format(*found[key]) for key in ("raised", "lowered")]
        caption = (
            f"Why these bands: on {found['channel']}, {bands[0]} is raised in {model.classes[1]} and "
            f"{bands[1]} is lowered, so their ratio parts the two classes."
        )
        alt = "The ratio of the two classes' spectral models, with the two bands shaded."
        pictures.append(Picture(partial(_draw_fdmr, model), 3.2, alt, caption))
    elif np.size(training["relevance"]["values"]) > 1:
        pictures.append(relevance_picture(model))
    curves: dict[str, Curve] = {}
    for point in training["curve"]:
        count = point["electrodes"]
        curves.setdefault("1 electrode" if count == 1 else f"up to {count} electrodes", []).append(point)
    if any(len(curve) > 1 for curve in curves.values()):
        pictures.append(curves_picture(curves))
    text = "Training looks at every channel and band, and keeps the fewest that do about as well as any."
    return [Section("Why these features", text, pictures)] if pictures else []


def relevance_picture(model: Model, whose: str = "") -> Picture:
    relevance = model.training["relevance"]
    values = np.array(relevance["values"])
    rows = np.sort(np.argsort(-values.max(axis=1), kind="stable")[:_MOST_CHANNELS])
    channels = [relevance["channels"][row] for row in rows]
    channel, band = np.unravel_index(values.argmax(), values.shape)
    best = f"{relevance['channels'][channel]}, {relevance['bands'][band]}"
    caption = f"Relevance by channel and band{whose}; the highest is {best}."
    if len(rows) < len(values):
        caption += f" These are the best {len(rows)} of {len(values)} channels."
    draw = partial(_draw_relevance, values[rows], channels, relevance["bands"])
    alt = "A grid of channels and bands, coloured by relevance."
    return Picture(draw, max(1.9 + 0.17 * len(rows), 3.2), alt, caption)


def curves_picture(curves: Mapping[str, Curve]) -> Picture:
    caption = "Accuracy in the inner folds, which guide the choice: optimistic, unlike the verdict."
    return Picture(
        partial(_draw_curves, curves), 3.2, "Balanced accuracy against the number of features.", caption
    )


def _draw_relevance(values: Any, channels: list[str], bands: list[str], figure: FigureBase) -> None:
    axes = figure.subplots()
    cells = axes.pcolormesh(values, cmap="Blues", vmin=0, vmax=1, edgecolors="white", linewidth=0.3)
    names = [label(band.removesuffix(" Hz").replace("prediction error ", ""), 20) for band in bands]
    axes.set_xticks(np.arange(len(bands)) + 0.5, names, rotation=90, fontsize="small")
    axes.set_yticks(np.arange(len(channels)) + 0.5, labels(channels, 14), fontsize="small")
    axes.set(ylim=(len(channels), 0), xlabel="Band (Hz)" if bands[0].endswith(" Hz") else "Feature")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.colorbar(cells, location="top", aspect=35, label="Relevance, as a share of the highest")


def _draw_curves(curves: Mapping[str, Curve], figure: FigureBase) -> None:
    axes = figure.subplots()
    entries: list[tuple[Artist, str]] = []
    for index, (name, curve) in enumerate(curves.items()):
        points = [[point[key] for point in curve] for key in ("features", "accuracy")]
        look: Look = {
            "color": colour(index),
            "marker": marker(index),
            "linestyle": dashes(index),
            "markersize": 4,
        }
        entries.append((axes.plot(*points, **look)[0], name))
    bottom, top = axes.get_ylim()
    top = min(top, 1.005)  # and five points at least, so that noise does not look like a trend
    axes.set(xlabel="Features", ylabel="Balanced accuracy", ylim=(min(bottom, top - 0.05), top))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5]))
    axes.yaxis.set_major_formatter("{x:.0%}")
    add_legend(figure, entries)


def _draw_fdmr(model: Model, figure: FigureBase) -> None:
    found = model.training["fdmr"]
    axes, states = figure.subplots(), [label(name, 12) for name in model.classes]
    draw_fdmr(axes, found, label(found["channel"], 12), states)
    lift_legend(axes, figure)
