"""Folds, scores, intervals and chance levels."""
