"""Searching many sequences with a few, exactly or from seeds, with E-values."""
