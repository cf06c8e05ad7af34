"""Why FDMR chose its two bands."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes


def draw_fdmr(
    axes: Axes, found: Mapping[str, Any], channel: str = "", states: Sequence[str] = ("state 1", "state 2")
) -> None:
    """Plot the ratio of the models, and shade the bands. `found` holds a `ModelRatio`'s fields."""
    axes.axhline(0, color="0.6", linewidth=0.8)
    axes.plot(found["hertz"], found["ratio_db"], color="0.15")
    for key, colour in (("raised", "tab:orange"), ("lowered", "tab:blue")):
        low, high = found[key]
        axes.axvspan(low, high, color=colour, alpha=0.3, linewidth=0, label=f"{key}: {low:.4g}-{high:.4g} Hz")
    axes.set(xlim=(0, found["hertz"][-1]), xlabel="Frequency (Hz)", ylabel="Ratio of the models (dB)")
    axes.set_title(f"{channel}{': ' if channel else ''}{states[1]} over {states[0]}", parse_math=False)
    axes.legend()
