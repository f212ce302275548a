"""Local scores in byte lanes: many sequences, or stretches of a long one, side by side."""
