"""M3U: minimum mean minimum uncertainty, for many classes (Zhang 2017, 8.1)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bandwatch.selection.base import Search
from bandwatch.selection.bins import BinnedSearch, BinnedSelector, lowest
from bandwatch.selection.information import entropy
from bandwatch.selection.table import Floats, Indices, Table


def uncertainty(joint: Floats) -> Floats:
    """The weighted entropy of each class against the rest (eq. 8.9), from P(bin, class) of equal classes."""
    rest = (joint.sum(axis=-1, keepdims=True) - joint) / (joint.shape[-1] - 1)
    return entropy(np.stack([joint, rest], axis=-1))


class _M3uSearch(BinnedSearch):
    def __init__(self, table: Table, limit: int, bins: int) -> None:
        super().__init__(table, limit, bins)
        by_cell = uncertainty(self.joint)
        self.relevance = 1 - (self.joint * by_cell).sum(axis=(1, 2))
        self._by_cell = by_cell.mT.reshape(len(by_cell), -1)
        self._offsets = table.labels * bins

    def _vector(self, column: int) -> Floats:
        """The uncertainty of each row. Kept for every column, these would outgrow the table itself."""
        return self._by_cell[column].take(self._offsets + self.codes[column])

    def steps(self, columns: Indices, unused: NDArray[np.bool_]) -> Iterator[tuple[int, float]]:
        """A column's gain only shrinks as others are added, so most need not be scored again."""
        least = np.ones(len(self._offsets))
        relevance = self.relevance[columns]
        gains, fresh = relevance.copy(), np.ones(len(columns), bool)
        while True:
            best = lowest(-gains, unused, relevance)
            saving = np.maximum(least - self._vector(columns[best]), 0)
            if fresh[best]:
                least -= saving
                fresh[:] = False
                yield best, float(1 - least @ self.table.weights)
            else:
                gains[best], fresh[best] = saving @ self.table.weights, True


class M3uSelector(BinnedSelector):
    """Add the column that most lowers the mean, over rows, of the least uncertainty among chosen columns.

    Columns are cut into `bins` bins of equal probability. A row's uncertainty in a column is the entropy of
    its class against the rest within its bin. `relevance_` is 1 less the column's mean uncertainty. See
    `Selector` for the other parameters.
    """

    def _search(self, table: Table, limit: int) -> Search:
        return _M3uSearch(table, limit, self._checked_bins())
