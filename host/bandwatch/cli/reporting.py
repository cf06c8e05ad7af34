"""The option --report, which notes the command line and the warnings for the page."""

import shlex
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bandwatch.cli.output import say
from bandwatch.errors import InputError
from bandwatch.files import write_atomically

if TYPE_CHECKING:
    from bandwatch.recordings import Recording
    from bandwatch.report.page import Page

_INPUTS = ("model_path", "events")
_OUTPUTS = ("path", "out", "plot")


@dataclass(frozen=True)
class Report:
    """A page that is still to be written. `inputs` are the files that the command names beside DATA."""

    path: str
    data: Sequence[str]
    command: str
    notices: Sequence[str]
    inputs: Sequence[str] = ()
    quiet: bool = False

    def write(self, page: "Page", recordings: Sequence["Recording"]) -> None:
        """Call it last, so that a failure here costs nothing else."""
        from bandwatch.recordings.names import listed
        from bandwatch.report.origin import Origin, hash_inputs

        origin = Origin(
            listed(self.data, 3), self.command, self.notices, hash_inputs(recordings, self.inputs)
        )
        write_atomically(self.path, page.html(origin))
        if not self.quiet:
            say(f"Wrote {self.path}.")


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """The warnings given inside. Each is still shown, but once, though a page repeats some of the work."""
    notices: list[str] = []
    seen, show = set(), warnings.showwarning

    def collect(message: Warning | str, *where: Any, **details: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            notices.append(str(message))
            show(message, *where, **details)

    warnings.showwarning = collect
    try:
        yield notices
    finally:
        warnings.showwarning = show


class _ReportOption(click.Option):
    """Only here does click show an option all the others, as they were typed."""

    def handle_parse_result(
        self, ctx: click.Context, opts: Mapping[str, Any], args: list[str]
    ) -> tuple[Any, list[str]]:
        outcome = super().handle_parse_result(ctx, opts, args)
        typed = {name: opts[name] for name in opts if isinstance(opts[name], str | tuple | list | bool)}
        if "report" in typed:
            _check_path(typed["report"], [typed[name] for name in _OUTPUTS if name in typed])
            ctx.params["report"] = Report(
                typed["report"],
                typed.get("data", ()),
                shlex.join([*ctx.command_path.split(), *_words(ctx.command, typed)]),
                ctx.with_resource(collecting_notices()),
                [typed[name] for name in _INPUTS if name in typed],
                quiet="as_json" in typed,
            )
        return outcome


def report_option(function: Callable[..., Any]) -> Callable[..., Any]:
    """The command gets `report`: a `Report`, or None."""
    text = "Write a page that shows the result, and works offline."
    return click.option("--report", cls=_ReportOption, metavar="FILE.html", help=text)(function)


def _words(command: click.Command, typed: Mapping[str, Any]) -> Iterator[str]:
    for parameter in sorted(command.params, key=lambda each: isinstance(each, click.Option)):
        if parameter.name in typed:
            value = typed[parameter.name]
            yield from parameter.opts[:1] if isinstance(parameter, click.Option) else ()
            yield from () if isinstance(value, bool) else [value] if isinstance(value, str) else value


def _check_path(path: str, outputs: Iterable[str]) -> None:
    """Before the work, which may be long."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: is a folder; give --report a file name, such as report.html")
    if target.resolve() in {Path(output).resolve() for output in outputs}:
        raise InputError(f"{path}: is named for another output too; give --report a name of its own")
    if target.exists() and target.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: the report would replace this file; give --report a name that ends in .html"
        )
