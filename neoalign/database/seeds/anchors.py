"""Seeds and anchors: the first two stages of a seeded search.

A *seed* is a k-mer that a query shares with a record, exactly (`kmer_lookup`) or nearly
(`neighbours`). If its extension without gaps scores enough, a cell within that stretch becomes an
*anchor*, from which `hsps` extends with gaps.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.seeds.extension import Reach
from neoalign.simd.sorting import count_key, empty_buckets, next_place
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct


class Cell(NamedTuple):
    """A point in the table of one query and one record. Its positions are those in `Sides`."""

    query: int
    record: int
    subject_position: int
    query_position: int


class Anchor(Struct):
    """A `Cell`, and the score of the stretch without gaps that runs through it."""

    query: int
    record: int
    subject_position: int
    query_position: int
    score: int


class Limits(NamedTuple):
    """What bounds the extensions of a search. Scores are in whole units."""

    ungapped_drop: int
    trial_drop: int
    final_drop: int
    """X for a seed, for the trial of a weak anchor, and for the extension that is reported."""
    triggers: Array
    """For each query, the ungapped score that makes an anchor."""
    cutoffs: Array
    """For each query, and each bit length of a record's length, the least score of a hit."""
    near_diagonals: int
    """An anchor within so many diagonals of a path would only lead to it again."""
    subject_starts: Array
    query_starts: Array


@inline
def reach_before(limits: Limits, cell: Cell) -> Reach:
    """How many letters of its record and of its query lie before a cell."""
    return Reach(
        cell.subject_position - limits.subject_starts[cell.record],
        cell.query_position - limits.query_starts[cell.query],
    )


@inline
def reach_after(limits: Limits, cell: Cell) -> Reach:
    """How many lie after it."""
    return Reach(
        limits.subject_starts[cell.record + 1] - cell.subject_position,
        limits.query_starts[cell.query + 1] - cell.query_position,
    )


@inline
def append_anchor(anchors: Array, count: int, cell: Cell, shift: int, score: int) -> int:
    """Add the anchor that lies `shift` along the diagonal from a cell; returns their new number.

    One that does not fit is counted all the same, so the caller learns what size of table it needs.
    """
    if count < len(anchors):
        anchor = anchors[count]
        anchor.query = cell.query
        anchor.record = cell.record
        anchor.subject_position = cell.subject_position + shift
        anchor.query_position = cell.query_position + shift
        anchor.score = score
    return count + 1


def by_position(parts: list[Array]) -> Array:
    """The anchors of some tables, by their positions in the subjects."""
    anchors = np.concatenate(parts, dtype=Anchor.dtype)
    return anchors.take(np.argsort(anchors["subject_position"], kind="stable"))


def _count_queries(anchors: Array, buckets: Array) -> None:
    for anchor in anchors:
        count_key(buckets, anchor.query)


def _place_by_query(anchors: Array, buckets: Array, in_order: Array) -> None:
    for anchor in anchors:
        in_order[next_place(buckets, anchor.query)] = anchor


def by_query(parts: list[Array], query_count: int) -> Array:
    """The anchors of some tables. Those of one query stay in the order that they have."""
    buckets = empty_buckets(query_count)
    for part in parts:
        compiled(_count_queries)(part, buckets)
    np.cumsum(buckets, out=buckets)
    in_order = Anchor.table(int(buckets[-1]))
    for part in parts:
        compiled(_place_by_query)(part, buckets, in_order)
    return in_order


def without_repeats(anchors: Array) -> Array:
    """Several seeds may give one anchor. Of those that follow each other, the first stays."""
    is_new = np.diff(anchors["subject_position"], prepend=-1) != 0
    is_new |= np.diff(anchors["query_position"], prepend=-1) != 0
    return anchors.compress(is_new)
