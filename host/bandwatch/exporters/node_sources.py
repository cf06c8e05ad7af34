"""The source files of the MicroPython runtime, with the plain twin of each viper module."""

import ast
from collections.abc import Iterable
from functools import cache

from bandwatch.files import shipped

PACKAGE = "bandwatch_node"
VIPER_SUFFIX, PLAIN_SUFFIX = "_viper.py", "_plain.py"


def node_sources() -> dict[str, str]:
    """File name -> text, for the whole package."""
    sources = {}
    for path in sorted((shipped("device") / "micropython" / PACKAGE).glob("*.py")):
        text = sources[path.name] = path.read_text(encoding="utf-8")
        if path.name.endswith(VIPER_SUFFIX):
            sources[path.name.replace(VIPER_SUFFIX, PLAIN_SUFFIX)] = text.replace("@micropython.viper\n", "")
    return sources


def needed_by(modules: Iterable[str], sources: dict[str, str]) -> dict[str, str]:
    """The part of `sources` that holds these modules and all that they load."""
    needed: dict[str, str] = {}
    waiting = [f"{module}.py" for module in ("__init__", *modules)]
    while waiting:
        if (name := waiting.pop()) not in needed:
            needed[name] = sources[name]
            waiting += _loaded_by(sources[name])
    return dict(sorted(needed.items()))


@cache
def _loaded_by(source: str) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.ImportFrom(level=1, module=str(module)):
                names.append(f"{module}.py")
            case ast.ImportFrom(level=1):
                names += [f"{alias.name}.py" for alias in node.names]
            case ast.Call(ast.Attribute(ast.Name("kernels"), "load"), [ast.Constant(str(kernel))]):
                names += [kernel + VIPER_SUFFIX, kernel + PLAIN_SUFFIX]
    return names
