"""Phylogenetic trees, from the distances between the rows of a multiple alignment."""
