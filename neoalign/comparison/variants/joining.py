"""Makes one piece of the parts of a query that continue each other."""

import functools
from collections.abc import Callable

from neoalign.comparison.variants.pieces import Edit, Piece, along_the_reference, share_a_strand

LONGEST_DELETION = 1_000_000
"""Parts that are further apart on the reference are only said to be joined."""
_LONGEST_OVERLAP = 100
"""An insertion may repeat so many bases of the reference, as a transposon does its target site."""


def _one_piece(left: Piece, right: Piece) -> Piece:
    between = []
    if left.end1 < right.start1 or left.end2 < right.start2:
        parts = (left.last_part, right.first_part)
        between.append(Edit(left.end1, right.start1, left.end2, right.start2, parts))
    edits = [*left.edits, *between, *right.edits]
    return left._replace(end1=right.end1, end2=right.end2, edits=edits, last_part=right.last_part)


def _across_the_origin(left: Piece, right: Piece) -> Piece | None:
    """A query that runs from a record's last base on to its first shows it to be a circle."""
    if left.end1 % left.size or right.start1:
        return None
    return _one_piece(left, right.turned_to(left.end1))._replace(circular=True)


def _lies_in(piece: Piece, hole_start: int, hole_length: int) -> bool:
    middle = (piece.start1 + piece.end1) // 2
    return (middle - hole_start) % piece.size < hole_length


def _across_a_hole(pieces: list[Piece], left: Piece, right: Piece) -> Piece | None:
    """The bases in the hole are not deleted if the query has them somewhere else."""
    if left.circular:
        right = right.turned_to(left.end1 - _LONGEST_OVERLAP)
    hole = right.start1 - left.end1
    if not -_LONGEST_OVERLAP <= hole <= LONGEST_DELETION:
        return None
    laps_itself = right.end1 - left.start1 > left.size + _LONGEST_OVERLAP
    if laps_itself and hole > _LONGEST_OVERLAP:
        return None
    on_record = (each for each in pieces if each.context.id1 == left.context.id1)
    if any(_lies_in(each, left.end1, hole) for each in on_record):
        return None
    if hole < 0:
        right = right.starting_at(left.end1)
    return _one_piece(left, right) if right.start1 < right.end1 else None


def _joined_by(join: Callable[[Piece, Piece], Piece | None], pieces: list[Piece]) -> list[Piece]:
    joined = pieces[:1]
    for piece in pieces[1:]:
        left, right = along_the_reference(joined[-1], piece)
        may_join = share_a_strand(left, right) and left.end2 <= right.start2
        if may_join and (both := join(left, right)):
            joined[-1] = both
        else:
            joined.append(piece)
    return joined


def joined(pieces: list[Piece]) -> list[Piece]:
    """Along the query. What lay between two parts becomes an edit."""
    pieces = _joined_by(_across_the_origin, sorted(pieces, key=lambda each: each.query_span))
    circles = {each.context.id1 for each in pieces if each.circular}
    pieces = [each._replace(circular=each.context.id1 in circles) for each in pieces]
    return _joined_by(functools.partial(_across_a_hole, pieces), pieces)
