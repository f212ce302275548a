"""X-drop extension without gaps for DNA, which passes a run of matches in one step.

It gives just what `seeds.extension.ungapped` does, at the cost of the mismatches.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.seeds.extension import (
    Extension,
    Reach,
    Sides,
    Start,
    backwards_from,
    query_code,
    subject_code,
)
from neoalign.simd.vector import leading_zeros, load, lowest_bit
from neoalign.support.arrays import Array
from neoalign.support.text import looked_up

_NO_CODE = 255
_WORD_BITS = 64


class Comparable(NamedTuple):
    """The codes of `Sides`, with a vector of padding at each end. Equal ones score `match`."""

    subjects: Array
    queries: Array
    match: int

    @classmethod
    def of(cls, sides: Sides) -> "Comparable":
        match = int(sides.pairs.max())
        codes = np.arange(len(sides.pairs))
        matches_itself = (sides.pairs.diagonal() == match) & sides.same.diagonal()
        queries = looked_up(sides.queries, np.where(matches_itself, codes, _NO_CODE))
        return cls(np.pad(sides.subjects, VECTOR_BYTES), np.pad(queries, VECTOR_BYTES), match)


@inline
def _differences(codes: Comparable, start: Start, offset: int, most: int) -> int:
    """A bit for each pair that differs, of a vector from `offset` on, but none from `most` on.

    Forwards, the first pair has the lowest bit of the word, and backwards the highest.
    """
    lowest = VECTOR_BYTES + (offset if start.step > 0 else 1 - offset - VECTOR_BYTES)
    subject_letters = load(codes.subjects, start.subject + lowest)
    differ = ~(subject_letters == load(codes.queries, start.query + lowest))
    last = min(most - offset, VECTOR_BYTES) - 1
    if start.step > 0:
        up_to_last = ~(-2 << last)
        return differ & up_to_last
    at_top = differ << _WORD_BITS - VECTOR_BYTES
    down_to_last = -1 << _WORD_BITS - 1 - last
    return at_top & down_to_last


@inline
def matches_before(codes: Comparable, subject: int, query: int, most: int) -> int:
    """For how many letters, up to `most`, the two are equal before these positions."""
    for offset in range(0, most, VECTOR_BYTES):
        differences = _differences(codes, backwards_from(subject, query), offset, most)
        if differences:
            return offset + leading_zeros(differences)
    return most


@inline
def over_matches(
    sides: Sides, codes: Comparable, start: Start, reach: Reach, drop: int
) -> Extension:
    """The best extension along the diagonal. `drop` is X."""
    most = min(reach.subject, reach.query)
    lost = best = length = 0  # `lost` is how far the score lies below that of matches alone.
    for first in range(0, most, VECTOR_BYTES):
        differences = _differences(codes, start, first, most)
        while differences:
            if start.step > 0:
                offset = first + lowest_bit(differences)
                differences &= differences - 1
            else:
                offset = first + leading_zeros(differences)
                differences ^= 1 << _WORD_BITS - 1 - leading_zeros(differences)
            score = offset * codes.match - lost
            length = offset if score > best else length
            best = max(best, score)
            pair = sides.pairs[subject_code(sides, start, offset), query_code(sides, start, offset)]
            if score + pair < best - drop:
                return Extension(best, length, length, 0)
            lost += codes.match - pair
    score = most * codes.match - lost
    return Extension(score, most, most, 0) if score > best else Extension(best, length, length, 0)
