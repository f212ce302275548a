"""A junction is where a query leaves the reference, to go on somewhere else."""

from typing import Literal, NamedTuple

from neoalign.comparison.variants.pieces import Piece


class Breakend(NamedTuple):
    """The last base of the reference that the query has on one side of a junction."""

    reference: str
    position: int
    side: Literal["left", "right"]
    """The side of that base on which the query follows the reference."""


class Junction(NamedTuple):
    """It is read along the reference's forward strand if it can be, or else from its higher end."""

    breakends: tuple[Breakend, Breakend]
    parts: tuple[int, int]
    is_reversed: bool
    """Whether that is against the query's own direction."""


def _end_of(piece: Piece, at_tail: bool) -> tuple[Breakend, int]:
    """With the number of its part."""
    if at_tail:
        return Breakend(piece.context.id1, (piece.end1 - 1) % piece.size, "left"), piece.last_part
    return Breakend(piece.context.id1, piece.start1 % piece.size, "right"), piece.first_part


def junction_between(first: Piece, second: Piece) -> Junction:
    leaving, first_part = _end_of(first, at_tail=first.is_forward)
    entering, second_part = _end_of(second, at_tail=not second.is_forward)
    is_reversed = leaving < entering if leaving.side == entering.side else entering.side == "left"
    if is_reversed:
        return Junction((entering, leaving), (second_part, first_part), is_reversed=True)
    return Junction((leaving, entering), (first_part, second_part), is_reversed=False)


def _grown(piece: Piece, at_tail: bool, bases: int) -> Piece:
    return piece.grown(tail=bases) if at_tail else piece.grown(head=bases)


def _reach(piece: Piece, at_tail: bool, most: int) -> int:
    if at_tail:
        return piece.matches_from(piece.end1, piece.end2, most)
    return piece.matches_before(piece.start1, piece.start2, most)


def slid_left(first: Piece, second: Piece) -> tuple[Piece, Piece]:
    """Bases that both pieces could have go to the one that puts the junction furthest left."""
    _, end = first.query_span
    start, _ = second.query_span
    if end != start:
        return first, second
    first_at_tail = first.is_forward
    second_at_tail = not second.is_forward
    first_spare = first.spare_tail if first_at_tail else first.spare_head
    second_spare = second.spare_tail if second_at_tail else second.spare_head
    onwards = _reach(first, first_at_tail, second_spare)
    back = _reach(second, second_at_tail, first_spare)
    extremes = [
        (_grown(first, first_at_tail, bases), _grown(second, second_at_tail, -bases))
        for bases in (onwards, -back)
    ]
    return min(extremes, key=lambda pair: junction_between(*pair).breakends)
