"""The power spectrum of a window: the twin of bw_spectrum.c."""

from array import array

from . import kernels
from .stage import require, require_within

_fft = kernels.load("fft")[0]
_power = kernels.load("power")[0]
power = _power.power
log_of_sum = _power.log_of_sum


def require_sine(sine: memoryview, size: int) -> None:
    quarter = size >> 2
    require(len(sine) == quarter + 1 and sine[0] == 0 and sine[quarter] == 1 << 17)
    require_within(sine, 0, 1 << 17)
    for i in range(quarter + 1):
        require((sine[i] >> 3) ** 2 + (sine[quarter - i] >> 3) ** 2 <= (1 << 28) + (1 << 14))


def transform(samples: "array[int]", sine: memoryview, work: "array[int]") -> int:
    """Fill two more words of `work` than there are samples, and return the gain."""
    size = len(samples)
    merge = 1 if size & 0x5555 else 0
    gain = _fft.gather(work, samples, size, merge)
    span = 2 << merge
    while span < size:
        _fft.radix4_pass(work, sine, size, span)
        span <<= 2
    _power.untangle(work, sine, size)
    return gain
