"""The features that a search chooses among, and the few measurements that they all follow from."""

from collections.abc import Mapping, Sequence
from itertools import chain, groupby
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bandwatch.core import Stage
from bandwatch.core.stages.amplitude import Amplitude, AmplitudeFeature
from bandwatch.core.stages.bands import BandFeature, Bands
from bandwatch.core.stages.correlation import Correlation, CorrelationFeature
from bandwatch.core.stages.wavelet import Wavelet, WaveletFeature
from bandwatch.features.peaks import find_lines

_STAGES: dict[type, Any] = {
    AmplitudeFeature: Amplitude,
    CorrelationFeature: Correlation,
    WaveletFeature: Wavelet,
}


class Feature(Protocol):
    """One output of a front end. `channels` are positions in the model's input."""

    @property
    def channels(self) -> tuple[int, ...]: ...

    def moved(self, positions: Mapping[int, int]) -> Self: ...

    def describe(self, channels: tuple[str, ...]) -> str: ...


class Candidates:
    """`features`, each of which is one of `measured`, or the difference of two: a ratio of logarithms.

    So a long recording is held as ten numbers a window and channel, not fifty.

    `scanned` has a row of narrow bands for each channel. They follow the other `features`, and are offered
    only where the examples show a line.
    """

    def __init__(
        self,
        features: Sequence[Feature],
        mains: tuple[float, ...] = (),
        scanned: Sequence[Sequence[Feature]] = (),
    ) -> None:
        self.features, self.mains = [*features, *chain(*scanned)], mains
        self._first_scanned, self._scanned_channels = len(features), len(scanned)
        terms = [_terms(feature) for feature in self.features]
        needed = dict.fromkeys(term for each in terms for term in each)
        self.measured = sorted(needed, key=lambda term: (len(term.channels), term.channels, _kind(term)))
        column = {term: index for index, term in enumerate(self.measured)}
        self._plus = np.array([column[each[0]] for each in terms])
        self._minus = np.array([column[each[-1]] for each in terms])
        self.is_ratio = self._plus != self._minus
        self.is_scanned = np.arange(len(self.features)) >= self._first_scanned

    def table(self, levels: NDArray[np.int16], columns: ArrayLike | None = None) -> NDArray[np.int16]:
        """Rows x `measured` -> rows x `features`, or only those `columns`."""
        wanted: Any = slice(None) if columns is None else columns
        plus, minus = self._plus[wanted], self._minus[wanted]
        exact = levels[:, plus].astype(np.int32) - levels[:, minus] * (plus != minus)
        return exact.clip(-32768, 32767).astype(np.int16)

    def gain_response(self, channel_count: int) -> NDArray[np.int8]:
        """Channels x `features`: by how many dB each feature rises with one of that channel's gain."""
        response = np.zeros((channel_count, len(self.measured)), np.int8)
        for column, level in enumerate(self.measured):
            response[level.channels, column] = not isinstance(level, CorrelationFeature)
        return response[:, self._plus] - response[:, self._minus] * self.is_ratio

    def offered(self, table: NDArray[np.int16], labels: NDArray[np.intp]) -> NDArray[np.intp]:
        """The columns of a `table` of examples that a selector may choose among."""
        offered, scanned = np.ones(len(self.features), bool), table[:, self._first_scanned :]
        if scanned.size:
            by_channel = scanned.reshape(len(table), self._scanned_channels, -1)
            offered[self._first_scanned :] = find_lines(by_channel, labels).ravel()
        return np.flatnonzero(offered)

    def in_stage_order(self, columns: Sequence[int]) -> list[int]:
        """The order in which `front_ends` gives those features: each kind together."""
        return sorted(columns, key=lambda column: _kind(self.features[column]))


def front_ends(features: Sequence[Feature], mains: tuple[float, ...]) -> list[Stage]:
    """The stages that give `features`, in which those of a kind stand together."""
    stages: list[Stage] = []
    for kind, run in groupby(features, type):
        alike: Any = tuple(run)
        stages.append(Bands(alike, mains) if kind is BandFeature else _STAGES[kind](alike))
    return stages


def _kind(feature: Feature) -> str:
    return type(feature).__name__


def _terms(feature: Feature) -> list[Feature]:
    return [BandFeature(band) for band in feature.bands] if isinstance(feature, BandFeature) else [feature]
