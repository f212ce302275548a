"""Covering a table of any size with tiles: threads, pruning, checkpoints and traceback."""
