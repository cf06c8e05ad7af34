"""Minimum redundancy, maximum relevance: the baseline of Zhang 2017, chapters 7 and 8."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bandwatch.selection.base import Search
from bandwatch.selection.bins import BinnedSearch, BinnedSelector, lowest
from bandwatch.selection.information import mutual_information
from bandwatch.selection.table import Floats, Indices, Table


class _MrmrSearch(BinnedSearch):
    def __init__(self, table: Table, limit: int, bins: int) -> None:
        super().__init__(table, limit, bins)
        self.relevance = mutual_information(self.joint)

    def _shared(self, chosen: int, columns: Indices) -> Floats:
        offsets, shape = self.codes[chosen].astype(np.intp) * self.bins, (self.bins, self.bins)
        joints = (np.bincount(offsets + self.codes[c], self.table.weights, self.bins**2) for c in columns)
        return mutual_information(np.array([joint.reshape(shape) for joint in joints]))

    def steps(self, columns: Indices, unused: NDArray[np.bool_]) -> Iterator[tuple[int, float]]:
        relevance, redundancy, merit = self.relevance[columns], np.zeros(len(columns)), 0.0
        for taken in range(len(columns)):
            gains = relevance - redundancy / max(taken, 1)
            best = lowest(-gains, unused, relevance)
            merit += gains[best]
            yield best, merit
            redundancy += self._shared(columns[best], columns)


class MrmrSelector(BinnedSelector):
    """Add the column with the most information on the class, less its mean information on the chosen ones.

    Columns are cut into `bins` bins of equal probability. `relevance_` is the information on the class, in
    bits. See `Selector` for the other parameters.
    """

    def _search(self, table: Table, limit: int) -> Search:
        return _MrmrSearch(table, limit, self._checked_bins())
