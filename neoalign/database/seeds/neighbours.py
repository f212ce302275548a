"""Anchors for proteins, from pairs of similar 3-mers, or *neighbours* (Altschul et al. 1990).

One such seed is enough for a look at the window about it, where BLAST waits for two. That is
cheap because both sides are sorted by 3-mer: each neighbour in the queries meets all the subjects'
copies of a 3-mer at once (`windows`). Only a seed whose window holds a good stretch is extended.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.database.seeds.anchors import Cell, Limits, append_anchor, reach_after, reach_before
from neoalign.database.seeds.windows import (
    MOST_LANES,
    WINDOWS_AT_ONCE,
    WINDOWS_BYTES,
    Copies,
    Windows,
    folded_pairs,
    good_windows,
    lay_out,
    may_have_good_windows,
    take_windows,
)
from neoalign.seeds.extension import (
    CLASS_COUNT,
    FENCE,
    Reach,
    Sides,
    backwards_from,
    forwards_from,
    ungapped,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import scratch_of, take
from neoalign.simd.sorting import count_key, empty_buckets, next_place, owner, sum_counts
from neoalign.simd.vector import lane_count, lowest_bit
from neoalign.support.arrays import Array
from neoalign.support.text import looked_up

K = 3
_MOST_REACH = 64
"""An extension goes no further each way, or a long match would cost the square of its length."""
_SELF_SHARE = 0.75
"""A 3-mer that scores less than the threshold against itself has that score as its threshold, so
that it is its own neighbour. But it has no less than this share of the usual one."""

_CLASS_BITS = 5
_KMER_COUNT = CLASS_COUNT**K
_PADDING = 2 * MOST_LANES
_NEIGHBOUR_BYTES = _KMER_COUNT * np.dtype(np.int32).itemsize


class SortedKmers(NamedTuple):
    """A stretch of residues, and its 3-mers in order."""

    classes: Array
    """The class of each residue, with `_PADDING` items more on both sides."""
    offset: int
    """From a position in `classes` to that in `Sides`."""
    buckets: Array
    """Where the copies of each 3-mer start in `positions`."""
    positions: Array
    """In `classes`."""


class Thresholds(NamedTuple):
    """In rounded scores."""

    neighbour: int
    """What two 3-mers must score to be a seed: BLAST's T."""
    window: int
    """What some stretch of a seed's window must score, for the seed to be extended."""


class _Scan(NamedTuple):
    sides: Sides
    limits: Limits
    subjects: SortedKmers
    queries: SortedKmers
    thresholds: Thresholds
    folded_pairs: Array
    best_pairs: Array
    """The highest score of each class."""


@inline
def _pack_kmer(first: int, second: int, third: int) -> int:
    """A 3-mer's number has its classes as digits."""
    return (first * CLASS_COUNT + second) * CLASS_COUNT + third


@inline
def _class_in(kmer: int, place: int) -> int:
    """The class of a 3-mer's residue 0, 1 or 2."""
    return (kmer >> _CLASS_BITS * (K - 1 - place)) & (CLASS_COUNT - 1)


@inline
def _kmer_at(classes: Array, position: int) -> int:
    return _pack_kmer(classes[position], classes[position + 1], classes[position + 2])


@inline
def _pair_score(pairs: Array, class1: int, class2: int) -> int:
    return pairs[unsigned(CLASS_COUNT * class1 + class2)]


def _sort(kmers: SortedKmers) -> None:
    positions = range(_PADDING, _PADDING + len(kmers.positions))
    for position in positions:
        count_key(kmers.buckets, _kmer_at(kmers.classes, position))
    sum_counts(kmers.buckets)
    for position in positions:
        kmers.positions[next_place(kmers.buckets, _kmer_at(kmers.classes, position))] = position


def sorted_kmers(codes: Array, class_of: Array, start: int, end: int) -> SortedKmers:
    """The 3-mers that start within `codes[start:end]`."""
    end = min(end, len(codes))
    offset = start - _PADDING
    # The padding has the real residues, as far as there are any and windows reach.
    known_from = max(offset, 0)
    known = looked_up(codes[known_from : end + MOST_LANES], class_of)
    classes = np.full(end - start + 2 * _PADDING, FENCE, np.int8)
    classes[known_from - offset :][: len(known)] = known

    buckets = empty_buckets(_KMER_COUNT)
    kmers = SortedKmers(classes, offset, buckets, np.empty(end - start, np.int32))
    compiled(_sort)(kmers)
    return kmers


@inline
def _list_neighbours(scan: _Scan, kmer: int, neighbours: Array) -> int:
    """Fill in the neighbours of a 3-mer that occur in the queries; returns how many."""
    pairs, buckets = scan.sides.rounded.pairs, scan.queries.buckets
    own_score = 0
    for place in range(K):
        own_score += _pair_score(pairs, _class_in(kmer, place), _class_in(kmer, place))
    usual = scan.thresholds.neighbour
    threshold = min(usual, max(own_score, int(usual * _SELF_SHARE)))

    last = _class_in(kmer, 2)
    best_second = scan.best_pairs[_class_in(kmer, 1)]
    best_third = scan.best_pairs[last]

    count = 0
    for first in range(FENCE):
        after_first = threshold - _pair_score(pairs, _class_in(kmer, 0), first)
        if after_first > best_second + best_third:
            continue
        for second in range(FENCE):
            missing = after_first - _pair_score(pairs, _class_in(kmer, 1), second)
            if missing > best_third:
                continue
            for third in range(FENCE):
                other = _pack_kmer(first, second, third)
                occurs = buckets[other] < buckets[other + 1]
                is_similar = _pair_score(pairs, last, third) >= missing
                # Always written, and kept only if counted: that needs no branch.
                neighbours[count] = other
                count += occurs & is_similar
    return count


