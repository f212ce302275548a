"""From anchors to *bands* of diagonals, and from bands to *groups*, which fill a vector's lanes.

A diagonal is a position in the record less one in the query. The anchors of one alignment lie on
nearby diagonals, so a band about them holds it, at a cost of its width for each base.
"""

import functools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.database.seeds.anchors import Limits
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_MOST_CELLS = 1 << 26
"""In one lane of a group: a narrow band of a million bases, whose fill takes 200 MB."""
_CELLS_A_COLUMN = 40
"""To put a column's letters in lanes and look up their scores costs as much as so many cells."""
_CELLS_AN_EXTENSION = 10_000
_CELLS_A_BASE_EXTENDED = 60
"""What X-drop extension costs, in the same measure: one cell in every lane."""
_BASES_EXTENDED_AN_ANCHORED = 3
"""At 75% identity, about a third of an alignment lies in the stretches of its anchors."""


class Band(Struct):
    query: np.int32
    record: np.int32
    lowest: int
    highest: int
    """The outermost diagonals of its anchors."""
    anchored: int
    """The sum of their scores."""
    strongest: int
    """Which of all the anchors is its first with the highest score."""


class Group(Struct):
    """Up to a vector of one query's bands, each widened to the same number of diagonals."""

    query: int
    first: int
    count: int
    """Which of the `members` they are."""
    width: int
    length: int
    """How much of the query they span."""
    cells: int


class Groups(NamedTuple):
    table: Array
    members: Array
    """The numbers of their bands."""


@inline
def _take_in(band: Band, other: Band, anchors: Array) -> None:
    band.lowest = min(band.lowest, other.lowest)
    band.highest = max(band.highest, other.highest)
    band.anchored += other.anchored
    lead = anchors[other.strongest].score - anchors[band.strongest].score
    if lead > 0 or (lead == 0 and other.strongest < band.strongest):
        band.strongest = other.strongest


@inline
def _settle(bands: Array, count: int, anchors: Array, reach: int) -> int:
    """Add `bands[count]` to the one before if it is near, or else keep it; returns how many."""
    new = bands[count]
    last = bands[max(count - 1, 0)]
    is_same_pair = count > 0 and last.query == new.query and last.record == new.record
    if is_same_pair and last.lowest - reach <= new.lowest <= last.highest + reach:
        _take_in(last, new, anchors)
        return count
    return count + 1


def _join_anchors(limits: Limits, anchors: Array, reach: int, bands: Array, owners: Array) -> int:
    """Make a band of each run of anchors whose diagonals are near; returns how many."""
    count = 0
    for number in range(len(anchors)):
        anchor = anchors[number]
        in_record = anchor.subject_position - limits.subject_starts[anchor.record]
        in_query = anchor.query_position - limits.query_starts[anchor.query]
        band = bands[count]
        band.query = anchor.query
        band.record = anchor.record
        band.lowest = band.highest = in_record - in_query
        band.anchored = anchor.score
        band.strongest = number
        count = _settle(bands, count, anchors, reach)
        owners[number] = count - 1
    return count


def _join_runs(
    runs: Array, order: Array, anchors: Array, reach: int, bands: Array, owners: Array
) -> int:
    """Likewise for those runs, in the `order` of their pairs and then of their lowest diagonals."""
    count = 0
    for number in order:
        bands[count] = runs[number]
        count = _settle(bands, count, anchors, reach)
        owners[number] = count - 1
    return count


def _changes(*columns: Array) -> Array:
    """For each row, whether it is the first or differs from the one before."""
    return functools.reduce(np.logical_or, (np.diff(each, prepend=-1) != 0 for each in columns))


def bands_of(limits: Limits, anchors: Array, reach: int) -> tuple[Array, Array]:
    """The bands, by query and by record; and the band of each anchor.

    Two anchors of a pair share a band if their diagonals are within `reach`.
    """
    runs = Band.table(len(anchors))
    run_of_anchor = np.empty(len(anchors), np.int32)
    runs = runs[: compiled(_join_anchors)(limits, anchors, reach, runs, run_of_anchor)]

    pairs = _changes(runs["query"], runs["record"]).cumsum()
    diagonal_count = limits.subject_starts[-1] + limits.query_starts[-1]
    order = np.argsort(pairs * diagonal_count + runs["lowest"], kind="stable")
    bands = Band.table(len(runs))
    band_of_run = np.empty(len(runs), np.int32)
    count = compiled(_join_runs)(runs, order, anchors, reach, bands, band_of_run)
    return bands[:count], band_of_run.take(run_of_anchor)


class Shapes:
    """Where some bands lie along their queries, and what filling or extending them would cost."""

    def __init__(self, limits: Limits, bands: Array, margin: int, best_pair: int) -> None:
        """A band has `margin` more diagonals on each side of its anchors."""
        self._queries = bands["query"].astype(np.int64)
        query_lengths = np.diff(limits.query_starts).take(self._queries)
        record_lengths = np.diff(limits.subject_starts).take(bands["record"])
        self._widths = bands["highest"] - bands["lowest"] + 1 + 2 * margin
        self._starts = np.maximum(-bands["highest"], 0)
        self._ends = np.minimum(record_lengths - bands["lowest"], query_lengths)
        lengths = self._ends - self._starts

        extended = np.minimum(_BASES_EXTENDED_AN_ANCHORED * bands["anchored"] // best_pair, lengths)
        self._extending = _CELLS_AN_EXTENSION + _CELLS_A_BASE_EXTENDED * extended
        cells = (lengths + self._widths) * (self._widths + _CELLS_A_COLUMN)
        self.suit_lanes = (cells <= _MOST_CELLS) & (cells < VECTOR_BYTES * self._extending)
        """Whether each would be quicker in a full group than by extension."""
        enough = np.minimum(lengths * best_pair // 2, limits.final_drop)
        self.are_strong = bands["anchored"] >= enough
        """Whether its anchors score X, or half of what it can. Most of the others are chance."""

    def groups_of(self, chosen: Array) -> Groups:
        """Of some bands, those that are quicker in groups.

        A group is as long and as wide as all its bands together, so like goes with like.
        """
        chosen = chosen[self.suit_lanes[chosen]]
        if not len(chosen):
            return Groups(Group.table(0), chosen)
        usual_length = int(np.mean(self._ends[chosen] - self._starts[chosen]))
        regions = self._starts[chosen] // max(usual_length, 1)
        kinds = self._queries[chosen] * (regions.max() + 1) + regions
        order = np.argsort(kinds * _MOST_CELLS + self._widths[chosen], kind="stable")
        members = chosen[order]
        queries = self._queries[members]

        is_new_kind = _changes(kinds[order])
        places = np.arange(len(members))
        place_in_kind = places - np.maximum.accumulate(places * is_new_kind)
        firsts = np.flatnonzero(place_in_kind % VECTOR_BYTES == 0)

        groups = Group.table(len(firsts))
        groups["query"] = queries[firsts]
        groups["first"] = firsts
        groups["count"] = np.diff(firsts, append=len(members))
        widths = groups["width"] = np.maximum.reduceat(self._widths[members], firsts)
        starts = np.minimum.reduceat(self._starts[members], firsts)
        ends = np.maximum.reduceat(self._ends[members], firsts)
        lengths = groups["length"] = ends - starts
        cells = groups["cells"] = (lengths + widths) * (widths + _CELLS_A_COLUMN)
        extending = np.add.reduceat(self._extending[members], firsts)
        return Groups(groups.compress((cells < extending) & (cells <= _MOST_CELLS)), members)
