"""Recordings -> a model and its scores."""
