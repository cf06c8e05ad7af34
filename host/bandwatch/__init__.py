"""From EEG and vibration recordings to a verified detector on a microcontroller."""
