"""The envelope spectrum of a diagnosis, with each fault's lines marked."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from bandwatch.core.stages.faults import HARMONICS, SLIP
from bandwatch.features.vibration_geometry import PARTS
from bandwatch.files import PathLike
from bandwatch.report.drawing import BLUE, GREEN, INK, PINK, RED, save_picture
from bandwatch.tasks.health import Diagnosis

_COLOURS = {"outer": RED, "inner": BLUE, "ball": GREEN, "cage": PINK}
_SYMBOLS = {"outer": "BPFO", "inner": "BPFI", "ball": "2 x BSF", "cage": "FTF"}


def draw_envelope(axes: Axes, diagnosis: Diagnosis) -> None:
    """Each harmonic's band of slip is shaded, so a line inside one can be seen to belong."""
    spectrum = diagnosis.spectrum
    for fault, evidence in diagnosis.evidence.items():
        label = f"{PARTS[fault]}, {_SYMBOLS[fault]} {evidence.expected_hz:.4g} Hz"
        for hertz in evidence.expected_hz * np.arange(1, HARMONICS + 1):
            axes.axvspan(
                hertz * (1 - SLIP), hertz * (1 + SLIP), color=_COLOURS[fault], alpha=0.15, linewidth=0
            )
            axes.axvline(hertz, color=_COLOURS[fault], linewidth=0.8, linestyle="--", label=label)
            label = ""
    decibels = 10 * np.log10(spectrum.ratio.clip(0.1))
    axes.plot(spectrum.hertz, decibels, color=INK, linewidth=0.7)
    axes.set(xlim=(0, spectrum.hertz[-1]), ylim=(-5, 1.3 * max(decibels.max(), 10)))
    axes.set(xlabel="Modulation frequency (Hz)", ylabel="Over the background (dB)")
    finding = f"{PARTS[diagnosis.fault]} fault" if diagnosis.fault in PARTS else "no clear fault"
    axes.set_title(f"{Path(diagnosis.name).name}: {finding}", parse_math=False)
    axes.legend(loc="upper center", ncols=4, fontsize="small", framealpha=1)


def save_envelope(diagnosis: Diagnosis, path: PathLike) -> None:
    """In the format that the name ends in."""
    save_picture(lambda figure: draw_envelope(figure.subplots(), diagnosis), 10, 4, path)
