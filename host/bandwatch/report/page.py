"""What a page is made of, and its HTML: one file with no script, which asks for nothing outside itself."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import jinja2
from markupsafe import Markup, escape

from bandwatch.report.drawing import NARROW, WIDE, Draw, printable, render
from bandwatch.report.origin import Origin


@dataclass(frozen=True)
class Picture:
    """`height` is in inches. A `wide` one is drawn twice: across the page, and for a phone."""

    draw: Draw
    height: float
    alt: str
    caption: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Table:
    """The first row is the header, and the first column names the rows.

    `shares` shades the other cells, from 0 to 1. With `folded`, those words stand in for it until clicked.
    """

    rows: Sequence[Sequence[object]]
    caption: str = ""
    wide: bool = False
    shares: Sequence[Sequence[float]] = ()
    folded: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    blocks: Sequence[Picture | Table] = ()
    numbered: Sequence[str] = ()


@dataclass(frozen=True)
class Tile:
    """A headline figure. One with a `share` gets a scale from 0 to 1, with its `interval` and `chance`."""

    name: str
    value: str
    note: str = ""
    share: float | None = None
    interval: Sequence[float] | None = None
    chance: float | None = None


@dataclass(frozen=True)
class Page:
    title: str
    verdict: Sequence[str]
    tone: Literal["good", "bad", "plain"]
    tiles: Sequence[Tile]
    sections: Sequence[Section]

    def html(self, origin: Origin) -> str:
        template = _templates.get_template("page.html.jinja")
        return template.render(page=self, origin=origin)


def _as_text(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _prose(text: str) -> Markup:
    """Escaped, with options set as code, so that no line ends between their two dashes."""
    return Markup(re.sub(r"(?<= )--[a-z][a-z-]*", r"<code>\g<0></code>", str(escape(printable(text)))))


def _data_address(picture: Picture, wide: bool = False) -> Markup:
    """In an `img`, an SVG can neither run a script nor load anything."""
    svg = render(picture.draw, WIDE if wide else NARROW, picture.height)
    return Markup("data:image/svg+xml;base64," + base64.b64encode(svg).decode())


_templates = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    autoescape=True,
    finalize=_as_text,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_templates.filters.update(prose=_prose, data_address=_data_address, percent="{:.1%}".format)
_templates.tests.update(picture=lambda block: isinstance(block, Picture))
