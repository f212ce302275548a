"""From chains to candidates: alignments that may or may not be reported."""
