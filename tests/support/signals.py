"""Synthetic test signals, in raw counts."""

import numpy as np


def coloured_noise(samples, slope=1.0, peak=8000, seed=0):
    """Power falling as frequency ** -slope."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(samples))
    noise = np.fft.irfft(spectrum / np.maximum(np.arange(len(spectrum)), 4) ** (slope / 2), samples)
    return np.rint(noise * peak / np.abs(noise).max()).astype(np.int32)


def tone(samples, cycles_a_sample, amplitude, phase=0.3):
    return amplitude * np.sin(2 * np.pi * cycles_a_sample * np.arange(samples) + phase)


def ordeal(stretch, seed=0):
    """One stretch after another of everything that a sensor can do to the arithmetic."""
    rng = np.random.default_rng(seed)
    noise = coloured_noise(stretch, seed=seed)
    parts = [
        noise + 3_000_000,
        noise // 3000,
        np.zeros(stretch),
        np.where(tone(stretch, 0.013, 1) > 0, 32767, -32768),
        np.resize([32767, -32768], stretch),
        np.resize([32767, 32767, -32768, -32768], stretch),
        rng.choice([32767, -32768], stretch),
        np.where(np.arange(stretch) % 61, -32768, 32767),
        noise + np.arange(stretch) * 40,
        np.clip(tone(stretch, 0.02, 2**24), -(2**23), 2**23 - 1),
        rng.integers(-(2**31), 2**31, stretch),
        noise - 5_000_000,
    ]
    return np.concatenate(parts).astype(np.int32)
