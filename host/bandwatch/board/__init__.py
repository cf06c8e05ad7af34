"""Boards: profiles and budgets, flashing, the serial link, and simulated ones."""

from bandwatch.board.capture import Recorded, record
from bandwatch.board.flashing import Flashed, flash
from bandwatch.board.simulator import SimulatedBoard
from bandwatch.board.verifying import Mismatch, Verification, verify
from bandwatch.board.watching import monitor, read_log

__all__ = [
    "Flashed",
    "Mismatch",
    "Recorded",
    "SimulatedBoard",
    "Verification",
    "flash",
    "monitor",
    "read_log",
    "record",
    "verify",
]
