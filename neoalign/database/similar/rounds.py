"""Which records a DNA query is seeded against, if only its best `max_hits` are wanted.

The first round takes those whose bounds reach what the last place is likely to score. If that place
turns out to score less, a second round takes the others that can still have it.
"""

import itertools
import math

import numpy as np

from neoalign.database.seeding import Seeding, TooManyAnchorsError
from neoalign.database.seeds.kmer_lookup import KmerIndex
from neoalign.database.sifting import sifted
from neoalign.database.similar.best_first import Distinct, best_extensions
from neoalign.database.similar.kmer_bounds import bounds_of
from neoalign.database.task import Found, Standing
from neoalign.support.arrays import Array

_MOST_ANCHORS = 1 << 21
"""Of several queries at once. It bounds the memory where every record is a hit."""
_SPARE_ROOM = 1.5
"""Queries that have too many are parted as if they had so many times more."""
_MOST_PAIRS = 1 << 21
"""More rows and records get no bounds, unless too many anchors cause the rows to be parted."""
_ROUNDING_ERROR = 1e-6
"""The bounds are 32-bit floats."""


class _Rounds:
    """Some rows against a chunk."""

    def __init__(self, seeding: Seeding, rows: range, distinct: Distinct) -> None:
        self._seeding = seeding
        self._rows = rows
        self._distinct = distinct
        self._index: KmerIndex = seeding.index_of(rows)
        self._queries = seeding.rows[rows.start : rows.stop] // seeding.task.rows_a_query
        """That of each row."""

    def _extensions(self, standing: Standing, pairs: Array | None = None) -> list[Found]:
        if pairs is not None and not pairs.any():
            return []
        most = _MOST_ANCHORS if len(self._rows) >= 2 * self._seeding.task.rows_a_query else math.inf
        anchors = self._seeding.dna_anchors(self._index, self._rows, pairs, most)
        return best_extensions(self._seeding, anchors, standing, self._distinct)

    def _to_beat(self, standing: Standing) -> Array:
        """For each row, in whole units, and a little less."""
        scores = list(map(standing.score_to_beat, self._queries.tolist()))
        return np.multiply(scores, float(self._seeding.units.scale) * (1 - _ROUNDING_ERROR))

    def _guesses(self, likely: Array, places: int) -> Array:
        """For each row, what the last place of its query is likely to score."""
        by_row = np.partition(likely, -places, axis=0)[-places]
        by_query = np.zeros(self._queries[-1] + 1)
        np.maximum.at(by_query, self._queries, by_row)
        return by_query[self._queries]

    def _with_hits(self, standing: Standing, found: list[Found], places: int) -> Standing:
        """Their scores count a little less, for a hit in an earlier record beats them on a tie."""
        task = self._seeding.task
        best_scores = standing.best_scores.copy()
        for query, hits in itertools.groupby(sifted(task, self._distinct(found)), task.query_of):
            own = np.nextafter([each.path.score for each in hits], 0)
            scores = np.sort(np.concatenate([best_scores.get(query, []), own]))[::-1]
            if len(scores) >= places:
                best_scores[query] = scores[:places]
        return Standing(best_scores)

    def extensions(self, standing: Standing) -> list[Found]:
        places = self._seeding.task.max_hits
        records = len(self._seeding.subjects)
        if places is None or records <= places or records * len(self._rows) > _MOST_PAIRS:
            return self._extensions(standing)
        highest, likely = bounds_of(self._seeding, self._rows, self._index)
        is_first = highest >= np.maximum(self._guesses(likely, places), self._to_beat(standing))
        found = self._extensions(standing, is_first)
        standing = self._with_hits(standing, found, places)
        return found + self._extensions(standing, ~is_first & (highest >= self._to_beat(standing)))


def dna_extensions(
    seeding: Seeding, rows: range, standing: Standing, distinct: Distinct
) -> list[Found]:
    """Those of some of the seeding's rows, less some that `max_hits` would drop."""
    try:
        return _Rounds(seeding, rows, distinct).extensions(standing)
    except TooManyAnchorsError as error:
        share = _MOST_ANCHORS / (_SPARE_ROOM * error.expected)
    rows_a_query = seeding.task.rows_a_query
    at_once = max(int(share * len(rows) / rows_a_query), 1) * rows_a_query
    parts = [rows[first : first + at_once] for first in range(0, len(rows), at_once)]
    return [each for part in parts for each in dna_extensions(seeding, part, standing, distinct)]
