"""Filling in the templates. Names come from users' files, so they appear only through these filters."""

import json
import re
import textwrap
from collections.abc import Iterable
from typing import Any

import jinja2


def _c_string(text: str) -> str:
    """A literal in plain ASCII. A question mark could start a trigraph."""
    utf8 = text.encode(errors="backslashreplace")
    escaped = re.sub(rb'[^ -~]|["\\?*]', lambda found: b"\\%03o" % found.group()[0], utf8)
    return f'"{escaped.decode()}"'


def _quoted(text: str) -> str:
    """For a line of a Markdown code block."""
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _c_numbers(numbers: Iterable[int]) -> str:
    """The lines of an initialiser. -2147483648 is the negation of a literal that does not fit."""
    literals = ("INT32_MIN" if number == -(2**31) else str(number) for number in numbers)
    return textwrap.fill(", ".join(literals), 110, initial_indent=" " * 4, subsequent_indent=" " * 4)


_templates = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_templates.filters.update(c_string=_c_string, quoted=_quoted, c_numbers=_c_numbers)


def render(template: str, name: str, **fields: Any) -> str:
    return _templates.get_template(f"{template}.jinja").render(name=name, NAME=name.upper(), **fields)
