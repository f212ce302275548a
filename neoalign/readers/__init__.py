"""Sequences and alignments from files: a file for each format, which is known by its content."""
