"""Seeds and their extension, for search and for mapping: words, X-drop and chains."""
