"""The binding of device/c: describe stages, pack them, and run them on the code that boards run."""

from bandwatch.core.packing import Column, Packed, pack
from bandwatch.core.pipeline import Pipeline, run_on_table
from bandwatch.core.stage import Input, Source, Stage

__all__ = ["Column", "Input", "Packed", "Pipeline", "Source", "Stage", "pack", "run_on_table"]
