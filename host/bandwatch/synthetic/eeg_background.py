"""Synthetic EEG between seizures: noise whose spectrum follows the patient's state.

The signal is a chain of short frames, each drawn in the frequency domain and faded into the next. A frame's
random numbers lie at a known place in their stream, so any stretch can be made without those before it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

Floats = NDArray[np.float64]

# What each state does to the power from each of these frequencies up, in dB.
_EDGES_HZ = (0, 4, 8, 13, 30, 50)
_SLEEP = np.array([8.0, 4, -3, -1, -3, -3])
_MUSCLE = np.array([0.0, 0, 1, 6, 14, 18])
_POSTICTAL = np.array([3.0, -2, -6, -6, -5, -4])
_PREICTAL = np.array([0, -0.5, 0, 0, 0.5, 0])  # for each dB of the ratio

_DENSITY = 250.0  # uV^2 / Hz at 1 Hz
_SHARED = 0.4  # of the amplitude is common to all channels
_HOUR = 3600.0


@dataclass(frozen=True)
class Background:
    """One file's background. Times are seconds from its start, which is `clock` seconds after midnight.

    Attributes:
        seizures: (onset, end) of all the patient's seizures, in this file or not.
        muscle: (onset, end) of each burst.
        preictal: the position of the electrode that changes before a seizure, if one does.
    """

    seed: int
    fs: float
    clock: int
    seizures: tuple[tuple[float, float], ...]
    muscle: tuple[tuple[float, float], ...]
    postictal_s: float
    preictal: int | None
    preictal_s: float
    preictal_db: float

    def read(self, positions: list[int], start: int, stop: int) -> Floats:
        """Channels x samples, in microvolts."""
        fade = 2 * fft.next_fast_len(round(self.fs / 2), real=True)
        size, hop = 4 * fade, 3 * fade
        frames = range(start // hop, (stop - 1) // hop + 2)  # frame n ends by fading into hop n
        times = (np.array(frames) - 0.5) * hop / self.fs
        hertz = np.arange(size // 2) * self.fs / size
        amplitudes = np.sqrt(_density(hertz) * self.fs * size / 4 / (1 + _SHARED**2)).astype(np.float32)
        widths = np.diff(np.searchsorted(hertz, _EDGES_HZ), append=len(hertz))
        rising = np.sin(np.pi / 2 * (np.arange(fade) + 0.5) / fade).astype(np.float32)
        shared = _SHARED * self._noise(0, frames, size)

        samples = np.empty((len(positions), stop - start))
        for row, position in enumerate(positions):
            gains = (10 ** (self._levels(position, times) / 20)).astype(np.float32)
            spectra = self._noise(1 + position, frames, size) + shared
            spectra *= amplitudes * np.repeat(gains, widths, axis=1)
            waves = fft.irfft(spectra, size)
            waves[1:, :fade] = waves[1:, :fade] * rising + waves[:-1, hop:] * rising[::-1]
            samples[row] = waves[1:, :hop].ravel()[start % hop :][: stop - start]
        return samples

    def _noise(self, stream: int, frames: range, size: int) -> NDArray[np.complex64]:
        bits = np.random.PCG64([self.seed, self.clock, stream])
        bits.advance(frames.start * size // 4)
        draws = bits.random_raw(len(frames) * size // 4).view(np.uint16)
        return _normal_quantiles().take(draws).view(np.complex64).reshape(len(frames), -1)

    def _levels(self, position: int, times: Floats) -> Floats:
        """Times x bands, in dB."""
        rng = np.random.default_rng([self.seed, 1 + position])
        clock = self.clock + times
        levels = np.stack([0.7 * _drift(rng, clock) for _ in _EDGES_HZ], axis=1)
        levels += (rng.normal(0, 1.5) + 1.5 * _drift(rng, clock))[:, None]
        levels += np.outer(sleep_depth(clock), _SLEEP)
        levels += np.outer(rng.uniform(0.4, 1) * _during(self.muscle, times), _MUSCLE)
        for onset, end in self.seizures:
            if end < times[-1] and times[0] < end + self.postictal_s:
                recovered = (times - end) / self.postictal_s
                levels += np.outer(np.where(recovered > 0, np.maximum(1 - recovered, 0), 0), _POSTICTAL)
            if position == self.preictal and times[0] < onset < times[-1] + self.preictal_s:
                grown = np.clip(10 * (1 + (times - onset) / self.preictal_s), 0, 1)
                levels += np.outer(self.preictal_db * grown * (times < onset), _PREICTAL)
        return levels


def sleep_depth(clock: Floats) -> Floats:
    """0 awake and 1 in deep sleep: cycles of 90 minutes from 23:00 to 07:00."""
    since_bedtime = (clock / _HOUR - 23) % 24
    asleep = np.clip(4 * np.minimum(since_bedtime, 8 - since_bedtime), 0, 1)
    return asleep * (0.6 - 0.4 * np.cos(2 * np.pi * since_bedtime / 1.5))


def _density(hertz: Floats) -> Floats:
    """A power law above 0.5 Hz, an alpha rhythm, and the amplifier's white noise."""
    power_law = _DENSITY * hertz**2 / (0.25 + hertz**2) ** 1.75
    return power_law + 25 * np.exp(-((hertz.clip(0, 20) - 10) ** 2) / 2) + 0.05 * (hertz > 0)


def _drift(rng: np.random.Generator, clock: Floats) -> Floats:
    """A slow wander with a deviation of 1: waves with periods from 5 minutes to 10 hours."""
    periods, phases = 300 * 120 ** rng.random(8), rng.uniform(0, 2 * np.pi, 8)
    return np.sin(2 * np.pi * clock[:, None] / periods + phases).sum(axis=1) / 2


def _during(spans: tuple[tuple[float, float], ...], times: Floats) -> NDArray[np.bool_]:
    onsets, ends = np.reshape(spans, (-1, 2)).T
    return ((onsets < times[:, None]) & (times[:, None] < ends)).any(axis=1)


@cache
def _normal_quantiles() -> NDArray[np.float32]:
    return special.ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)
