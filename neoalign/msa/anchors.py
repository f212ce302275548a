"""Where rows run along a *backbone*, a sequence that is nearly the same as each of them.

A k-mer that the backbone has once starts an *anchor*, which grows both ways without gaps, past
substitutions and unknown letters. The next k-mer is looked up only where that anchor ends. So equal
letters cost a comparison of eight at a time, and all other work follows the differences.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.kmers import kmers_of
from neoalign.simd.sorting import first_not_below
from neoalign.simd.vector import word_at
from neoalign.support.arrays import Array, even_slices, starts_of
from neoalign.support.progress import Meter
from neoalign.support.structs import Struct
from neoalign.support.threads import run_all

LETTERS_A_JOB = 1 << 20
"""Enough to repay a job's steps through Python, and few enough to stay in the cache."""

_KMER_BITS = 40
"""Chance then gives a k-mer a place in a million letters once in a million tries."""
_WORD_BYTES = 8
_MISMATCH_COST = 3
_MOST_DROP = 12
"""In matching letters. An anchor passes four substitutions in a row, and stops soon after a gap."""
_PREDECESSORS = 32
"""So many anchors before each one are tried, which is enough to see past a moved stretch."""
_GAP_COST = 5
_MOST_GAP_COST = 30
"""In matching letters: to open a gap, and for a gap of any length."""
_NONE = -1

_LEAST_IDENTITY = 0.97
"""A row is *close* if its anchors match this share of its known letters. Below that, gaps lie so
near each other that profiles place them better than one backbone does."""


class Block(NamedTuple):
    """Letters of a row that lie under the backbone's without a gap."""

    start: int
    """In the row."""
    position: int
    """In the backbone."""
    length: int

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def end_position(self) -> int:
        return self.position + self.length

    @property
    def diagonal(self) -> int:
        return self.position - self.start

    def spanning(self, start: int, end: int) -> "Block":
        """These letters of the row, on the same diagonal."""
        return Block(start, start + self.diagonal, end - start)


class Backbone(NamedTuple):
    codes: Array
    unknown: int
    """The code of N or X, which is also the number of plain letters."""
    k: int
    kmers: Array
    """Those that occur once, in order."""
    positions: Array


class _Anchor(Struct):
    start: int
    position: int
    length: int
    mismatches: int
    score: int
    """Of the best chain that ends in it."""
    previous: int


class _Summary(Struct):
    """Of one row."""

    anchors: int
    known: int
    unmatched: int
    """Known letters that differ from the backbone's, or lie in no anchor."""
    overhang: int
    """Those of them that lie beyond the backbone's ends."""


def backbone_of(codes: Array, unknown: int) -> Backbone:
    k = int(np.ceil(_KMER_BITS / np.log2(unknown)))
    kmers = kmers_of(codes, k, unknown, unknown)
    numbers, firsts, counts = np.unique(kmers.numbers, return_index=True, return_counts=True)
    once = counts == 1
    return Backbone(codes, unknown, k, numbers[once].astype(np.int64), kmers.starts[firsts[once]])


@inline
def _next_seed(backbone: Backbone, row: Array, first: int) -> tuple[int, int]:
    """Where the next k-mer that the backbone has once starts, in the row and in the backbone."""
    kmer_count = 1
    for _ in range(backbone.k):
        kmer_count *= backbone.unknown
    kmer = known = 0
    for last in range(first, len(row)):
        if row[last] == backbone.unknown:
            known = 0
            continue
        kmer = (kmer * backbone.unknown + row[last]) % kmer_count
        known += 1
        if known >= backbone.k:
            at = first_not_below(backbone.kmers, 0, len(backbone.kmers), kmer)
            if at < len(backbone.kmers) and backbone.kmers[at] == kmer:
                return last + 1 - backbone.k, backbone.positions[at]
    return _NONE, _NONE


@inline
def _extend(backbone: Backbone, row: Array, i: int, j: int, step: int) -> tuple[int, int]:
    """The length and the mismatches of the best stretch from `codes[i]` and `row[j]` on."""
    codes = backbone.codes
    most = min(len(codes) - i, len(row) - j) if step > 0 else min(i, j) + 1
    length = mismatches = drop = 0
    best_length = best_mismatches = 0
    while length < most and drop <= _MOST_DROP:
        ours = row[j + step * length]
        theirs = codes[i + step * length]
        length += 1
        if ours == backbone.unknown or theirs == backbone.unknown:
            continue
        if ours != theirs:
            mismatches += 1
            drop += _MISMATCH_COST
        elif drop:
            drop -= 1
        else:
            while step > 0 and length + _WORD_BYTES <= most:
                if word_at(row, j + length) != word_at(codes, i + length):
                    break
                length += _WORD_BYTES
            best_length = length
            best_mismatches = mismatches
    return best_length, best_mismatches


