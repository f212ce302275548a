"""Seeds and anchors: the first two stages of a seeded search.

A *seed* is a k-mer that a query shares with a record, exactly (`kmer_lookup`) or nearly
(`neighbours`). If its extension without gaps scores enough, a cell within that stretch becomes an
*anchor*, from which `hsps` extends with gaps.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.seeds.extension import Reach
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
