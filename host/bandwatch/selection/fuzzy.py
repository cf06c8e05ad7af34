"""Ranking by fuzzy entropy (Medina and Alvarez 2017, 2.3 and 3.2)."""

import numpy as np
from scipy.special import ndtri

from bandwatch.selection.base import Search, Selector
from bandwatch.selection.information import mutual_information
from bandwatch.selection.ranking import Ranking
from bandwatch.selection.table import Floats, Table

_POINTS = 256
_MAX_ITER = 300
_TOLERANCE = 1e-4  # standard deviations
_BLOCK = 64  # columns at a time, to stay in the cache


def _memberships(values: Floats, centres: Floats) -> Floats:
    """Fuzzy c-means with exponent 2: clusters x ... x points, from ... x points and clusters x ...."""
    closeness = 1 / ((values - centres[..., None]) ** 2 + 1e-30)
    return closeness / closeness.sum(axis=0)


def _condense(column: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Stand-ins for the rows and their weights, so that an iteration costs the same for any table."""
    cells = ((column - column.min()) * ((_POINTS - 1) / (np.ptp(column) or 1))).astype(np.intp)
    mass = np.bincount(cells, weights, _POINTS).astype(np.float64)
    return np.bincount(cells, weights * column, _POINTS) / np.where(mass > 0, mass, 1), mass


def _centres(columns: Floats, weights: Floats, count: int) -> Floats:
    """Clusters x columns, for standardised columns x rows."""
    points, mass = np.stack([_condense(column, weights) for column in columns], axis=1)
    centres = np.tile(ndtri((np.arange(count) + 0.5) / count)[:, None], len(columns))
    moving = np.arange(len(columns))
    for _ in range(_MAX_ITER):
        before = centres[:, moving]
        pull = _memberships(points[moving], before) ** 2 * mass[moving]
        centres[:, moving] = (pull * points[moving]).sum(axis=2) / pull.sum(axis=2)
        moving = moving[np.abs(centres[:, moving] - before).max(axis=0) > _TOLERANCE]
        if not len(moving):
            break
    return centres


class FuzzyEntropySelector(Selector):
    """Rank columns by the fuzzy entropy of the classes, lowest first.

    Fuzzy c-means gives each column as many clusters as there are classes. Summed memberships give the joint
    probability of cluster and class, and from it the entropy of the class given the cluster. `relevance_`
    is how many bits that lies below the entropy of the class. See `Selector` for the parameters.
    """

    def _search(self, table: Table, limit: int) -> Search:
        by_class = table.membership * table.weights[:, None]
        relevance = np.zeros(len(table.varies))
        for start in range(0, len(relevance), _BLOCK):
            block = slice(start, start + _BLOCK)
            columns = np.ascontiguousarray(table.standardised(block).T)
            centres = _centres(columns, table.weights, table.class_count)
            joint = [_memberships(*pair) @ by_class for pair in zip(columns, centres.T, strict=True)]
            relevance[block] = mutual_information(np.array(joint))
        return Ranking(table, limit, relevance)
