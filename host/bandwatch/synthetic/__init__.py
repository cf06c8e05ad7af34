"""Synthetic recordings with known answers, for the demo and for tests."""
