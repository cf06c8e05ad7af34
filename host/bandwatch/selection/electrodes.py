"""The electrode budget: which sets of channels are allowed, and which of them score best."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from math import comb

import numpy as np

from bandwatch.errors import InputError
from bandwatch.selection.table import Floats, Indices

Channels = Sequence[int | tuple[int, ...]]
ChannelSet = tuple[int, ...]

_EXHAUSTIVE_SETS = 2100  # every pair of 64 channels, every triple of 24
_BEAM = 16


class Budget:
    """At most `electrodes` channels, where `channels[i]` is the channel, or the channels, of column i."""

    def __init__(self, channels: Channels, electrodes: int) -> None:
        needs = [need if isinstance(need, tuple) else np.atleast_1d(need).tolist() for need in channels]
        names = sorted({name for need in needs for name in need})
        # Thousands of columns have a few dozen needs between them, so sets are checked against those.
        kinds: dict[frozenset[int], int] = {}
        self._kind = np.array([kinds.setdefault(frozenset(need), len(kinds)) for need in needs], np.intp)
        self._kinds = np.array([[name in kind for name in names] for kind in kinds], bool)
        self.needs = self._kinds[self._kind]
        self.electrodes = electrodes
        self.binds = electrodes < len(names)
        self._sizes = self._kinds.sum(axis=1)
        if self._sizes.min() > electrodes:
            raise InputError(
                f"every feature needs {self._sizes.min()} channels or more, and the budget is {electrodes}; "
                "allow more electrodes"
            )

    def columns(self, channels: ChannelSet) -> Indices:
        """The columns that need no other channel."""
        return np.flatnonzero((self._kinds[:, channels].sum(axis=1) == self._sizes)[self._kind])

    def best(self, score: Callable[[list[Indices]], list[float]], count: int) -> list[Indices]:
        """The columns of the `count` best channel sets. `score` rates many groups of columns in one call."""
        return self._search(lambda sets: score([self.columns(channels) for channels in sets]), count)

    def best_by_channel(self, worth: Floats, count: int) -> list[Indices]:
        """The same, where a set is worth the sum of its channels."""
        return self._search(lambda sets: [worth[list(channels)].sum() for channels in sets], count)

    def _search(self, score: Callable[[list[ChannelSet]], list[float]], count: int) -> list[Indices]:
        """Try every set of the largest size at which that is affordable, then grow the best by a beam."""

        def leaders(candidates: Iterable[ChannelSet]) -> list[ChannelSet]:
            sets = [channels for channels in sorted(set(candidates)) if len(self.columns(channels))]
            return [sets[i] for i in np.argsort(-np.round(score(sets), 7), kind="stable")[:_BEAM]]

        every = range(self.needs.shape[1])
        sizes = range(1, self.electrodes + 1)
        start = max((size for size in sizes if comb(len(every), size) <= _EXHAUSTIVE_SETS), default=1)
        wider = self._kinds[(self._sizes > start) & (self._sizes <= self.electrodes)]
        beam = leaders(
            [*combinations(every, start), *(tuple(np.flatnonzero(need).tolist()) for need in wider)]
        )
        for _ in range(start, self.electrodes):
            grown = (tuple(sorted({*channels, new})) for channels in beam for new in every)
            beam = leaders(channels for channels in grown if len(channels) <= self.electrodes)
        return [self.columns(channels) for channels in beam[:count]]
