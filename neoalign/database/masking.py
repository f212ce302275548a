"""Hides stretches of low complexity, whose hits say nothing about kinship.

A window is hidden if the residues of a protein, or the 3-mers of DNA, have too little entropy.
"""

from typing import NamedTuple

import numpy as np

from neoalign.core.kmers import kmers_of
from neoalign.support.arrays import Array


class _Rule(NamedTuple):
    k: int
    radix: int
    """How many letters are told apart."""
    window: int
    """In k-mers."""
    most_bits: float
    """The most entropy that a hidden window has."""
    unknown: str


_PROTEIN = _Rule(k=1, radix=32, window=12, most_bits=2.2, unknown="X")
"""The window and the entropy are those at which SEG triggers."""
_DNA = _Rule(k=3, radix=4, window=30, most_bits=2.8, unknown="N")
"""A tandem repeat of up to seven bases has no more entropy than this."""


def _digits(letters: Array, dna: bool) -> Array:
    """In ASCII, in either case, bits 1 and 2 tell the bases apart, and bits 0 to 4 all letters."""
    return (letters >> 1) % _DNA.radix if dna else letters % _PROTEIN.radix


def _entropies(kmers: Array, window: int) -> Array:
    """The Shannon entropy, in bits, of the k-mers in each window."""
    shares = np.arange(1, window + 1) / window
    bits_by_count = np.r_[0, -shares * np.log2(shares)]
    entropies = np.zeros(len(kmers) - window + 1)
    for kmer in np.unique(kmers):
        seen = np.r_[0, np.cumsum(kmers == kmer)]
        counts = seen[window:] - seen[:-window]
        entropies += bits_by_count[counts]
    return entropies


def masked(text: str, dna: bool) -> str:
    """The text with N, or X, in every window of low complexity."""
    rule = _DNA if dna else _PROTEIN
    letters = np.frombuffer(text.encode(), np.uint8).copy()
    window_letters = rule.window + rule.k - 1
    if len(letters) < window_letters:
        return text
    kmers = kmers_of(_digits(letters, dna), rule.k, rule.radix).numbers.astype(np.uint8)
    starts_low_window = _entropies(kmers, rule.window) <= rule.most_bits
    in_low_window = np.convolve(starts_low_window, np.ones(window_letters, bool))
    letters[in_low_window] = ord(rule.unknown)
    return letters.tobytes().decode()
