"""The Arduino export: the C export's sources as a library, with an example sketch."""

from bandwatch.exporters.c import library_files
from bandwatch.exporters.rendering import render
from bandwatch.model import Model


def files(model: Model, name: str) -> dict[str, str]:
    return {
        **{f"src/{file}": text for file, text in library_files(model, name).items()},
        f"examples/{name}_example/{name}_example.ino": render("example.ino", name, model=model),
        "library.properties": render("library.properties", name),
        "README.md": render("README-arduino.md", name, model=model),
    }
