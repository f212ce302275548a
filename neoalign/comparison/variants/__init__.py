"""What one molecule shows: its differences from the reference."""
