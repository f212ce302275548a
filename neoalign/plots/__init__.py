"""Figures, on Matplotlib axes. They need the `plot` extra."""
