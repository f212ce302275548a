"""Anchors for DNA, by word look-up as in BLAST (Altschul et al. 1997).

The queries' words are sorted into buckets. Each word of a subject that is in one is a seed, unless
an extension has already passed that place of its diagonal. Most seeds are chance, and each entry
holds the bases on both sides of its word, so that those are dismissed with no look at the query.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.nucleotides import base_numbers
from neoalign.seeds.anchors import Limits, add_anchor, bounds_of
from neoalign.seeds.extension import Sides, ungapped
from neoalign.simd.lines import prefetch, unsigned
from neoalign.simd.vector import bit_count
from neoalign.support.arrays import Array

_MULTIPLIER, _AHEAD = 1_000_000_007, 16
FLANK, _LOW_BITS = 16, 0x5555_5555


class Words(NamedTuple):
    size: int
    bases: Array
    """For each code, 0 to 3, or -1 for a letter that is in no word."""
    buckets: Array
    """Where each bucket starts among the entries."""
    entries: Array
    """Where a word ends in the queries, its query, and the bases before it and after it."""
    least_matches: int
    """How many of the `FLANK` bases on one side must match, or a few less of those on both."""


@inline
def bucket_of(word: int, buckets: Array) -> int:
    """`buckets` has a power of two of them, and two items more."""
    return (word * _MULTIPLIER >> 20) & (len(buckets) - 3)


def _list_words(words: Words, codes: Array, starts: Array, first: int, found: Array) -> None:
    """For each place from `first` on: the bucket of the word that ends there or -1, its flanks."""
    history = future = run = record = 0
    for i in range(first - words.size - FLANK, first + len(found)):
        base = words.bases[codes[unsigned(i)]] if i >= 0 else -1
        ahead = words.bases[codes[unsigned(i + FLANK)]] if 0 <= i + FLANK < len(codes) else 0
        while record + 1 < len(starts) and i >= starts[record + 1]:
            record, run = record + 1, 0
        history, future, run = (
            history << 2 | base & 3,
            future << 2 | ahead & 3,
            run + 1 if base >= 0 else 0,
        )
        if i >= first:
            word, row = history & (1 << 2 * words.size) - 1, found[unsigned(i - first)]
            row[0] = bucket_of(word, words.buckets) if run >= words.size else -1
            row[1], row[2], row[3] = record, history >> 2 * words.size, future


def _sort_words(words: Words, found: Array) -> None:
    buckets, entries, last = words.buckets, words.entries, len(found) - 1
    for j in range(len(found)):
        prefetch(buckets, found[min(j + _AHEAD, last), 0])
        buckets[found[j, 0] + 2] += found[j, 0] >= 0
    for bucket in range(2, len(buckets)):
        buckets[bucket] += buckets[bucket - 1]
    for j in range(len(found)):
        prefetch(buckets, found[min(j + 2 * _AHEAD, last), 0])
        prefetch(entries, 4 * buckets[found[min(j + _AHEAD, last), 0] + 1])
        if found[j, 0] >= 0:
            entry = entries[buckets[found[j, 0] + 1]]
            buckets[found[j, 0] + 1] += 1
            entry[0], entry[1], entry[2], entry[3] = j + 1, found[j, 1], found[j, 2], found[j, 3]


def words_in(words: Words, codes: Array, starts: Array, first: int, end: int) -> Array:
    """`starts` may begin with the record that holds `first`, and records then count from there."""
    found = np.empty((end - first, 4), np.int32)
    compiled(_list_words)(words, codes, starts, first, found)
    return found


def index_words(
    queries: Array, starts: Array, letters: str, size: int, least_matches: int
) -> Words:
    buckets = np.zeros(
        (1 << min(24, 2 * size + 1, max(12, len(queries).bit_length() + 2))) + 2, np.int32
    )
    words = Words(
        size, base_numbers(letters), buckets, np.empty((len(queries), 4), np.int32), least_matches
    )
    compiled(_sort_words)(words, words_in(words, queries, starts, 0, len(queries)))
    return words


@inline
def _matches(first: int, second: int) -> int:
    return FLANK - bit_count((first ^ second | (first ^ second) >> 1) & _LOW_BITS)


@inline
def _is_word(sides: Sides, words: Words, i: int, j: int) -> bool:
    """Whether the words that end before i and j are the same, and not just in one bucket."""
    for k in range(1, words.size + 1):
        if (
            words.bases[sides.subjects[unsigned(i - k)]]
            != words.bases[sides.queries[unsigned(j - k)]]
        ):
            return False
    return True


def find_anchors(
    sides: Sides,
    limits: Limits,
    words: Words,
    found: Array,
    origin: tuple[int, int],
    reached: Array,
    anchors: Array,
) -> int:
    """The number of anchors from `words_in` some subjects, which start at a place and a record."""
    buckets, entries, count, last = words.buckets, words.entries, 0, len(found) - 1
    for k in range(len(found)):
        prefetch(buckets, found[min(k + 2 * _AHEAD, last), 0])
        prefetch(entries, 4 * buckets[max(found[min(k + _AHEAD, last), 0], 0)])
        bucket, i, record = found[k, 0], origin[0] + k + 1, origin[1] + found[k, 1]
        for at in range(buckets[bucket], buckets[bucket + 1] if bucket >= 0 else 0):
            j, query = entries[at, 0] + 0, entries[at, 1] + 0
            before, after = (
                _matches(entries[at, 2], found[k, 2]),
                _matches(entries[at, 3], found[k, 3]),
            )
            if (
                max(before, after) < words.least_matches
                and before + after < words.least_matches + 5
            ):
                continue
            diagonal = unsigned((i - j) & (len(reached) // 2 - 1))
            if reached[2 * diagonal] == i - j and i <= reached[2 * diagonal + 1]:
                continue
            top, bottom, left, right = bounds_of(limits, record, query)
            if _is_word(sides, words, i, j):
                back, behind = ungapped(
                    sides, i - 1, j - 1, -1, min(i - top, j - left), limits.ungapped_drop
                )
                on, length = ungapped(
                    sides, i, j, 1, min(bottom - i, right - j), limits.ungapped_drop
                )
                reached[2 * diagonal], reached[2 * diagonal + 1] = i - j, i + length
                if back + on >= limits.triggers[query]:
                    shift = min(behind, words.size) // 2
                    count = add_anchor(
                        anchors, count, (query, record, i - shift, j - shift, back + on)
                    )
    return count
