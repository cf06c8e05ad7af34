"""What a model costs on a board."""

from bandwatch.board.budget import estimate
from bandwatch.board.profiles import Profile, load_profile
from bandwatch.errors import InputError
from bandwatch.model import Model
from bandwatch.report.page import Section, Table

_TITLE = "Cost on the board"


def cost_section(model: Model, board: Profile | None) -> Section:
    """For a Pico, if no `board` is given."""
    profile = board or load_profile("pico")
    try:
        budget = estimate(model, profile)
    except InputError as refusal:
        return Section(_TITLE, f"None, as this model runs on the host only: {refusal}.")
    both = [budget.needs["c"], budget.needs["micropython"]]
    rows = [
        ["", "C", "MicroPython"],
        ["Fits", *("yes" if needs.fits else "no" for needs in both)],
        ["RAM, kB", *(_of(needs.ram_bytes, needs.ram_limit_bytes) for needs in both)],
        ["Flash, kB", *(_of(needs.flash_bytes, needs.flash_limit_bytes) for needs in both)],
        ["Processor time", *(f"{needs.duty_cycle:.2%}" for needs in both)],
        ["Instructions a window", *(f"{round(needs.instructions_per_window, -2):,}" for needs in both)],
    ]
    others = "" if board else " For another board, train with --board."
    return Section(_TITLE, f"{budget.describe()[0].rstrip(':')}.{others}", [Table(rows)])


def _of(used: int, limit: int) -> str:
    return f"{used / 1024:.1f} of {limit / 1024:.0f}"
