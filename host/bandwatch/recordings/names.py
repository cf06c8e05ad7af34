"""Names of channels, files and classes: ordering them, and finding one as a person would."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from bandwatch.errors import InputError

_SIGNAL_TYPE = re.compile(r"^(eeg|ecog|seeg|ieeg|eog|emg|pol|raw)[ :_-]+(?=\S)")
_REFERENCE = re.compile(r" ?[-_:] ?(ref|le|ar|avg|av|car|a1|a2|m1|m2)$")
_SUBJECT = re.compile(
    r"sub-\w+|(chb|pn|s|sub|subj|subject|p|pt|pat|patient|participant|dog)[-_ ]?\d+[a-z]?", re.IGNORECASE
)


class NoChannelError(InputError):
    """A file lacks a channel that was asked for by name."""


def natural_key(name: object) -> list[tuple[int, str]]:
    """Sorts `clip_2` before `clip_10`."""
    parts = re.split(r"([0-9]+)", str(name).casefold())
    return [(int(part), "") if place % 2 else (0, part) for place, part in enumerate(parts)]


def tidy(name: str) -> str:
    """`name` without stray spaces and invisible marks, its accents composed."""
    return " ".join(re.sub("[\0\u200b\ufeff]", "", unicodedata.normalize("NFC", name)).split())


def folded(name: str) -> str:
    return tidy(unicodedata.normalize("NFKC", name)).casefold()


def one_spelling(labels: Iterable[str]) -> dict[str, str]:
    """For each label, the commonest of those that differ from it only in letter case."""
    counts = Counter(labels)
    commonest: dict[str, str] = {}
    for label, _ in counts.most_common():
        commonest.setdefault(folded(label), label)
    return {label: commonest[folded(label)] for label in counts}


def keyword(name: str) -> str:
    """Only the letters and digits of `name`, to look it up in a vocabulary."""
    return re.sub(r"[\W_]", "", name.casefold())


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names for a one-line message."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """Channel names with blanks numbered (`ch3`) and repeats marked (`T8-P8#2`)."""
    seen: Counter[str] = Counter()
    result: dict[str, None] = {}
    for number, given in enumerate(names, 1):
        name = base = tidy(given) or f"ch{number}"
        while name in result:
            seen[base] += 1
            name = f"{base}#{seen[base] + 1}"
        result[name] = None
    return tuple(result)


def matching_channels(wanted: str, names: Sequence[str]) -> list[str]:
    """The names that fit `wanted` most closely. `C3` fits `EEG C3-REF` and `C3..`, but not `F3-C3`."""
    bare = _bare(wanted)
    tests: list[Callable[[str], bool]] = [
        lambda name: name == wanted,
        lambda name: folded(name) == folded(wanted),
        lambda name: _bare(name) == bare,
        # Only one side may drop its reference: C3-A2 and C3-Avg are different signals.
        lambda name: _REFERENCE.sub("", _bare(name)) == bare or _bare(name) == _REFERENCE.sub("", bare),
        lambda name: not bare.isdigit() and _bare(name).endswith(f"_{bare}"),
    ]
    return next((found for test in tests if (found := [name for name in names if test(name)])), [])


def find_channels(wanted: Sequence[str | int], names: Sequence[str], where: object) -> list[str]:
    """The name that each of `wanted`, a loose name or a number from 1, stands for."""
    found = [_find_channel(entry, names, where) for entry in wanted]
    for name, count in Counter(found).items():
        if count > 1:
            raise InputError(f"{where}: channel {name} is asked for twice; name each channel once")
    return found


def _find_channel(wanted: str | int, names: Sequence[str], where: object) -> str:
    text = str(wanted).strip()
    if text.isdecimal() and not (isinstance(wanted, str) and text in names):
        if not 1 <= int(text) <= len(names):
            raise InputError(f"{where}: no channel {text}; choose a number from 1 to {len(names)}")
        return names[int(text) - 1]
    found = matching_channels(text, names)
    if len(found) > 1:
        raise InputError(f"{where}: channel {text} could be {listed(found)}; give the full name")
    if not found:
        raise NoChannelError(f"{where}: no channel {text}; choose from {listed(names, 32)}")
    return found[0]


def _bare(name: str) -> str:
    return re.sub(r" ?- ?", "-", _SIGNAL_TYPE.sub("", folded(name)).rstrip(". "))


def is_subject_name(name: str) -> bool:
    return _SUBJECT.fullmatch(name) is not None


def visible(path: Path) -> bool:
    """Not hidden, nor a lock or resource file that an office suite or macOS left behind."""
    return not path.name.startswith((".", "~$", "__MACOSX"))
