"""Units as files spell them, and the factors between them."""

import re

_PREFIXES = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}
_SCALES = {f"{prefix}V": ("voltage", factor) for prefix, factor in _PREFIXES.items()} | {
    "g": ("acceleration", 9.80665),
    "mg": ("acceleration", 9.80665e-3),
    "m/s2": ("acceleration", 1.0),
}
_SPELLINGS = {unit.lower(): unit for unit in _SCALES} | {"m/s^2": "m/s2", "m/s²": "m/s2"}
_WORDS = {"micro": "u", "\u00b5": "u", "\u03bc": "u", "milli": "m", "nano": "n", "volts": "v", "volt": "v"}
_BRACKETED = re.compile(r"(.*\S)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]")
_SUFFIXED = re.compile(r"(.*\S)[_ ]([mu\u00b5\u03bc]V)", re.IGNORECASE)


def normal_unit(text: str) -> str:
    """`uV` for `microvolts` and the like; a unit that we do not know stays as it is."""
    spelled = "".join(text.lower().split())
    for word, short in _WORDS.items():
        spelled = spelled.replace(word, short)
    return _SPELLINGS.get(spelled, text.strip())


def quantity(unit: str) -> str:
    """What `unit` measures. Units of one quantity can be converted."""
    return _SCALES[unit][0] if unit in _SCALES else unit


def factor(unit: str, target: str) -> float:
    """What to multiply by to get from `unit` to `target`; 1 unless both measure one known quantity."""
    if unit not in _SCALES or quantity(unit) != quantity(target):
        return 1.0
    return float(f"{_SCALES[unit][1] / _SCALES[target][1]:.15g}")


def split_unit(heading: str) -> tuple[str, str]:
    """`C3 (uV)` -> (`C3`, `uV`)."""
    found = _BRACKETED.fullmatch(heading) or _SUFFIXED.fullmatch(heading)
    if found and normal_unit(found[2]) in _SCALES:
        return found[1], normal_unit(found[2])
    return heading, ""
