"""Which members of a DNA family were read from the other strand, going by the k-mers they share.

The longest sequence sets the direction. Each of the others, from long to short, takes the strand
that shares clearly more k-mers with those before it, and then adds its own. Any that are left,
such as tiles that share only their ends, follow their longest exact overlaps.
"""

import heapq
import math
from collections import defaultdict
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
_OVERLAP_K = 16
_LEAST_OVERLAP_KMERS = 8
"""So many long k-mers, 23 bases in a row, are shared by neither chance nor a simple repeat."""
_MOST_OVERLAP_BASES = 4_000_000
"""Overlaps are sought among no more, which bounds the time and the memory."""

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


class _Overlap(NamedTuple):
    """Of one sequence with another. The strongest sorts first."""

    weakness: int
    other: int
    side: int
    """The other's, if the one is forward."""


def _overlaps(texts: list[str], numbers: list[int]) -> dict[int, list[_Overlap]]:
    """Among the texts of these numbers. Each long k-mer links one that has it with the next."""
    all_strands = list(_strands_of([texts[number] for number in numbers], _OVERLAP_K))
    forward = np.concatenate([each.forward for each in all_strands])
    reverse = np.concatenate([each.reverse for each in all_strands])
    canonical = np.minimum(forward, reverse)
    order = np.argsort(canonical, kind="stable")
    owners = np.repeat(numbers, [len(each.forward) for each in all_strands])[order]
    signs = np.sign(reverse - forward)[order]
    shared = np.flatnonzero((np.diff(canonical[order]) == 0) & (np.diff(owners) != 0))
    pairs = owners[shared] * len(texts) + owners[shared + 1]
    pairs, pair_numbers = np.unique(pairs, return_inverse=True)
    leads = np.bincount(pair_numbers, signs[shared] * signs[shared + 1]).astype(int)
    is_clear = abs(leads) >= _LEAST_OVERLAP_KMERS
    overlaps = defaultdict(list)
    for pair, lead in zip(pairs[is_clear].tolist(), leads[is_clear].tolist(), strict=True):
        first, second = divmod(pair, len(texts))
        side = _FORWARD if lead > 0 else _REVERSE
        overlaps[first].append(_Overlap(-abs(lead), second, side))
        overlaps[second].append(_Overlap(-abs(lead), first, side))
    return overlaps


def _grown(group: list[int], sides: list[int], overlaps: dict[int, list[_Overlap]]) -> list[int]:
    """The group, with the undecided ones that overlaps lead to. Those get their `sides`."""
    waiting: list[_Overlap] = []

    def reach_out(number: int) -> None:
        for overlap in overlaps.get(number, ()):
            heapq.heappush(waiting, overlap._replace(side=overlap.side * sides[number]))

    group = group.copy()
    for number in group:
        reach_out(number)
    while waiting:
        overlap = heapq.heappop(waiting)
        if sides[overlap.other] == _UNDECIDED:
            sides[overlap.other] = overlap.side
            group.append(overlap.other)
            reach_out(overlap.other)
    return group


def _groups(texts: list[str], sides: list[int]) -> Iterator[list[int]]:
    """The numbers of the texts whose strands are known from each other. It completes `sides`."""
    undecided = [number for number, side in enumerate(sides) if side == _UNDECIDED]
    settled = [number for number, side in enumerate(sides) if side != _UNDECIDED]
    overlaps = {}
    if undecided:
        numbers = undecided + settled
        bases = np.cumsum([min(len(texts[number]), _MOST_BASES) for number in numbers])
        overlaps = _overlaps(texts, numbers[: np.searchsorted(bases, _MOST_OVERLAP_BASES)])
    yield _grown(settled, sides, overlaps)
    for number in undecided:
        if sides[number] == _UNDECIDED:
            sides[number] = _FORWARD
            yield _grown([number], sides, overlaps)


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
    weights = weights or [1] * len(texts)
    contrary = []
    for group in _groups(texts, sides):
        lead = sum(sides[number] * weights[number] for number in group) or sides[min(group)]
        contrary += [number for number in group if sides[number] * lead < 0]
    return sorted(contrary)
