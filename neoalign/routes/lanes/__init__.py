"""Local scores in vector lanes: many sequences, or stretches of a long one, side by side."""
