"""Greedy forward selection on the separability J (Zhang 2017, 5.1.3 and 5.1.4)."""

from bandwatch.selection.base import Search, Selector
from bandwatch.selection.criterion import Choice, forward, single_separability
from bandwatch.selection.electrodes import Budget
from bandwatch.selection.table import Indices, Table


class SeparabilitySearch(Search):
    def __init__(self, table: Table, limit: int) -> None:
        super().__init__(table, limit)
        self.relevance = single_separability(table)

    def choose(self, columns: Indices) -> Choice:
        return forward(self.table, [columns], self.limit)[0]

    def shortlist(self, budget: Budget) -> list[Indices]:
        return self.most_separable(budget, 1)


class SeparabilitySelector(Selector):
    """Add, one at a time, the column that raises J = |Sw + Sb| / |Sw| the most.

    Sw and Sb are the within-class and between-class scatter. A column that depends linearly on the chosen
    ones is never added. `relevance_` is log J of each column alone. See `Selector` for the parameters.
    """

    def _search(self, table: Table, limit: int) -> Search:
        return SeparabilitySearch(table, limit)
