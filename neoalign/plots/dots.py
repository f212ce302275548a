"""Where two sequences share a k-mer, thinned to what a picture can show. Time O(n log n)."""

import math

import numpy as np

from neoalign.core.kmers import HASH_RADIX, kmers_of
from neoalign.support.arrays import Array

_PIXELS = 1500
"""Along each side of the picture. More than one dot to a pixel would not show."""
_MOST_KMERS = 400_000
"""Of seq2, which are looked up. A longer sequence gives an even sample."""
_MOST_DOTS = 4_000_000
"""Before they are thinned to pixels. This bounds the memory that repeats take."""
_CHANCE_DOTS = 300
"""A light speckle."""
_DNA_LETTERS = 4
_PROTEIN_LETTERS = 16
"""Amino acids are not equally common, so two match about as often as two of 16 letters would."""


def default_word_size(n: int, m: int, dna: bool) -> int:
    """The least k for which chance gives no more than `_CHANCE_DOTS`."""
    letters = _DNA_LETTERS if dna else _PROTEIN_LETTERS
    kinds_needed = max(1, n * m / _CHANCE_DOTS)
    return max(2, math.ceil(math.log(kinds_needed, letters)))


def _pixels(positions: Array, length: int) -> Array:
    return positions * _PIXELS // max(1, length)


class KmerIndex:
    """The k-mers of seq1, sorted by their hashes, but for those with the letter `unknown`."""

    def __init__(self, letters: Array, k: int, unknown: int) -> None:
        kmers = kmers_of(letters, k, HASH_RADIX, unknown)
        order = np.argsort(kmers.numbers)
        self._hashes = kmers.numbers[order]
        self._starts = kmers.starts[order]
        self._k = k
        self._unknown = unknown
        self._length = len(letters)

    def _matches(self, letters: Array) -> tuple[Array, Array]:
        """Where shared k-mers start, in seq1 and in `letters`."""
        step = 1 + len(letters) // _MOST_KMERS
        kmers = kmers_of(letters, self._k, HASH_RADIX, self._unknown, step)
        firsts = np.searchsorted(self._hashes, kmers.numbers)
        copies = np.searchsorted(self._hashes, kmers.numbers, "right") - firsts
        # A k-mer of a long repeat stands for its copies by an even sample of them.
        taken = np.minimum(copies, _MOST_DOTS // max(1, len(copies)))
        # For each match: its k-mer, and its rank among that k-mer's matches.
        kmer = np.repeat(np.arange(len(taken)), taken)
        rank = np.arange(len(kmer)) - np.repeat(taken.cumsum() - taken, taken)
        entries = firsts[kmer] + rank * copies[kmer] // taken[kmer]
        return self._starts[entries], kmers.starts[kmer]

    def dots(self, letters: Array) -> tuple[Array, Array]:
        """The middles of shared k-mers, in seq1 and in `letters`; at most one to a pixel."""
        x, y = self._matches(letters)
        pixels = _pixels(x, self._length) * _PIXELS + _pixels(y, len(letters))
        _, kept = np.unique(pixels, return_index=True)
        return x[kept] + self._k / 2, y[kept] + self._k / 2
