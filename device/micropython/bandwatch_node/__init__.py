"""Runs a packed bandwatch model on stock MicroPython, with the same bits as the C core."""
