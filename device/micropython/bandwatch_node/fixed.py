"""Fixed-point helpers. Every value stays below 2**30, because a 32-bit board allocates from there."""

import gc
from array import array


def clamp(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


def saturate(value: int) -> int:
    return -32768 if value < -32768 else 32767 if value > 32767 else value


def scale(value: int, factor: int) -> int:
    """value * factor / 2**15, for 0 <= factor < 2**15."""
    return (value >> 15) * factor + (((value & 0x7FFF) * factor) >> 15)


def zeros(typecode: str, count: int) -> "array[int]":
    """`typecode` is h, H or i."""
    gc.collect()
    # An array made from a range is allocated once, at its size; one made from bytes needs the room twice.
    result = array(typecode, range(count))
    for i in range(count):
        result[i] = 0
    return result
