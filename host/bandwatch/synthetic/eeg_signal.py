"""The samples of one synthetic EEG file: its background, with seizures and artefacts on top."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bandwatch.synthetic.eeg_background import Background, Floats

STEP_UV = 0.1
LIMIT_UV = round(32767 * STEP_UV, 1)
_BLINK_S = 0.4


@dataclass(frozen=True)
class Seizure:
    """A rhythm that slows from `first_hz` to `last_hz`, with a peak and a delay for each channel."""

    onset: int
    duration: int
    first_hz: float
    last_hz: float
    sharpness: float
    peaks_uv: tuple[float, ...]
    delays_s: tuple[float, ...]

    @classmethod
    def draw(
        cls, rng: np.random.Generator, onset: int, duration: int, distances: NDArray[np.int_]
    ) -> "Seizure":
        """`distances` counts each channel's places from the focus."""
        peaks = rng.uniform(110, 260) * rng.uniform(0.2, 0.45) ** distances
        delays = np.minimum(distances * rng.uniform(0.05, 0.15), 0.5) * duration
        shape = rng.uniform(5, 9), rng.uniform(2.5, 4), rng.uniform(0.35, 0.65)
        return cls(onset, duration, *shape, tuple(peaks.tolist()), tuple(delays.tolist()))

    def wave(self, position: int, times: Floats) -> Floats:
        """At `times` from the onset."""
        cycles = times * (self.first_hz + (self.last_hz - self.first_hz) * times / (2 * self.duration))
        phase = 2 * np.pi * cycles + 1.5 * np.sin(1.3 * times) + position
        # Harmonics that fall by `sharpness` each make a spike and a slow wave.
        spikes = sum(self.sharpness**order * np.cos((order + 1) * phase) for order in range(5))
        growth = np.clip((times - self.delays_s[position]) / (0.06 * self.duration), 0, 1)
        envelope = (
            growth * np.clip(self.duration - times, 0, 1) * (1 + 0.25 * np.sin(0.7 * times + self.onset))
        )
        return self.peaks_uv[position] * (1 - self.sharpness / 2) * envelope * spikes


@dataclass(frozen=True)
class Signal:
    """A `Recording`'s loader. `blinks` are onsets, and `dropouts` (onset, end), in seconds."""

    channels: tuple[str, ...]
    background: Background
    seizures: tuple[Seizure, ...]
    blinks: tuple[float, ...]
    dropouts: tuple[tuple[float, float], ...]
    mains_hz: float

    def __call__(self, channels: Sequence[str], start: int, stop: int) -> Floats:
        if start >= stop:
            return np.empty((len(channels), 0))
        fs, positions = self.background.fs, [self.channels.index(name) for name in channels]
        samples = self.background.read(positions, start, stop)
        times = np.arange(start, stop) / fs
        hum = np.sin(2 * np.pi * self.mains_hz * times) * (self.mains_hz < fs / 2)
        blinks = self._blinks(times)
        for row, position in zip(samples, positions, strict=True):
            row += (2 + 3 * (position % 4)) * hum
            if self.channels[position].upper().startswith("F"):
                row += (150 if self.channels[position].upper().startswith("FP") else 40) * blinks
            for seizure in self.seizures:
                part = _between(times, seizure.onset, seizure.onset + seizure.duration)
                row[part] += seizure.wave(position, times[part] - seizure.onset)
            row[:] = np.rint(row.clip(-LIMIT_UV, LIMIT_UV) / STEP_UV) * STEP_UV
        for onset, end in self.dropouts:
            samples[:, _between(times, onset, end)] = 0
        return samples

    def _blinks(self, times: Floats) -> Floats:
        wave = np.zeros(len(times))
        for onset in self.blinks:
            if times[0] - _BLINK_S <= onset <= times[-1]:
                part = _between(times, onset, onset + _BLINK_S)
                wave[part] = np.sin(np.pi * (times[part] - onset) / _BLINK_S) ** 2
        return wave


def _between(times: Floats, onset: float, end: float) -> slice:
    return slice(*np.searchsorted(times, [onset, end]))
