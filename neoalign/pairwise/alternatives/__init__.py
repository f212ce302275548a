"""Questions that one best path cannot answer: all optima, the runners-up, any gap function."""
