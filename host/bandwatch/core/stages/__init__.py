"""One module a stage, named as the stage is in model files."""

import importlib
import pkgutil

from bandwatch.core.stage import Stage


def stage_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def stage_class(name: str) -> type[Stage]:
    """The class of a name from `stage_names`."""
    members = vars(importlib.import_module(f"{__name__}.{name}")).values()
    classes = (member for member in members if isinstance(member, type) and issubclass(member, Stage))
    return next(found for found in classes if getattr(found, "name", None) == name)
