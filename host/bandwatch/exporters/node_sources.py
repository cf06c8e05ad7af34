"""The source files of the MicroPython runtime, with the plain twin of each viper module."""

from bandwatch.files import shipped

PACKAGE = "bandwatch_node"
_VIPER_SUFFIX, _PLAIN_SUFFIX = "_viper.py", "_plain.py"


def node_sources() -> dict[str, str]:
    """File name -> text, for the whole package."""
    sources = {}
    for path in sorted((shipped("device") / "micropython" / PACKAGE).glob("*.py")):
        text = sources[path.name] = path.read_text(encoding="utf-8")
        if path.name.endswith(_VIPER_SUFFIX):
            sources[path.name.replace(_VIPER_SUFFIX, _PLAIN_SUFFIX)] = text.replace(
                "@micropython.viper\n", ""
            )
    return sources
