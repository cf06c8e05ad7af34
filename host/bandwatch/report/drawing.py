"""The look that all plots share, and turning one into a picture's bytes."""

import io
import os
import string
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, style, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, FigureBase
from numpy.typing import ArrayLike, NDArray

from bandwatch.errors import InputError
from bandwatch.files import PathLike, write_atomically

Draw = Callable[[FigureBase], None]
Look = dict[str, Any]  # an artist's keywords

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, RED, GREEN, PINK, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
INK, GREY = "#222222", "#777777"
THRESHOLD: Look = {"color": INK, "linewidth": 0.9, "linestyle": "--"}
NARROW, WIDE = 4.2, 9.0  # inches; a narrow figure's text can be read on a phone

_DPI = 130
_LEGEND_ROW = 0.25  # inches
_FORMATS = ("png", "svg", "pdf")
_WIDER_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI")
_STYLE = {
    "axes.edgecolor": GREY,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "svg.fonttype": "none",  # the browser sets the text, so it has every script that the reader has
    "svg.hashsalt": "bandwatch",
    "text.parse_math": False,
}


def printable(text: str) -> str:
    """Control characters, and bytes of a file name that are no text, spelled out."""
    return "".join(
        ascii(each)[1:-1] if unicodedata.category(each) in ("Cc", "Cs", "Cn") else each for each in text
    )


def label(name: str, longest: int = 36) -> str:
    """A user's name for something, short enough for a plot. Its end is often what sets it apart."""
    text, half = printable(name), longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}"


def labels(names: Sequence[str], longest: int) -> list[str]:
    """Several names, which if too long lose first what they all begin and end with."""
    if len(set(names)) > 1 and max(map(len, names)) > longest:
        head = _shared_words(names)
        tail = _shared_words([name[head:][::-1] for name in names])
        names = ["…" * bool(head) + name[head : len(name) - tail] + "…" * bool(tail) for name in names]
    return [label(name, longest) for name in names]


def _shared_words(names: Sequence[str]) -> int:
    """How many characters they all begin with, not counting part of a word."""
    shared = os.path.commonprefix(names)  # noqa: RUF071 (these are no paths)
    return len(shared.rstrip(string.ascii_letters + string.digits))


def colour(index: int) -> str:
    return (BLUE, RED, GREEN, PINK, ORANGE, SKY, INK)[index % 7]


def marker(index: int) -> str:
    return "o^sDvPX*"[index % 8]


def dashes(index: int) -> str:
    return ("-", "--", "-.", ":")[index % 4]


def add_legend(figure: FigureBase, entries: Sequence[tuple[Artist, str]]) -> None:
    """Above the plot, in as many columns as fit."""
    texts = [label(text) for _, text in entries]
    columns = int(figure.get_window_extent().width / _DPI / (0.5 + 0.078 * max(map(len, texts))))
    legend = figure.legend(
        [artist for artist, _ in entries],
        ["-"] * len(texts),  # matplotlib would drop a label that begins with an underscore
        loc="outside upper left",
        ncols=max(columns, 1),
        borderaxespad=0,
        columnspacing=1.1,
        handlelength=1.5,
        handletextpad=0.5,
    )
    for shown, text in zip(legend.get_texts(), texts, strict=True):
        shown.set_text(text)


def lift_legend(axes: Axes, figure: FigureBase) -> None:
    """Move it from inside the axes, where on a phone it would cover the plot."""
    add_legend(figure, list(zip(*axes.get_legend_handles_labels(), strict=True)))
    axes.legend_ = None


def mark_alarms(axes: Axes, places: ArrayLike) -> Artist:
    """Along the top edge."""
    tops = np.ones(np.size(places))
    return axes.plot(places, tops, "v", color=RED, transform=axes.get_xaxis_transform(), clip_on=False)[0]


def plain_log_ticks(axis: Axis, low: float, high: float, most: int) -> None:
    """Ordinary numbers on a logarithmic axis, about `most` at most."""
    steps = next((each for each in ((1, 2, 5), (1, 3)) if len(each) * np.log10(high / low) <= most), (1,))
    axis.set_major_locator(ticker.LogLocator(subs=steps) if high > 5 * low else ticker.MaxNLocator(5))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(ticker.NullLocator())


def thinned(x: ArrayLike, y: ArrayLike, columns: int = 600) -> tuple[NDArray[np.float64], ...]:
    """The lowest and the highest point of each column, in order, so that a line keeps every peak.

    A column with nothing but NaN stays a gap.
    """
    places, values = np.asarray(x, float), np.asarray(y, float)
    if len(values) <= 2 * columns:
        return places, values
    size = -(-len(values) // columns)
    table = np.pad(values, (0, -len(values) % size), constant_values=np.nan).reshape(-1, size)
    ends = [np.where(np.isnan(table), np.inf, sign * table).argmin(axis=1) for sign in (1, -1)]
    kept = (np.sort(np.column_stack(ends)) + size * np.arange(len(table))[:, None]).ravel()
    return places[kept], values[kept]


def render(draw: Draw, width: float, height: float, kind: str = "svg") -> bytes:
    """The same drawing gives the same bytes, whatever the user's matplotlibrc says."""
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed), "sans-serif"]
    picture = io.BytesIO()
    with style.context(["default", {**_STYLE, "font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, height), dpi=_DPI, layout="constrained")
        draw(figure)
        for legend in figure.legends:  # a long one must not squeeze the plot
            figure.set_figheight(height + legend.get_window_extent().height / _DPI - _LEGEND_ROW)
        figure.savefig(picture, format=kind, metadata={"Date": None} if kind == "svg" else None)
    return picture.getvalue()


def picture_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: not a picture's name; end it in .png, .svg or .pdf")
    return kind


def save_picture(draw: Draw, width: float, height: float, path: PathLike) -> None:
    """In the format that the name ends in."""
    write_atomically(path, render(draw, width, height, picture_format(path)))