@inline
def _follows_a_seed(sides: Sides, limits: Limits, i: int, j: int, threshold: int) -> bool:
    """Whether the 3-mers one residue earlier are a seed too, whose extension covers this one.

    An extension has a limited reach, so along a run of seeds one in `_MOST_REACH` says no.
    """
    if i == 0 or j % _MOST_REACH == 0:
        return False
    score = 0
    for offset in range(-1, K - 1):
        subject_class = sides.rounded.classes[sides.subjects[i + offset]]
        query_class = sides.rounded.classes[sides.queries[j + offset]]
        score += _pair_score(sides.rounded.pairs, subject_class, query_class)
    if score < threshold:
        return False
    return owner(limits.query_starts, j - 1) == owner(limits.query_starts, j + K - 1)


@inline
def _capped(reach: Reach) -> Reach:
    return Reach(min(reach.subject, _MOST_REACH), min(reach.query, _MOST_REACH))


def _extend_seed(
    sides: Sides, limits: Limits, i: int, j: int, threshold: int, anchors: Array, count: int
) -> int:
    """Extend the seed that starts at i and j. If that scores enough, its middle is an anchor."""
    if i + K > len(sides.subjects) or j + K > len(sides.queries):
        return count
    if _follows_a_seed(sides, limits, i, j, threshold):
        return count
    i, j = i + K // 2, j + K // 2
    cell = Cell(owner(limits.query_starts, j), owner(limits.subject_starts, i), i, j)
    drop = limits.ungapped_drop
    behind = ungapped(sides, backwards_from(i, j), _capped(reach_before(limits, cell)), drop)
    ahead = ungapped(sides, forwards_from(i, j), _capped(reach_after(limits, cell)), drop)
    score = behind.score + ahead.score
    if score < limits.triggers[cell.query]:
        return count
    to_middle = (ahead.subject_length - behind.subject_length) // 2
    return append_anchor(anchors, count, cell, to_middle, score)


@inline
def _meet(
    scan: _Scan, copies: Copies, windows: Windows, seed: int, anchors: Array, count: int
) -> int:
    """Try the queries' 3-mer at `seed` against these copies; returns the new number of anchors."""
    sides, limits, subjects, queries, thresholds, folded, _ = scan
    pairs = sides.rounded.pairs
    least = thresholds.window
    lanes = lane_count(pairs)
    for two in range(copies.first, copies.end, 2 * lanes):
        if not may_have_good_windows(windows, copies, two, folded, queries.classes, seed, least):
            continue
        for first in range(two, min(two + 2 * lanes, copies.end), lanes):
            good = good_windows(windows, copies, first, pairs, queries.classes, seed, least)
            while good:
                i = subjects.positions[first + lowest_bit(good)] + subjects.offset
                j = seed + queries.offset
                count = _extend_seed(sides, limits, i, j, thresholds.neighbour, anchors, count)
                good &= good - 1
    return count


def _scan_kmers(scan: _Scan, anchors: Array, scratch: Array) -> int:
    """Take each 3-mer of the subjects to all its neighbours in the queries."""
    subjects, queries = scan.subjects, scan.queries
    windows, scratch = take_windows(scratch, K)
    neighbours, scratch = take(scratch, np.int32, _KMER_COUNT)
    count = 0
    for kmer in range(_KMER_COUNT):
        start, end = subjects.buckets[kmer], subjects.buckets[kmer + 1]
        if start == end:
            continue
        neighbour_count = _list_neighbours(scan, kmer, neighbours)
        if neighbour_count == 0:
            continue
        for first in range(start, end, WINDOWS_AT_ONCE):
            copies = Copies(first, min(first + WINDOWS_AT_ONCE, end))
            lay_out(windows, copies, subjects.classes, subjects.positions)
            for other in neighbours[:neighbour_count]:
                for seed in queries.positions[queries.buckets[other] : queries.buckets[other + 1]]:
                    count = _meet(scan, copies, windows, seed, anchors, count)
    return count


def _classes_in(kmers: SortedKmers) -> Array:
    """For each class, whether a 3-mer starts with it or the padding has it."""
    has_class = np.diff(kmers.buckets[: _KMER_COUNT + 1 : _KMER_COUNT // CLASS_COUNT]) > 0
    has_class[kmers.classes[:_PADDING]] = True
    has_class[kmers.classes[-_PADDING:]] = True
    return has_class


def find_anchors(
    sides: Sides,
    limits: Limits,
    subjects: SortedKmers,
    queries: SortedKmers,
    thresholds: Thresholds,
    anchors: Array,
) -> int:
    """Fill in the anchors between these two stretches; returns how many."""
    scratch = scratch_of(WINDOWS_BYTES + _NEIGHBOUR_BYTES)
    pairs = sides.rounded.pairs
    folded = folded_pairs(pairs, _classes_in(subjects))
    best_pairs = pairs.reshape(-1, CLASS_COUNT).max(axis=1)
    scan = _Scan(sides, limits, subjects, queries, thresholds, folded, best_pairs)
    return compiled(_scan_kmers)(scan, anchors, scratch)
