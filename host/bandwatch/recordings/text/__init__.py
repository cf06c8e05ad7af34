"""Text files as people save them: encodings, separators, numbers and times."""
