"""Naming the fault in one recording, with no healthy reference to lean on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bandwatch.core.stages.faults import HARMONICS, Line
from bandwatch.core.stages.ies import EnvelopeSpectrum, improved_envelope_spectrum
from bandwatch.errors import InputError, notify
from bandwatch.features.vibration_geometry import Bearing
from bandwatch.recordings import Recording
from bandwatch.tasks.health import vibration_input

_MOST_SAMPLES = 2**21
_TURNS = 48  # of the shaft in one stretch: finer lines would smear as the speed wanders
_CLEAR_SIGMAS = 4.0
_LEAST_RATIO = 2.0  # a long recording makes even trifling lines significant
_FAINT_DB = 10.0  # rollers that pass through the load zone draw faint lines in a sound bearing too
_LEAD_DB = 3.0  # over every other fault
_LOCKED = 0.002  # closer than this to a whole order, a line turns with the shaft, which a bearing's does not


class Evidence(NamedTuple):
    """The best series of harmonics near a fault's line, and whether it is clear enough to name the fault."""

    expected_hz: float
    found_hz: float
    prominence_db: float
    clear: bool


@dataclass(frozen=True)
class Diagnosis:
    """`fault` is outer, inner, ball, cage or none. `evidence` omits what the recording cannot show."""

    name: str
    bearing: Bearing
    fault: str
    evidence: dict[str, Evidence]
    spectrum: EnvelopeSpectrum

    @property
    def frequencies(self) -> dict[str, float]:
        return self.bearing.frequencies


def diagnose(
    recordings: Recording | Sequence[Recording], *, rpm: float, geometry: Sequence[float]
) -> Diagnosis:
    """Look for each fault's harmonics in the envelope spectrum.

    Of several records, the last running one counts. `geometry` is (count, pitch, roller, angle).
    """
    bearing = Bearing.checked(rpm, geometry)
    recording, samples = _pick([recordings] if isinstance(recordings, Recording) else recordings)
    lines = vibration_input.visible_lines(bearing.lines, recording.fs, len(samples))
    highest = max(line.highest_hz for line in lines)
    spectrum = improved_envelope_spectrum(samples, recording.fs, highest, _TURNS / bearing.shaft_hz)
    judge = _Judge(spectrum, bearing)
    evidence = {line.fault: judge.weigh(line) for line in lines}
    return Diagnosis(recording.name, bearing, _decide(evidence, spectrum.cell_hz), evidence, spectrum)


def _pick(recordings: Sequence[Recording]) -> tuple[Recording, NDArray[np.float64]]:
    if not recordings or (len(recordings) > 1 and any(each.kind != "record" for each in recordings)):
        raise InputError(
            f"the data holds {len(recordings)} recordings; give one, or a folder of timed records"
        )
    channel = vibration_input.one_channel(recordings)
    floor = vibration_input.STOPPED_SHARE * _unbroken(recordings[0], channel).std()
    for recording in reversed(recordings):
        samples = _unbroken(recording, channel)
        if samples.std() >= floor:
            break
    if len(recordings) > 1:
        notify(f"diagnosing the last running record, {recording.name}")
    return recording, samples


def _unbroken(recording: Recording, channel: str) -> NDArray[np.float64]:
    """Its longest stretch without a gap."""
    samples = recording.select([channel]).read(0, _MOST_SAMPLES)[0]
    edges = np.flatnonzero(np.diff(np.isfinite(samples), prepend=False, append=False)).reshape(-1, 2)
    first, end = max(edges.tolist(), key=lambda edge: edge[1] - edge[0], default=(0, 0))
    if end - first < vibration_input.LEAST_SAMPLES:
        raise InputError(f"{recording.name}: only {end - first} samples in a row; give a longer recording")
    return samples[first:end]


class _Judge:
    def __init__(self, spectrum: EnvelopeSpectrum, bearing: Bearing) -> None:
        self._spectrum, self._cage_hz = spectrum, bearing.frequencies["cage"]
        # The cube root of a mean of squares is near normal, and the lower quartile is blind to lines.
        sigma = (1 - np.quantile(np.cbrt(spectrum.ratio), 0.25)) / 0.6745
        self._level = max((1 + _CLEAR_SIGMAS * sigma) ** 3, _LEAST_RATIO)
        found, height = spectrum.strongest_comb(bearing.shaft_hz)
        self._shaft_hz = found if height > self._level else bearing.shaft_hz

    def weigh(self, line: Line) -> Evidence:
        rate, height = self._spectrum.strongest_comb(line.hertz)
        decibels = float(10 * np.log10(height))
        stands = decibels >= _FAINT_DB and self._is_borne_out(line.fault, rate)
        return Evidence(line.hertz, rate, decibels, stands and not self._is_a_harmonic(line, rate))

    def _stand(self, hertz: ArrayLike) -> NDArray[np.bool_]:
        return self._spectrum.at(hertz) > self._level

    def _is_borne_out(self, fault: str, rate: float) -> bool:
        """One line can be anything: it takes a harmonic too, or the sidebands of a defect that moves."""
        first, *others = self._stand(rate * np.arange(1, HARMONICS + 1))
        if fault == "cage":  # belts and loose parts put lines down there as well
            return bool(first and all(others))
        spacing = {"inner": self._shaft_hz, "ball": self._cage_hz}.get(fault, 0.0)
        flanked = (
            spacing > 2 * self._spectrum.cell_hz and self._stand(rate + np.array([-1, 1]) * spacing).all()
        )
        return bool(first and (any(others) or flanked))

    def _is_a_harmonic(self, line: Line, rate: float) -> bool:
        """Whether the shaft, or a knocking cage, explains the line."""
        whole = max(round(rate / self._shaft_hz), 1) * self._shaft_hz
        if abs(rate / whole - 1) < _LOCKED < abs(line.hertz / whole - 1):
            return True
        for family_hz in (self._shaft_hz, self._cage_hz):
            order = round(rate / family_hz)
            if order > 1 and family_hz > 2 * self._spectrum.cell_hz:
                heights = self._spectrum.at(rate / order * np.arange(1, order + 2))
                towers = heights[-2] > heights[-3] + heights[-1]
                if np.median(heights[:-2]) > self._level and not towers:
                    return True
        return False


def _decide(evidence: dict[str, Evidence], cell_hz: float) -> str:
    """The clear fault that no other comes near."""
    # A damaged roller rides in the cage, and so raises the cage's line as well.
    ignored = "cage" if "ball" in evidence and evidence["ball"].clear else None
    candidates = {fault: each for fault, each in evidence.items() if fault != ignored}
    for fault, each in candidates.items():
        if each.clear and all(
            _beats(each, other, cell_hz) for other in candidates.values() if other is not each
        ):
            return fault
    return "none"


def _beats(one: Evidence, other: Evidence, cell_hz: float) -> bool:
    if abs(one.found_hz - other.found_hz) < cell_hz / HARMONICS:  # both claim one line, so the fit decides
        return 3 * abs(one.found_hz / one.expected_hz - 1) < abs(other.found_hz / other.expected_hz - 1)
    return one.prominence_db >= other.prominence_db + _LEAD_DB
