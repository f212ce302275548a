"""A chunk of DNA and its scheme, for the byte lanes of `routes.lanes.fill`.

A scheme that does not fit bytes as it is has its scores rounded up. Then no path scores less in the
lanes than `scale` times its score in whole units.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.pool import Pool
from neoalign.core.units import Units
from neoalign.routes.lanes.fill import Gaps
from neoalign.routes.lanes.profile import PAST_THE_END, PROFILE_ROW_BYTES, ZERO, byte_table
from neoalign.simd.lines import unsigned
from neoalign.simd.squares import transpose
from neoalign.simd.vector import load, splat, store
from neoalign.support.arrays import Array
from neoalign.support.text import looked_up

SQUARE_BYTES = VECTOR_BYTES * VECTOR_BYTES
_LARGEST_PAIR = 8
"""A scheme with more is scaled down to this, for a byte must span many matches."""


class ByteQuery(NamedTuple):
    """What a fill takes, for one query against a chunk."""

    table: Array
    gaps: Gaps
    best_pair: int
    rows: Array
    """Where each letter of the query has its scores in the profile."""
    letters: Array
    """For each letter of the subjects, its column of the table."""


class ByteLanes:
    """Thread-safe."""

    def __init__(self, units: Units, subject_codes: Array, queries: Pool) -> None:
        self._queries = queries
        self._best_units = int(units.pairs.max())
        self._best_pair = min(self._best_units, _LARGEST_PAIR)
        self.scale = self._best_pair / self._best_units

        true_pairs = units.pairs.T[queries.used_codes]
        pairs = self._rounded_up(true_pairs)
        gap = int(units.gaps.max())
        first_letter, extension = self._rounded_up(np.array([units.opening + gap, gap])).tolist()
        self._gaps = Gaps(first_letter, extension)
        has_true_gaps = (units.gaps == extension).all() and first_letter == units.opening + gap
        self.is_exact = bool(has_true_gaps and (pairs == true_pairs).all())

        # Letters of the subjects that score alike share a column, and so do any past the last.
        _, columns = np.unique(pairs, axis=1, return_inverse=True)
        columns = columns.ravel().clip(max=PAST_THE_END - 1)
        self._pairs = np.full((len(units.pairs), PAST_THE_END), ZERO + 1)
        np.maximum.at(self._pairs, np.ix_(queries.used_codes, columns), pairs)
        self._letters = looked_up(subject_codes, columns).view(np.int8)

    def _rounded_up(self, scores: Array) -> Array:
        whole = scores.astype(object)  # a product may pass 64 bits
        rounded_up = -(-whole * self._best_pair // self._best_units)
        return np.maximum(rounded_up, ZERO + 1).astype(np.int64)

    def query(self, number: int) -> ByteQuery:
        starts = self._queries.starts
        codes = self._queries.codes[starts[number] : starts[number + 1]]
        is_used = np.bincount(codes) > 0
        table = byte_table(self._pairs[np.flatnonzero(is_used)])
        assert table is not None
        row_of_code = (is_used.cumsum() - 1) * PROFILE_ROW_BYTES
        rows = row_of_code.astype(np.int32).take(codes)
        return ByteQuery(table, self._gaps, self._best_pair, rows, self._letters)


@inline
def lay_square(letters: Array, lanes: Array, column: int, squares: Array, columns: Array) -> None:
    """Put a square of `columns` side by side, from a `column` on. `squares` is room for two.

    Each of the `lanes` holds the letters from its `start` to its `end`, and its column 0 would be
    letter `origin`.
    """
    for number in range(VECTOR_BYTES):
        at = number * VECTOR_BYTES
        store(squares, at, splat(squares, PAST_THE_END))
        if number < len(lanes):
            lane = lanes[number]
            first = lane.origin + column
            if lane.start <= first <= lane.end - VECTOR_BYTES:
                store(squares, at, load(letters, first))
            else:
                for letter in range(max(first, lane.start), min(first + VECTOR_BYTES, lane.end)):
                    squares[unsigned(at + letter - first)] = letters[unsigned(letter)]
    transpose(squares, columns, 0)
