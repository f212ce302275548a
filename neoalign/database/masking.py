"""Hides stretches of low complexity, whose hits say nothing about kinship.

A window is hidden if the letters of a protein, or the triplets of DNA, have too little entropy.
"""

import numpy as np

_PROTEIN, _DNA = (12, 2.2), (30, 2.8)
"""The window, and the most bits that a hidden one has."""


def masked(text: str, dna: bool) -> str:
    """The text with N, or X, in every window of low complexity."""
    letters = np.frombuffer(text.encode(), np.uint8).copy()
    (window, most), extra = _DNA if dna else _PROTEIN, 2 * dna
    if len(letters) < window + extra:
        return text
    words = letters & 31
    if dna:
        bases = letters >> 1 & 3
        words = bases[:-2] << 4 | bases[1:-1] << 2 | bases[2:]
    shares = np.arange(window + 1) / window
    bits, entropy = -shares * np.log2(shares + (shares == 0)), np.zeros(len(words) - window + 1)
    for word in np.unique(words):
        seen = np.r_[0, np.cumsum(words == word)]
        entropy += bits[seen[window:] - seen[:-window]]
    letters[np.convolve(entropy <= most, np.ones(window + extra, bool))] = ord("N" if dna else "X")
    return letters.tobytes().decode()
