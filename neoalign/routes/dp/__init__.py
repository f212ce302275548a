"""Needleman-Wunsch and Smith-Waterman: the fills of both engines, and the traceback."""
