"""Multiple alignment of a family, and its tree."""
