"""Distances from longest common subsequences, for a batch of sequences against many others.

A column of the table is a set of bits, which are 0 where the common subsequence grows (Hyyrö 2004).
Each sequence of the batch has a lane, with 63 residues to a word. Word w of sequence k lies at
`w * BATCH + k`. A pair takes time O(nm / 63).
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import scratch_of, take
from neoalign.simd.vector import Vector, bit_count, lane_count, load, sign_bit, splat, store
from neoalign.support.arrays import Array

BATCH = 32
"""The most sequences in a batch: whole vectors, at any width."""
WORD_BITS = 63
"""A word's highest bit is left to catch the carry of an addition."""
_ALL_ONES = (1 << WORD_BITS) - 1
_WORD_BYTES = 8
_RESIDUES_AT_ONCE = 4
_MASK_ROWS = 257
"""One for each code that a byte can hold, and one that matches nothing."""
_NEARLY_NOTHING = 0.01
"""Added to the common length, so that sequences that share nothing are far apart, but finitely."""


class Sequences(NamedTuple):
    codes: Array
    """End to end."""
    starts: Array


def end_to_end(codes: list[Array]) -> Sequences:
    starts = np.array([0, *accumulate(map(len, codes))])
    return Sequences(np.concatenate(codes), starts)


@inline
def span_of(sequences: Sequences, number: int) -> tuple[int, int]:
    return sequences.starts[number], sequences.starts[number + 1]


@inline
def length_of(sequences: Sequences, number: int) -> int:
    return sequences.starts[number + 1] - sequences.starts[number]


@inline
def _fill(words: Array, value: int) -> None:
    for at in range(0, len(words), lane_count(words)):
        store(words, at, splat(words, value))


@inline
def _fill_masks(sequences: Sequences, batch: Array, masks: Array) -> int:
    """Set the bits of `masks[code]` where the batch has that code.

    Only the rows up to its highest code are filled, and one more, which matches nothing and stands
    for all higher codes. Returns the number of that one.
    """
    blank = 0
    _fill(masks[blank], 0)
    for k in range(len(batch)):
        start, end = span_of(sequences, batch[k])
        codes = sequences.codes[start:end]
        for i in range(len(codes)):
            while blank <= codes[i]:
                blank += 1
                _fill(masks[blank], 0)
            word, bit = i // WORD_BITS, i % WORD_BITS
            masks[codes[i], word * BATCH + k] |= 1 << bit
    return blank


@inline
def _step(before: Vector, mask: Vector, carry: Vector) -> tuple[Vector, Vector]:
    """A word after one more residue, which matches where `mask` has a 1; and the next carry."""
    matched = before & mask
    total = before + matched + carry
    return (total | (before ^ matched)) & splat(np.int64, _ALL_ONES), sign_bit(total)


@inline
def _advance(column: Array, masks: Array, codes: tuple[int, int, int, int]) -> None:
    """Take in four residues of the other sequence. A word then stays in a register for all four."""
    for first in range(0, BATCH, lane_count(column)):
        carry0 = carry1 = carry2 = carry3 = splat(column, 0)
        for at in range(first, len(column), BATCH):
            word = load(column, at)
            word, carry0 = _step(word, load(masks[codes[0]], at), carry0)
            word, carry1 = _step(word, load(masks[codes[1]], at), carry1)
            word, carry2 = _step(word, load(masks[codes[2]], at), carry2)
            word, carry3 = _step(word, load(masks[codes[3]], at), carry3)
            store(column, at, word)


@inline
def _mask_row(other: Array, i: int, blank: int) -> int:
    """For residue i. Past the end it is the one that matches nothing, which changes nothing."""
    return unsigned(min(other[unsigned(i)], blank) if i < len(other) else blank)


@inline
def _common_length(column: Array, k: int) -> int:
    """The number of zeros in the words of sequence k."""
    zeros = 0
    for at in range(k, len(column), BATCH):
        zeros += WORD_BITS - bit_count(column[unsigned(at)])
    return zeros


def _fill_distances(
    sequences: Sequences, batch: Array, others: Array, words: int, out: Array, scratch: Array
) -> None:
    column, scratch = take(scratch, np.int64, words * BATCH)
    masks, scratch = take(scratch, np.int64, (_MASK_ROWS, words * BATCH))
    blank = _fill_masks(sequences, batch, masks)
    for j in range(len(others)):
        start, end = span_of(sequences, others[j])
        other = sequences.codes[start:end]
        _fill(column, _ALL_ONES)
        for i in range(0, len(other), _RESIDUES_AT_ONCE):
            codes = (
                _mask_row(other, i, blank),
                _mask_row(other, i + 1, blank),
                _mask_row(other, i + 2, blank),
                _mask_row(other, i + 3, blank),
            )
            _advance(column, masks, codes)
        for k in range(len(batch)):
            common = _common_length(column, k)
            unshared = np.float32(length_of(sequences, batch[k]) + len(other) - 2 * common)
            out[k, j] = unshared / (np.float32(common) + np.float32(_NEARLY_NOTHING))


def subsequence_distances(sequences: Sequences, batch: Array, others: Array) -> Array:
    """For sequences `batch[k]` and `others[j]`: the residues left over for each that is shared."""
    lengths = sequences.starts[batch + 1] - sequences.starts[batch]
    words = int(lengths.max()) // WORD_BITS + 1
    column_bytes = _WORD_BYTES * words * BATCH
    scratch = scratch_of((1 + _MASK_ROWS) * column_bytes)
    distances = np.empty((len(batch), len(others)), np.float32)
    compiled(_fill_distances)(sequences, batch, others, words, distances, scratch)
    return distances
