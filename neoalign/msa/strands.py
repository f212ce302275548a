"""Which members of a DNA family were read from the other strand, going by the k-mers they share.

The longest sequence sets the direction. Each of the others, from long to short, takes the strand
that shares clearly more k-mers with those before it, and then adds its own.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from neoalign.core.kmers import kmers_of
from neoalign.core.nucleotides import base_numbers
from neoalign.support.arrays import Array, even_slices, starts_of
from neoalign.support.text import code_points

_BASE_COUNT = 4
_BASE_OF_BYTE = base_numbers(map(chr, range(256)))
_NO_BASE = -1
_SEPARATOR = np.array([_NO_BASE], np.int8)

_MOST_BASES = 200_000
"""Only the start of a longer sequence is read, which bounds the time and the table of k-mers."""
_BASES_AT_ONCE = 20_000
"""Short sequences have their k-mers listed together, to share NumPy's cost for each call."""
_LEAST_K = 8
_SPARE_BITS = 6
"""There are at least 2^6 possible k-mers for each base of the longest sequence."""
_FULL = 0.08
"""Once this share of all k-mers has been seen, no more are added, or both strands would match."""
_CLEAR_LEAD = 6
"""In standard deviations for coins. K-mers come in overlapping runs, so chance gives wide leads."""
_RETRIED = 100
"""So many of the first get a second turn, since they had little to go by."""

_FORWARD = 1
_UNDECIDED = 0
_REVERSE = -1
"""Sides, which add up to the lead of the forward strand."""


class _Strands(NamedTuple):
    """A sequence's k-mers of plain bases, as numbers."""

    forward: Array
    reverse: Array


def _strands_of(texts: list[str], k: int) -> Iterator[_Strands]:
    spans = np.array([min(len(text), _MOST_BASES) + 1 for text in texts])
    for batch in even_slices(spans, _BASES_AT_ONCE):
        joined = "N".join(text[:_MOST_BASES] for text in texts[batch])  # no k-mer spans an N
        bases = _BASE_OF_BYTE[code_points(joined).astype(np.uint8)]
        complements = np.where(bases == _NO_BASE, bases, _BASE_COUNT - 1 - bases)
        # Both strands are listed in one call. The second half of the list mirrors the first.
        both = np.concatenate([bases, _SEPARATOR, complements[::-1]])
        kmers = kmers_of(both, k, _BASE_COUNT, unknown=_NO_BASE)
        forward = kmers.numbers.view(np.int64)
        reverse = forward[::-1]
        cuts = np.searchsorted(kmers.starts, starts_of(spans[batch]))
        for start, end in pairwise(cuts.tolist()):
            yield _Strands(forward[start:end], reverse[start:end])


class _SeenKmers:
    """Those of the sequences whose strand is settled, each turned to run with the longest."""

    def __init__(self, k: int) -> None:
        self._seen = np.zeros(_BASE_COUNT**k, bool)
        self._vacancies = _FULL * len(self._seen)

    def add(self, kmers: Array) -> None:
        if self._vacancies > 0:
            self._vacancies -= np.count_nonzero(~self._seen[kmers])
            self._seen[kmers] = True

    def side_of(self, strands: _Strands) -> int:
        forward = np.count_nonzero(self._seen[strands.forward])
        reverse = np.count_nonzero(self._seen[strands.reverse])
        if abs(forward - reverse) <= _CLEAR_LEAD * math.sqrt(forward + reverse):
            return _UNDECIDED
        return _REVERSE if reverse > forward else _FORWARD


def on_other_strand(texts: list[str], weights: list[int] | None = None) -> list[int]:
    """The numbers of those that run against the most, or on a tie against the first.

    A text counts for as many as its weight.
    """
    order = sorted(range(len(texts)), key=lambda number: -len(texts[number]))
    longest = order[0]
    if len(texts[longest]) < _LEAST_K:
        return []
    bits = min(len(texts[longest]), _MOST_BASES).bit_length() + _SPARE_BITS
    k = max(_LEAST_K, math.ceil(bits / 2))
    seen = _SeenKmers(k)
    sides = [_UNDECIDED] * len(texts)

    def settle(numbers: list[int]) -> None:
        all_strands = _strands_of([texts[number] for number in numbers], k)
        for number, strands in zip(numbers, all_strands, strict=True):
            side = _FORWARD if number == longest else seen.side_of(strands)
            sides[number] = side
            if side != _UNDECIDED:
                seen.add(strands.forward if side == _FORWARD else strands.reverse)

    settle(order)
    if undecided := [number for number in order[:_RETRIED] if sides[number] == _UNDECIDED]:
        settle(undecided)
    lead = np.dot(sides, weights or [1] * len(sides)) or next(
        side for side in sides if side != _UNDECIDED
    )
    minority = _REVERSE if lead > 0 else _FORWARD
    return [number for number, side in enumerate(sides) if side == minority]
