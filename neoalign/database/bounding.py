"""Upper bounds of the scores of one row against all the records of a chunk of DNA.

The records are laid out in byte lanes once, for all rows. A group of lanes is filled only if that
costs far less than aligning its records would. The others get the bound of a perfect match.
"""

import math

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.pool import Pool
from neoalign.core.units import Units
from neoalign.routes.lanes.fill import Gaps
from neoalign.routes.lanes.goals import (
    HEADROOM,
    ByteScheme,
    Group,
    bound_groups,
    lay_groups,
    scratch_bytes,
)
from neoalign.routes.lanes.groups import Sequences, padded_width, places_of
from neoalign.routes.lanes.profile import COLUMNS, PAST_THE_END, ZERO, byte_table
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, starts_of

SECONDS_A_HIT = 1e-5
SECONDS_A_BASE_ALIGNED = 1e-7
"""What it costs to seed, extend and trace a pair."""
_SECONDS_A_VECTOR = 1e-9
"""For one cell in every lane."""
_MOST_SHARE_OF_ALIGNING = 1 / 3
"""A bound may rule nothing out, and this is then the most that it wastes."""
_LARGEST_PAIR = 8
"""A scheme is scaled to this if it has more, or has fractions: a byte must span many matches."""
_ROUNDING_ERROR = 1e-9
_LEAST_FILL = 1 / 8
"""A group is left out if its records fill less of its lanes, as when one is far the longest."""
_LONGEST_RECORD = 1 << 24
"""The bounds then fit 32 bits."""


def _groups_of(lengths: Array) -> Array:
    """For records of these rising lengths."""
    firsts = np.arange(0, len(lengths), VECTOR_BYTES)
    groups = Group.table(len(firsts))
    groups["first"] = firsts
    groups["count"] = np.minimum(len(lengths) - firsts, VECTOR_BYTES)
    groups["width"] = padded_width(lengths[firsts + groups["count"] - 1])
    is_filled = np.add.reduceat(lengths, firsts) > _LEAST_FILL * VECTOR_BYTES * groups["width"]
    groups = groups.compress(is_filled & (groups["width"] <= _LONGEST_RECORD))
    groups["start"] = starts_of(groups["width"] * VECTOR_BYTES)[:-1]
    return groups


class Bounding:
    """Thread-safe."""

    def __init__(self, units: Units, subjects: Pool, queries: Pool) -> None:
        self._units = units
        self._subjects = subjects
        self._queries = queries
        best_pair = units.true_score(int(units.pairs.max()))
        is_exact = units.integral and best_pair <= _LARGEST_PAIR
        # The scale errs low, so that a score which is rounded up never passes `_LARGEST_PAIR`.
        self._scale = 1.0 if is_exact else (_LARGEST_PAIR - _ROUNDING_ERROR) / best_pair
        self._pairs = self._rounded_up(units.pairs.T[:, subjects.used_codes])
        self._best_pair = int(self._rounded_up(units.pairs.max()))

        self._lengths = subjects.lengths[subjects.by_length]
        self._groups = _groups_of(self._lengths)
        if len(subjects.used_codes) > PAST_THE_END:
            self._groups = self._groups[:0]
        self._columns = np.empty(int(self._groups["width"].sum()) * VECTOR_BYTES, np.int8)
        places = places_of(subjects.used_codes, len(subjects.alphabet.letters))
        targets = Sequences(subjects.codes, subjects.starts, subjects.by_length, places)
        compiled(lay_groups)(targets, self._groups, self._columns)

    def _rounded_up(self, in_units: Array | int) -> Array:
        scores = np.ceil(np.multiply(in_units, self._scale / float(self._units.scale)))
        return np.maximum(scores, ZERO + 1).astype(np.int64)

    def _scheme_for(self, query_codes: Array) -> ByteScheme | None:
        table = byte_table(self._pairs[query_codes])
        if table is None:
            return None
        gap = int(self._units.gaps.max())
        gaps = Gaps(int(self._rounded_up(self._units.opening)), int(self._rounded_up(gap)))
        block_columns = HEADROOM // self._best_pair // COLUMNS * COLUMNS
        return ByteScheme(table, gaps, self._best_pair, block_columns)

    def _worthwhile(self, query_length: int, goal: int) -> Array:
        """The groups whose bands are cheap enough."""
        widths = self._groups["width"]
        diagonals = query_length + widths - 2 * goal / self._best_pair
        shorter = np.minimum(widths, query_length)
        bounding = np.minimum(diagonals, query_length) * widths * _SECONDS_A_VECTOR
        aligning = self._groups["count"] * (SECONDS_A_HIT + shorter * SECONDS_A_BASE_ALIGNED)
        return self._groups.compress(bounding <= _MOST_SHARE_OF_ALIGNING * aligning)

    def bounds(self, row: int, least_score: float) -> Array:
        """For each record, a bound of its score. It holds if that is `least_score` or more."""
        queries = self._queries
        length = int(queries.lengths[row])
        goal = max(math.ceil(least_score * self._scale), 1)
        by_length = np.minimum(self._lengths, length) * self._best_pair

        codes = np.unique(queries.codes[queries.starts[row] : queries.starts[row + 1]])
        groups = self._worthwhile(length, goal)
        if len(groups) and (scheme := self._scheme_for(codes)):
            places = places_of(codes, len(queries.alphabet.letters))
            query = Sequences(queries.codes, queries.starts, np.array([row]), places)
            scratch = scratch_of(scratch_bytes(scheme.table, length))
            compiled(bound_groups)(scheme, query, groups, self._columns, goal, by_length, scratch)

        bounds = np.empty(len(by_length))
        bounds[self._subjects.by_length] = by_length / self._scale
        return bounds
