"""Selection by a score that each column gets once."""

import numpy as np

from bandwatch.selection.base import Search
from bandwatch.selection.criterion import Choice
from bandwatch.selection.table import Floats, Indices, Table

_SAME = 1 - 1e-9  # the correlation of a column with a copy, whatever its unit and offset


class Ranking(Search):
    """The most relevant columns, without copies of those already taken."""

    def __init__(self, table: Table, limit: int, relevance: Floats) -> None:
        super().__init__(table, limit)
        self.relevance = relevance

    def choose(self, columns: Indices) -> Choice:
        ranked = columns[np.argsort(-self.relevance[columns], kind="stable")]
        order: list[int] = []
        while len(ranked) and len(order) < self.limit:
            order.append(ranked[0])
            correlation = self.table.total(ranked[:1])[0]
            ranked = ranked[1:][np.abs(correlation[ranked[1:]]) < _SAME]
        return Choice(np.array(order, np.intp), float(self.relevance[order].sum()))
