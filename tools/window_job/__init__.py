"""The parts of tools/bench.py. The job: remove the mean, Hann, 1024-point real FFT, band powers."""
