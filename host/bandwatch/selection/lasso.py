"""Selection by the LASSO (Zhang 2017, 5.1.4)."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from bandwatch.selection.base import Search, Selector
from bandwatch.selection.criterion import Choice, forward
from bandwatch.selection.table import Floats, Indices, Table

_STEPS_PER_FEATURE = 3  # a column may leave the path again, which takes a step too
_ZERO = 1e-12


class _LassoSearch(Search):
    def __init__(self, table: Table, limit: int) -> None:
        super().__init__(table, limit)
        # With two classes the second regression mirrors the first.
        targets = table.membership[:, : 1 if table.class_count == 2 else None] - 1 / table.class_count
        self._root = np.sqrt(table.weights * len(table.weights))[:, None]
        self._targets = targets * self._root
        self.relevance = np.abs(table.between).max(axis=0) / np.sqrt(table.class_count)

    def _paths(self, columns: Indices) -> list[tuple[Floats, Floats]]:
        """For each class against the rest: falling penalties, and the coefficients (columns x penalties)."""
        values, steps = self.table.standardised(columns) * self._root, _STEPS_PER_FEATURE * self.limit
        with warnings.catch_warnings():
            # LARS warns as it passes over a column that depends on the active ones, as ratios do.
            warnings.simplefilter("ignore", ConvergenceWarning)
            paths = [lars_path(values, target, method="lasso", max_iter=steps) for target in self._targets.T]
        return [(penalties, coefficients) for penalties, _, coefficients in paths]

    def choose(self, columns: Indices) -> Choice:
        columns = self.table.distinct(columns)  # rounding can let a copy onto the path
        paths = self._paths(columns)
        knots = np.unique(np.concatenate([penalties for penalties, _ in paths]))[::-1]
        order: list[int] = []
        for penalty in (knots[:-1] + knots[1:]) / 2:
            active = np.zeros(len(columns), bool)
            for penalties, coefficients in paths:
                passed = int((penalties > penalty).sum())
                if passed:
                    active |= (np.abs(coefficients[:, passed - 1 : passed + 1]) > _ZERO).any(axis=1)
            order = [i for i in dict.fromkeys(order + np.flatnonzero(active).tolist()) if active[i]]
            if len(order) >= self.limit:
                break
        kept = columns[order[: self.limit]]
        return Choice(kept, forward(self.table, [kept], self.limit)[0].merit if order else 0)


class LassoSelector(Selector):
    """The columns in use when the falling penalty of a LASSO first admits `max_features` of them.

    It regresses each class against the rest on the standardised columns, and `order_` is the order of entry.
    `relevance_` is the penalty below which each column would enter alone. See `Selector` for the parameters.
    """

    def _search(self, table: Table, limit: int) -> Search:
        return _LassoSearch(table, limit)
