"""X-drop extension of a seed, for search and for mapping."""
