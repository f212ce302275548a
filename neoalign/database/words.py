"""Word look-up for DNA, as in BLAST (Altschul et al. 1997).

The queries' words go in a hash table. Each word of a subject that is in it is a seed, unless an
extension has already passed that place of its diagonal. A seed is extended without gaps; if that
scores well, then with gaps, but only until it is clear that it reaches the query's cutoff.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.core.nucleotides import base_numbers
from neoalign.database.extension import Sides, gapped, ungapped
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_MULTIPLIER = 1_000_000_007


class Words(NamedTuple):
    size: int
    bases: Array
    """For each code, 0 to 3, or -1 for a letter that is in no word."""
    heads: Array
    """For each slot, where in the queries a word ends, or 0."""
    entries: Array
    """For each place at which a word ends: the next such place of its slot, the word, the query."""
    starts: Array
    """Where each query starts."""


class Thresholds(NamedTuple):
    ungapped_drop: int
    trigger: int
    """The ungapped score that earns a gapped extension, unless the cutoff is lower."""
    gapped_drop: int
    cutoffs: Array


@inline
def _slot(words: Words, word: int) -> int:
    return unsigned((word * _MULTIPLIER >> 20) & (len(words.heads) - 1))


@inline
def _enter_words(words: Words, queries: Array) -> None:
    mask = (1 << 2 * words.size) - 1
    for query in range(len(words.starts) - 1):
        word = run = 0
        for j in range(words.starts[query], words.starts[query + 1]):
            base = words.bases[queries[j]]
            word, run = (word << 2 | base & 3) & mask, run + 1 if base >= 0 else 0
            if run >= words.size:
                slot, entries = _slot(words, word), words.entries
                entries[j + 1, 0], entries[j + 1, 1], entries[j + 1, 2] = (
                    words.heads[slot],
                    word,
                    query,
                )
                words.heads[slot] = j + 1


def index_words(queries: Array, starts: Array, letters: str, size: int, run: Runner) -> Words:
    heads = np.zeros(1 << min(24, max(12, len(queries).bit_length() + 3)), np.int32)
    words = Words(
        size, base_numbers(letters), heads, np.zeros((len(queries) + 1, 3), np.int32), starts
    )
    run(_enter_words)(words, queries)
    return words


@inline
def _follow(
    sides: Sides,
    limits: Thresholds,
    i: int,
    j: int,
    box: tuple[int, int, int, int],
    cutoff: int,
    work: Array,
) -> tuple[int, int]:
    """Extend the seed that ends before (i, j): its ungapped score, or 0 if dropped; its end."""
    top, bottom, left, right = box
    back, _ = ungapped(sides, i - 1, j - 1, -1, min(i - top, j - left), limits.ungapped_drop)
    on, length = ungapped(sides, i, j, 1, min(bottom - i, right - j), limits.ungapped_drop)
    kept = back + on >= cutoff
    if not kept and back + on >= limits.trigger:
        drop = limits.gapped_drop
        rest = (
            cutoff - gapped(sides, i - 1, j - 1, -1, (i - top, j - left), (drop, cutoff), work)[0]
        )
        kept = gapped(sides, i, j, 1, (bottom - i, right - j), (drop, rest), work)[0] >= rest
    return (back + on) * kept, i + length


@inline
def find_anchors(
    sides: Sides,
    words: Words,
    limits: Thresholds,
    starts: Array,
    span: tuple[int, int],
    work: tuple[Array, Array],
    anchors: Array,
) -> int:
    """For seeds that end within `span` of the subjects, count the anchors and list those that fit.

    An anchor is a row (query, record, i, j, ungapped score). `starts` begins with the record that
    holds the span's start, and `record` counts from there.
    """
    reached, rows = work
    mask, count, record, word, run = (1 << 2 * words.size) - 1, 0, 0, 0, 0
    for i in range(max(starts[0], span[0] - words.size + 1), span[1]):
        while i >= starts[record + 1]:
            record, run = record + 1, 0
        base = words.bases[sides.subjects[unsigned(i)]]
        word, run = (word << 2 | base & 3) & mask, run + 1 if base >= 0 else 0
        j = words.heads[_slot(words, word)] + 0 if run >= words.size else 0
        while j:
            diagonal = unsigned((i - j) & (len(reached) - 1))
            if words.entries[j, 1] == word and i >= reached[diagonal]:
                query = words.entries[j, 2]
                box = (
                    starts[record],
                    starts[record + 1],
                    words.starts[query],
                    words.starts[query + 1],
                )
                score, reached[diagonal] = _follow(
                    sides, limits, i + 1, j, box, limits.cutoffs[query], rows
                )
                if score > 0 and count < len(anchors):
                    for field, value in enumerate((query + 0, record, i + 1, j, score)):
                        anchors[count, field] = value
                count += score > 0
            j = words.entries[j, 0] + 0
    return count
