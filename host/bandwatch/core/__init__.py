"""The binding of device/c: describe stages, pack them, and run them on the code that boards run."""

from bandwatch.core.packing import Column, Layout, Packed, lay_out, pack
from bandwatch.core.pipeline import Pipeline
from bandwatch.core.running import open_pipeline, run_on_table, table_input
from bandwatch.core.stage import Input, Source, Stage

__all__ = [
    "Column",
    "Input",
    "Layout",
    "Packed",
    "Pipeline",
    "Source",
    "Stage",
    "lay_out",
    "open_pipeline",
    "pack",
    "run_on_table",
    "table_input",
]
