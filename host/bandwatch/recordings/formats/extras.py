"""Libraries that only some formats need."""

import importlib
from pathlib import Path
from typing import Any

from bandwatch.errors import InputError


def import_extra(module: str, path: Path, format_name: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{path}: reading {format_name} needs {module}; run `pip install 'bandwatch[formats]'`"
        ) from error
