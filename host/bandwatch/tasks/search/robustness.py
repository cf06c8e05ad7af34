"""Preparing a detector's examples for another day, which has another gain and artefacts of its own."""

import numpy as np
from numpy.typing import NDArray

from bandwatch.core.stages.bands import DB_A_COUNT
from bandwatch.core.stages.clamp import Clamp
from bandwatch.scoring.classes import Labels

_GAIN_DEVIATION_DB = 2.0
_ENOUGH_ROWS = 800  # for the drawn gains to have no chance correlation with a feature
_CLAMP_DEVIATIONS = 1.0


def at_varied_gains(
    table: NDArray[np.int16], labels: Labels, gain_response: NDArray[np.int8], seed: int
) -> tuple[NDArray[np.int16], Labels]:
    """Copies of the examples, each with a random gain on each channel.

    The copies come in pairs with opposite gains, so that no class's mean moves.

    Args:
        table: examples x features.
        labels: each example's class.
        gain_response: channels x features, as `Candidates.gain_response` gives it.
        seed: for the gains.

    Returns:
        The copies' table and their labels.
    """
    pairs = max(_ENOUGH_ROWS // (2 * len(table)), 1)
    shape = pairs * len(table), len(gain_response)
    gains = np.random.default_rng(seed).normal(0, _GAIN_DEVIATION_DB / DB_A_COUNT, shape)
    changes = np.rint(gains).astype(np.float32) @ gain_response  # whole numbers, so exact
    copies = np.tile(table, (pairs, 1))
    halves = [(copies + sign * changes).clip(-32768, 32767).astype(np.int16) for sign in (1, -1)]
    return np.vstack(halves), np.tile(labels, 2 * pairs)


def fit_clamp(table: NDArray[np.int16], labels: Labels) -> Clamp:
    """Each feature's range, from a standard deviation below its lowest class to one above its highest."""
    classes = [table[labels == label] for label in np.unique(labels)]
    means = np.array([rows.mean(axis=0) for rows in classes])
    reaches = _CLAMP_DEVIATIONS * np.array([rows.std(axis=0) for rows in classes])
    lows = np.floor((means - reaches).min(axis=0)).clip(-32768)
    highs = np.ceil((means + reaches).max(axis=0)).clip(None, 32767)
    return Clamp(tuple(lows.astype(int).tolist()), tuple(highs.astype(int).tolist()))
