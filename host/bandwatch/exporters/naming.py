"""The name of an export, which becomes part of C identifiers and file names."""

import re
import unicodedata

from bandwatch.errors import InputError

DEFAULT_NAME = "model"
_LONGEST = 32
_NAME = re.compile(r"(?!bw(_|$))[a-z][a-z0-9]*(_[a-z0-9]+)*")  # bw_ is the runtime's


def require_name(name: str) -> None:
    if not _NAME.fullmatch(name) or len(name) > _LONGEST:
        raise InputError(
            f"{name!r}: cannot start a C identifier here; choose a name such as {name_from(name)}, of at "
            f"most {_LONGEST} lower-case letters, digits and single underscores, that does not start with bw_"
        )


def name_from(text: str) -> str:
    """The nearest valid name."""
    words = re.findall(
        "[a-z0-9]+", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    )
    if not _NAME.fullmatch("_".join(words)):
        words.insert(0, DEFAULT_NAME)
    return "_".join(words)[:_LONGEST].rstrip("_")