def _find_anchors(backbone: Backbone, row: Array, anchors: Array) -> int:
    """Returns their number. Each takes k new letters of the row or more."""
    count = 0
    start, position = _next_seed(backbone, row, 0)
    while start != _NONE:
        ahead, mismatches_ahead = _extend(backbone, row, position, start, 1)
        behind, mismatches_behind = _extend(backbone, row, position - 1, start - 1, -1)
        anchor = anchors[count]
        anchor.start = start - behind
        anchor.position = position - behind
        anchor.length = behind + ahead
        anchor.mismatches = mismatches_behind + mismatches_ahead
        count += 1
        start, position = _next_seed(backbone, row, start + ahead)
    return count


@inline
def _gain(before: _Anchor, anchor: _Anchor) -> int:
    """What an anchor adds to a chain that ends in `before`; 0 or less if it cannot follow."""
    along_row = anchor.start - before.start
    along_backbone = anchor.position - before.position
    distance = min(along_row, along_backbone)
    if distance <= 0:
        return 0
    overlap = max(before.length - distance, 0)
    gap_cost = min(_GAP_COST + abs(along_row - along_backbone), _MOST_GAP_COST)
    return anchor.length - overlap - gap_cost


def _keep_best_chain(anchors: Array) -> int:
    """The best anchors that run in order go to the front; returns their number.

    The mapper ends a chain at a long stretch with no match. Here that is a run of N to cross.
    """
    best = _NONE
    for k in range(len(anchors)):
        anchor = anchors[k]
        anchor.score = anchor.length
        anchor.previous = _NONE
        for other in range(max(k - _PREDECESSORS, 0), k):
            gain = _gain(anchors[other], anchor)
            if gain > 0 and anchors[other].score + gain > anchor.score:
                anchor.score = anchors[other].score + gain
                anchor.previous = other
        if best == _NONE or anchor.score > anchors[best].score:
            best = k
    while best != _NONE:
        anchors[best].score = _NONE  # marks the chain's members
        best = anchors[best].previous
    count = 0
    for k in range(len(anchors)):
        if anchors[k].score == _NONE:
            anchors[count] = anchors[k]
            count += 1
    return count


@inline
def _known_letters(letters: Array, unknown: int) -> int:
    count = 0
    for k in range(len(letters)):
        count += letters[k] != unknown
    return count


@inline
def _overhang(backbone: Backbone, row: Array, chain: Array) -> int:
    if not len(chain):
        return 0
    first, last = chain[0], chain[len(chain) - 1]
    start = max(first.start - first.position, 0)
    end = min(last.start - last.position + len(backbone.codes), len(row))
    before = _known_letters(row[:start], backbone.unknown)
    return before + _known_letters(row[end:], backbone.unknown)


def _anchor_rows(
    backbone: Backbone, letters: Array, starts: Array, anchors: Array, summaries: Array
) -> None:
    """The rows' chains go to `anchors`, end to end."""
    used = 0
    for number in range(len(summaries)):
        row = letters[starts[number] : starts[number + 1]]
        found = _find_anchors(backbone, row, anchors[used:])
        count = _keep_best_chain(anchors[used : used + found])
        unmatched = end = 0
        for anchor in anchors[used : used + count]:
            unmatched += anchor.mismatches
            unmatched += _known_letters(row[end : anchor.start], backbone.unknown)
            end = anchor.start + anchor.length
        summary = summaries[number]
        summary.anchors = count
        summary.known = _known_letters(row, backbone.unknown)
        summary.unmatched = unmatched + _known_letters(row[end:], backbone.unknown)
        summary.overhang = _overhang(backbone, row, anchors[used : used + count])
        used += count


def close_chains(
    backbone: Backbone, rows: Sequence[Array], threads: int, meter: Meter, most_overhang: float = 0
) -> dict[int, list[Block]]:
    """The anchors of each row that is close, by its number. Neighbours may overlap.

    Up to the share `most_overhang` of a row is not judged if it lies beyond the backbone's ends.
    """
    lengths = np.array(list(map(len, rows)), np.int64)

    def anchor_some(some: slice) -> dict[int, list[Block]]:
        letters = np.concatenate(rows[some])
        anchors = _Anchor.table(len(letters) // backbone.k + 1)
        summaries = _Summary.table(some.stop - some.start)
        compiled(_anchor_rows)(backbone, letters, starts_of(lengths[some]), anchors, summaries)
        meter.advance(len(letters))
        bounds = starts_of(summaries["anchors"]).tolist()
        blocks = list(map(Block._make, anchors[list(Block._fields)][: bounds[-1]].tolist()))
        excused = np.minimum(summaries["overhang"], most_overhang * summaries["known"])
        judged = summaries["known"] - excused
        is_close = summaries["unmatched"] - excused < (1 - _LEAST_IDENTITY) * judged
        close = np.flatnonzero(is_close).tolist()
        return {some.start + k: blocks[bounds[k] : bounds[k + 1]] for k in close}

    parts = run_all(anchor_some, even_slices(lengths, LETTERS_A_JOB), threads)
    return {number: chain for part in parts for number, chain in part.items()}
