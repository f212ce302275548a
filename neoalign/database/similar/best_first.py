"""The seeded method's last stage for DNA, where a query may hit far more records than are kept.

Amplicons, 16S genes and strains are like that. All of such a query's bands are scored, many to a
vector. They are then aligned from the highest score down, until none that is left could be among
the best `max_hits`. Bands that are too few, too wide or too weak for that to pay are extended.
"""

import bisect
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.database.seeding import Seeding
from neoalign.database.sifting import sifted
from neoalign.database.similar.banding import UNSCORED, Banding
from neoalign.database.task import Found, Standing
from neoalign.support.arrays import Array
from neoalign.support.threads import run_all

_FEWEST_BANDS = 32
"""A query with fewer strong ones does not repay its steps through Python."""
_EARLIER_RECORD = -1
"""Stands for a record of an earlier chunk."""

Distinct = Callable[[list[Found]], list[Found]]


class _Place(NamedTuple):
    """The hit to beat."""

    score: float
    record: int
    """A hit in an earlier record beats it with the same score."""


class _Contest:
    """One query's bands, as they compete for the places among its best hits."""

    def __init__(
        self, banding: Banding, distinct: Distinct, rows: range, earlier: Array | None
    ) -> None:
        """`earlier` has the falling scores with which earlier chunks hold all the places."""
        self._banding = banding
        self._distinct = distinct
        self._task = banding.seeding.task
        self._earlier = np.zeros(0) if earlier is None else earlier
        self._bands = _of_rows(banding.bands, rows)
        self._anchors = _of_rows(banding.anchors, rows)
        self._extended: list[Found] = []

    def _align(self, chosen: Array, least: float) -> None:
        """`chosen` count from the query's first band. No hit under `least` is needed."""
        if not len(chosen):
            return
        banding, anchors = self._banding, self._anchors
        self._extended += banding.traced(chosen + self._bands.start)
        is_chosen = np.zeros(len(self._bands), bool)
        is_chosen[chosen] = True
        bands = banding.band_of_anchor[anchors.start : anchors.stop] - self._bands.start
        its_anchors = np.flatnonzero(is_chosen.take(bands)) + anchors.start
        self._extended += banding.seeding.extended(banding.anchors, its_anchors, least)

    def _holders(self, places: int) -> tuple[Array, _Place]:
        """The falling scores of the hits that have the places, or 0; and the last of them."""
        hits = sifted(self._task, self._distinct(self._extended))
        scores = np.concatenate([self._earlier, [each.path.score for each in hits], [0] * places])
        order = np.argsort(-scores, kind="stable")[:places]
        last = order[-1] - len(self._earlier)
        record = hits[last].subject if 0 <= last < len(hits) else _EARLIER_RECORD
        return scores[order], _Place(scores[order[-1]], record)

    def extensions(self) -> list[Found]:
        """All that can have places, and some others."""
        places = self._task.max_hits
        if places is None or len(self._bands) + len(self._earlier) <= places:
            self._align(np.arange(len(self._bands)), 0)
            return self._extended

        held, last = self._holders(places)
        scores = self._banding.scores(self._bands, last.score)
        records = self._banding.bands["record"][self._bands.start : self._bands.stop]
        waiting = np.flatnonzero(scores > last.score)
        waiting = waiting[np.lexsort((records[waiting], -scores[waiting]))]
        fewest = _FEWEST_BANDS
        while len(waiting):
            # Take those that would get places, if their scores were those of hits.
            highest = scores[waiting[:places]]
            count = max(np.count_nonzero(highest > held[::-1][: len(highest)]), fewest)
            self._align(waiting[:count], last.score)
            held, last = self._holders(places)
            waiting = waiting[count:]
            wins_a_tie = (scores[waiting] == last.score) & (records[waiting] <= last.record)
            waiting = waiting[(scores[waiting] > last.score) | wins_a_tie]
            fewest *= 2  # If filters refuse most hits, the turns stay few.
        self._align(np.flatnonzero(scores == UNSCORED), last.score)
        return self._extended


def _of_rows(table: Array, rows: range) -> range:
    """Where those of some rows lie, in a table that is sorted by row."""
    first = bisect.bisect_left(table["query"], rows.start)
    return range(first, bisect.bisect_left(table["query"], rows.stop, first))


def best_extensions(
    seeding: Seeding, anchors: Array, standing: Standing, distinct: Distinct
) -> list[Found]:
    """What `seeding.extensions` gives, less some that `max_hits` would drop."""
    if len(anchors) < _FEWEST_BANDS:
        return seeding.extensions(anchors)
    banding = Banding(seeding, anchors)
    query_of_row = seeding.rows // seeding.task.rows_a_query
    query_of_band = query_of_row.take(banding.bands["query"])
    band_counts = np.bincount(query_of_band, banding.shapes.suit_lanes & banding.shapes.are_strong)
    has_contest = band_counts >= _FEWEST_BANDS

    def contested(query: int) -> list[Found]:
        rows = range(*np.searchsorted(query_of_row, [query, query + 1]))
        return _Contest(banding, distinct, rows, standing.best_scores.get(query)).extensions()

    parts = run_all(contested, np.flatnonzero(has_contest).tolist(), seeding.threads)
    is_left = ~has_contest[query_of_band]
    if is_left.any():
        parts.append(seeding.extensions(anchors.compress(is_left[banding.band_of_anchor])))
    return list(itertools.chain.from_iterable(parts))
