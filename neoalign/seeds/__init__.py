"""Seeds and their extension, for search and for mapping: words, diagonals, X-drop and chains."""
