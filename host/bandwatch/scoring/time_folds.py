"""Folds for continuous recordings: spans of time that hold whole seizures."""

from itertools import pairwise

import numpy as np

from bandwatch.scoring.folds import Indices, blocks
from bandwatch.scoring.spans import Spans, common, merged, seconds, without

_MARGIN_S = 120.0  # about a seizure: its alarm's tolerance, and time for the filters to settle


class TimeFolds:
    """Neighbouring seizures share a fold when there are more than `most`.

    Attributes:
        left_out: for each fold, its seizures with their surroundings, and an equal share of the rest. So the
            folds have background to learn from even if all the seizures come first.
        in_order: for each fold, all the time up to halfway to the neighbouring folds' seizures.
    """

    def __init__(self, extents: Spans, recorded: Spans, most: int) -> None:
        halfway = np.minimum((extents[:-1, 1] + extents[1:, 0]) / 2, extents[1:, 0])
        self._edges = np.r_[-np.inf, halfway, np.inf]
        count = min(len(extents), most)
        self.scheme = "one seizure left out" if count == len(extents) else f"{count} folds of whole seizures"
        fold = blocks(range(len(extents)), count)
        self.in_order = list(
            pairwise(self._edges[np.flatnonzero(np.diff(fold, prepend=-1, append=-1))].tolist())
        )
        # In a short recording the margins must leave some background to share.
        margin = min(_MARGIN_S, seconds(without(recorded, extents)) / (4 * len(extents)))
        zones = np.clip(extents + np.array([-margin, margin]), self._edges[:-1, None], self._edges[1:, None])
        shares = _equal_parts(without(recorded, zones), count)
        self.left_out = [merged([*zones[fold == index], *share]) for index, share in enumerate(shares)]

    def nearest(self, times: Spans) -> Indices:
        """For each time, the seizure that it belongs with."""
        return np.searchsorted(self._edges, times, "right") - 1


def _equal_parts(spans: Spans, count: int) -> list[Spans]:
    if not len(spans):
        return [spans] * count
    elapsed = np.r_[0, np.cumsum(np.diff(spans))]
    marks = np.linspace(0, elapsed[-1], count + 1)[1:-1]
    within = np.searchsorted(elapsed, marks, "right") - 1
    cuts = [-np.inf, *(spans[within, 0] + marks - elapsed[within]), np.inf]
    return [common(spans, part) for part in pairwise(cuts)]
