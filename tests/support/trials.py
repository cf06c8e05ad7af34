"""Synthetic trials whose class shows in one band of one channel."""

import numpy as np

from bandwatch.recordings import Recording
from support.signals import tone

FS = 128.0
CHANNELS = ("Fz", "C3", "Cz", "C4")


def planted_trials(count=60, classes=("rest", "move"), strength=1.0, seconds=3, seed=0, **details):
    """Each class has more 20 Hz on C4 than the one before it."""
    rng, length = np.random.default_rng(seed), int(seconds * FS)
    trials = []
    for index in range(count):
        label = index % len(classes)
        samples = rng.normal(size=(len(CHANNELS), length))
        samples[3] += tone(length, 20 / FS, strength * label)
        details |= {"name": f"trial {index}", "kind": "trial", "label": classes[label]}
        trials.append(Recording.from_array(samples, FS, CHANNELS, **details))
    return trials


def save_class_folders(trials, folder):
    for index, trial in enumerate(trials):
        (folder / trial.label).mkdir(parents=True, exist_ok=True)
        path = folder / trial.label / f"{index}.csv"
        np.savetxt(path, trial.samples.T, "%.4f", ",", header=",".join(trial.channels), comments="")
    return folder
