"""The stages of a heuristic search: seeds, anchors, and their extensions or bands."""
