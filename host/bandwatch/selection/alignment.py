"""A linear projection learned by centred kernel alignment (Alvarez-Meza et al. 2017, 2.1 and 2.2)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from bandwatch.selection.table import Floats, Indices, Table
from bandwatch.selection.vra import principal_axes

Watch = Callable[[Floats], None]

_TOLERANCE = 1e-6
_PATIENCE = 10
_TINY = 1e-300


def _centre(kernel: Floats, weights: Floats) -> Floats:
    means = kernel @ weights
    return kernel - means - (means - means @ weights)[:, None]


class Alignment:
    """log rho(A) and its gradient, for the kernel K = exp(-|(x - x')A|^2 / 2) and the label kernel L.

    rho = <Kc, Lc> / (|Kc| |Lc|), where c marks centring and a pair of rows weighs w w'. The paper's
    bandwidth is the scale of A. Then d log rho / dK = w w' (Lc / <Kc, Lc> - Kc / <Kc, Kc>). With P its
    elementwise product with K, the chain rule gives d log rho / dA = -2 X^T (diag(P 1) - P) X A.
    """

    def __init__(self, values: Floats, classes: Indices) -> None:
        table = Table(values, classes)
        self._values, self._weights = values, table.weights
        self._pairs = np.outer(table.weights, table.weights)
        labels = _centre(table.membership @ table.membership.T, table.weights)
        self._labels = self._pairs * labels / np.sqrt(np.vdot(self._pairs * labels, labels))

    def __call__(self, projection: Floats) -> tuple[float, Floats]:
        projected = self._values @ projection
        halves = (projected**2).sum(axis=1) / 2
        kernel = np.exp(np.minimum(projected @ projected.T - halves - halves[:, None], 0))
        centred = _centre(kernel, self._weights)
        weighted = self._pairs * centred
        shared, own = np.vdot(centred, self._labels), np.vdot(centred, weighted)
        if min(shared, own) <= _TINY:
            return float(np.log(_TINY)), np.zeros_like(projection)
        pull = (self._labels / shared - weighted / own) * kernel
        gradient = -2 * self._values.T @ (pull.sum(axis=1)[:, None] * projected - pull @ projected)
        return float(np.log(shared) - np.log(own) / 2), gradient


def _climb(
    alignment: Alignment, start: Floats, iterations: int, watch: Watch | None = None
) -> tuple[Floats, int]:
    def loss(flat: Floats) -> tuple[float, Floats]:
        value, gradient = alignment(flat.reshape(start.shape))
        return -value, -gradient.ravel()

    options = {"maxiter": iterations, "ftol": _TOLERANCE, "gtol": _TOLERANCE, "maxcor": 5}
    found = minimize(loss, start.ravel(), jac=True, method="L-BFGS-B", options=options, callback=watch)
    return found.x.reshape(start.shape), max(1, found.nit)


def _useful_iterations(values: Floats, labels: Indices, start: Floats, max_iter: int) -> int:
    """How long a climb on two thirds of each class keeps raising the alignment of the last third."""
    held = np.zeros(len(labels), bool)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        held[rows[len(rows) - len(rows) // 3 :]] = True
    if len(np.unique(labels[held])) < 2:
        return max_iter
    judge = Alignment(values[held], labels[held])
    scores: list[float] = []

    def watch(flat: Floats) -> None:
        scores.append(judge(flat.reshape(start.shape))[0])
        if len(scores) - np.argmax(scores) > _PATIENCE:
            raise StopIteration

    _climb(Alignment(values[~held], labels[~held]), start, max_iter, watch)
    return int(np.argmax(scores)) + 1 if scores else max_iter


def learn_projection(
    table: Table, explained: float, max_iter: int, early_stopping: bool
) -> tuple[Floats, int]:
    """A (standardised columns x components) and the iterations that it took.

    It starts at the principal axes, with the median distance between rows as the bandwidth.
    """
    values = table.standardised()
    _, axes = principal_axes(values * np.sqrt(table.weights)[:, None], explained)
    distances = pdist(values @ axes)
    start = axes / (np.median(distances[distances > 0]) if distances.any() else 1)
    if early_stopping:
        max_iter = _useful_iterations(values, table.labels, start, max_iter)
    return _climb(Alignment(values, table.labels), start, max_iter)
