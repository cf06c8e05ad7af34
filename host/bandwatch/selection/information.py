"""Entropies in bits, from tables of counts or weights."""

import numpy as np
from scipy.special import entr

from bandwatch.selection.table import Floats


def shares(mass: Floats) -> Floats:
    """Scale the last axis to sum to 1, where it holds anything."""
    total = mass.sum(axis=-1, keepdims=True)
    return mass / np.where(total > 0, total, 1)


def entropy(mass: Floats) -> Floats:
    """The entropy along the last axis."""
    return entr(shares(mass)).sum(axis=-1) / np.log(2)


def mutual_information(joint: Floats) -> Floats:
    """The information that the last two axes share."""
    return entropy(joint.sum(axis=-2)) - (shares(joint.sum(axis=-1)) * entropy(joint)).sum(axis=-1)
