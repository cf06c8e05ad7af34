"""Model -> C, Arduino, MicroPython, emlearn."""
