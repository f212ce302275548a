"""Multiple alignment of a family."""
