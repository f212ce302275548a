"""The first stages of mapping: minimizers, their index, matches and chains."""
