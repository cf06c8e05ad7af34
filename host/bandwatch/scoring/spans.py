"""Sets of times, as rows of (start, end) in seconds."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Spans = NDArray[np.float64]


def as_spans(pairs: ArrayLike) -> Spans:
    return np.asarray(pairs, float).reshape(-1, 2)


def merged(pairs: ArrayLike, slack: float = 0.0) -> Spans:
    """In order, with those joined that overlap or lie within `slack` of each other."""
    joined: list[list[float]] = []
    for start, end in sorted(as_spans(pairs).tolist()):
        if joined and start <= joined[-1][1] + slack:
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([start, end])
    return as_spans(joined)


def inside(pairs: ArrayLike, times: ArrayLike) -> NDArray[np.bool_]:
    return np.searchsorted(merged(pairs).ravel(), times, "right") % 2 == 1


def common(one: ArrayLike, other: ArrayLike) -> Spans:
    edges = np.union1d(one, other)
    pieces = np.column_stack([edges[:-1], edges[1:]])
    return merged(pieces[inside(one, edges[:-1]) & inside(other, edges[:-1])])


def without(pairs: ArrayLike, holes: ArrayLike) -> Spans:
    return common(pairs, as_spans([-np.inf, *merged(holes).ravel(), np.inf]))


def seconds(pairs: ArrayLike) -> float:
    return float(np.diff(merged(pairs)).sum())
