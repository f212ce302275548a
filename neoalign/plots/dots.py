"""Where two sequences share a word, thinned to what a picture can show. Time O(n log n)."""

import math

import numpy as np

from neoalign.support.arrays import Array

_PIXELS, _MOST_WORDS, _MOST_DOTS, _CHANCE_DOTS = 1500, 400_000, 4_000_000, 300
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def default_word_size(n: int, m: int, dna: bool) -> int:
    """Long enough for chance to give only a light speckle."""
    return max(2, math.ceil(math.log(max(1, n * m / _CHANCE_DOTS), 4 if dna else 16)))


def _words(letters: Array, size: int, stride: int, unknown: int) -> tuple[Array, Array]:
    """The hashes and places of every `stride`-th word, but for those with an unknown letter."""
    count = max(0, len(letters) - size + 1)
    places = np.arange(0, count, stride)
    hashes, known = np.zeros(len(places), np.uint64), np.ones(len(places), bool)
    for offset in range(size if count else 0):
        column = letters[offset : offset + count : stride]
        hashes *= _MULTIPLIER
        hashes += column
        known &= column != unknown
    return hashes[known], places[known]


class WordIndex:
    """The words of seq1, sorted."""

    def __init__(self, letters: Array, size: int, unknown: int) -> None:
        hashes, places = _words(letters, size, 1, unknown)
        order = np.argsort(hashes)
        self._hashes, self._places = hashes[order], places[order]
        self._size, self._unknown, self._length = size, unknown, len(letters)

    def dots(self, letters: Array) -> tuple[Array, Array]:
        """The middles of shared words, in seq1 and in `letters`; at most one to a pixel."""
        hashes, places = _words(letters, self._size, 1 + len(letters) // _MOST_WORDS, self._unknown)
        firsts = np.searchsorted(self._hashes, hashes)
        counts = np.searchsorted(self._hashes, hashes, "right") - firsts
        # A word of a long repeat stands for its copies by an even sample of them.
        taken = np.minimum(counts, _MOST_DOTS // max(1, len(hashes)))
        words = np.repeat(np.arange(len(hashes)), taken)
        ranks = np.arange(len(words)) - np.repeat(taken.cumsum() - taken, taken)
        x, y = self._places[firsts[words] + ranks * counts[words] // taken[words]], places[words]
        pixels = x * _PIXELS // max(1, self._length) * _PIXELS + y * _PIXELS // max(1, len(letters))
        kept = np.unique(pixels, return_index=True)[1]
        return x[kept] + self._size / 2, y[kept] + self._size / 2
