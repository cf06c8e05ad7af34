"""Synthetic tables for the selectors, and slow literal definitions to check them against."""

from itertools import combinations

import numpy as np


def shifted(seed, rows=120, columns=8, classes=2):
    """Correlated columns whose means differ at random between classes of unequal size."""
    random = np.random.default_rng(seed)
    y = np.concatenate([np.repeat(np.arange(classes), 4), random.integers(classes, size=rows - 4 * classes)])
    mixing = np.eye(columns) + random.normal(0, 0.4, (columns, columns))
    return random.normal(size=(rows, columns)) @ mixing + random.normal(0, 0.7, (classes, columns))[y], y


def with_differences(X):
    """As log powers and their ratios: int16, of the rank of `X`."""
    powers = (X * 500).round().astype(np.int16)
    return np.column_stack([powers, *(a - b for a, b in combinations(powers.T, 2))])


def class_weights(y):
    return np.array([1 / (len(set(y)) * np.sum(y == label)) for label in y])


def separability(X, y):
    """Zhang's eq. 5.1 to 5.4, with equal class probabilities."""
    parts = [X[y == label].astype(float) for label in np.unique(y)]
    within = np.mean([np.atleast_2d(np.cov(part.T, bias=True)) for part in parts], axis=0)
    between = np.atleast_2d(np.cov(np.array([part.mean(axis=0) for part in parts]).T, bias=True))
    return np.linalg.det(within + between) / np.linalg.det(within) if np.linalg.cond(within) < 1e10 else 0


def greedy(score, columns, count):
    order = []
    for _ in range(count):
        order.append(max((c for c in columns if c not in order), key=lambda c: score([*order, c])))
    return order
