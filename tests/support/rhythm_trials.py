"""Synthetic trials whose class is planted as a rhythm."""

import numpy as np


def tone(hertz, samples, fs, phase=0.0):
    return np.sin(2 * np.pi * hertz * np.arange(samples) / fs + phase)


def planted(count, channels=3, samples=200, fs=100, classes=2, seed=0, strength=1.5):
    """White noise. Class k adds a rhythm of 11 + 8k Hz to channel k, counted round the channels."""
    random = np.random.default_rng(seed)
    trials, labels = random.normal(size=(count, channels, samples)), np.arange(count) % classes
    for trial, label in zip(trials, labels, strict=True):
        trial[label % channels] += strength * tone(11 + 8 * label, samples, fs, random.uniform(0, 2 * np.pi))
    return trials, np.array(["left", "right", "feet"])[labels]
