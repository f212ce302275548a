"""Suffix arrays, and what they give: repeats, the BWT and maximal unique matches."""
