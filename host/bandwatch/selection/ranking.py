"""Selection by a score that each column gets once."""

import numpy as np

from bandwatch.selection.base import Search
from bandwatch.selection.criterion import Choice
from bandwatch.selection.table import Floats, Indices, Table


class Ranking(Search):
    """The most relevant columns, without copies of those already taken."""

    def __init__(self, table: Table, limit: int, relevance: Floats) -> None:
        super().__init__(table, limit)
        self.relevance = relevance

    def choose(self, columns: Indices) -> Choice:
        ranked = columns[np.argsort(-self.relevance[columns], kind="stable")]
        order = self.table.distinct(ranked)[: self.limit]
        return Choice(order, float(self.relevance[order].sum()))
