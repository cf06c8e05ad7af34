"""What the electrodes of a simulated ADS1299 pick up."""

import numpy as np

from bandwatch.recordings import Recording
from support.signals import coloured_noise, tone

FS = 250


def eeg(seconds, seed, seizure_from):
    """Two synthetic electrodes with an offset; a 4 Hz rhythm starts on the second."""
    samples = np.stack([coloured_noise(seconds * FS, seed=2 * seed + row) / 100 + 20_000 for row in range(2)])
    samples[1] += tone(seconds * FS, 4 / FS, 150) * (np.arange(seconds * FS) >= seizure_from * FS)
    return [Recording.from_array(samples, FS, unit="uV")]
