"""Whether a model fits a board: RAM, flash, and the share of the processor's time."""

from dataclasses import asdict, dataclass
from typing import Any

from bandwatch.board import cost
from bandwatch.board.profiles import Profile
from bandwatch.core import Pipeline
from bandwatch.errors import CheckError
from bandwatch.model import Model

_TITLES = {"c": "C", "micropython": "MicroPython"}
_NODE_BYTES, _STACK_BYTES = 332, 480
_CYCLES_AN_INSTRUCTION = 1.5  # assumed: loads and branches take two or three, the rest one
# Any other core is taken for a Cortex-M0+, which needs the most instructions.
_LIKE_AN_M4 = ("cortex-m4", "cortex-m4f", "cortex-m7", "cortex-m33")


@dataclass(frozen=True)
class Needs:
    """What one runtime takes, beside what the board has. For MicroPython, RAM means the heap."""

    ram_bytes: int
    ram_limit_bytes: int
    flash_bytes: int
    flash_limit_bytes: int
    instructions_per_window: int
    duty_cycle: float

    @property
    def fits(self) -> bool:
        memory = self.ram_bytes <= self.ram_limit_bytes and self.flash_bytes <= self.flash_limit_bytes
        return memory and self.duty_cycle <= 1


@dataclass(frozen=True)
class Budget:
    """`needs` has the keys `c` and `micropython`."""

    model: Model
    profile: Profile
    needs: dict[str, Needs]

    def describe(self) -> list[str]:
        lines = [f"Estimated for {self.profile.title} at {self.profile.clock_hz / 1e6:g} MHz:"]
        for runtime, needs in self.needs.items():
            lines.append(
                f"  {_TITLES[runtime] + ':':<12} RAM {_kb(needs.ram_bytes)} of {_kb(needs.ram_limit_bytes)}, "
                f"flash {_kb(needs.flash_bytes)} of {_kb(needs.flash_limit_bytes)}, "
                f"duty cycle {_percent(needs.duty_cycle)}" + ("" if needs.fits else "; does not fit")
            )
        return lines

    def as_json(self) -> dict[str, Any]:
        runtimes = {runtime: {**asdict(needs), "fits": needs.fits} for runtime, needs in self.needs.items()}
        return {"board": self.profile.name, **runtimes}

    def require_fit(self, runtime: str = "c") -> None:
        """C takes the least, so a model that does not fit as C does not fit at all."""
        needs = self.needs[runtime]
        if needs.fits:
            return
        if needs.ram_bytes > needs.ram_limit_bytes:
            cause = f"{_kb(needs.ram_bytes)} of RAM, and has {_kb(needs.ram_limit_bytes)}"
        elif needs.flash_bytes > needs.flash_limit_bytes:
            cause = f"{_kb(needs.flash_bytes)} of flash, and has {_kb(needs.flash_limit_bytes)}"
        else:
            cause = f"about {_percent(needs.duty_cycle)} of the processor's time"
        raise CheckError(
            f"{self.profile.name}: the model needs {cause}; use fewer electrodes or a shorter window"
        )


def estimate(model: Model, profile: Profile) -> Budget:
    """A host-only model is refused, with its reason."""
    packed, memory = len(model.packed.data), Pipeline(model.packed.data).memory_bytes
    instructions, code = cost.instructions_per_window(model), cost.code_bytes(model)
    core = "m4f" if profile.core in _LIKE_AN_M4 else "m0plus"
    share = _CYCLES_AN_INSTRUCTION * model.input.fs / model.source.hop / profile.clock_hz

    def needs(ram: float, ram_limit: int, flash: float, count: float) -> Needs:
        return Needs(round(ram), ram_limit, round(flash), profile.flash_bytes, round(count), count * share)

    c_ram, heap = memory + _NODE_BYTES + _STACK_BYTES, memory + packed + code.micropython
    return Budget(
        model,
        profile,
        {
            "c": needs(c_ram, profile.ram_bytes, packed + getattr(code, core), getattr(instructions, core)),
            "micropython": needs(
                heap, profile.heap_bytes, packed + 2 * code.micropython, instructions.micropython
            ),
        },
    )


def _kb(count: int) -> str:
    return f"{count / 1024:.1f} kB" if count < 100 * 1024 else f"{count / 1024:.0f} kB"


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if share < 0.1 else f"{100 * share:.0f}%"
