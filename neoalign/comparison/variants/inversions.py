"""An inversion is a piece on the other strand, between two that continue each other.

    reference   left ------>  s ------> e  ------> right
    query       left ------>  e <------ s  ------> right

Its breakpoints can slide along inverted repeats, each on its own. So the inverted piece is first
made as wide as it can be, and then as narrow, which gives one answer wherever the parts had ended.
What is left over on either side becomes an edit of the neighbour.
"""

from typing import NamedTuple

from neoalign.comparison.variants.pieces import (
    Edit,
    Piece,
    along_the_reference,
    edits_in,
    share_a_strand,
)
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.scoring import Scoring

SHORTEST_INVERSION = 10
"""Fewer bases, once the inverted repeats are off, show nothing."""
_SURE_REPEAT = 8
"""Chance makes an inverted repeat of so many bases once in 65,000 tries."""
_MOST_RAGGED = 1000
"""The bases that may be lost or gained beside an inversion, or its own length if that is more."""
_ALIGNED_FLANKS = range(30, 20_000)
_FLANK_LENGTH_RATIO = 0.9
"""A flank of such a length in both sequences may be a copy of the repeat with a few changes."""


class Trio(NamedTuple):
    first: Piece
    inverted: Piece
    last: Piece


def _on_other_strand(piece: Piece) -> tuple[int, int]:
    """The inverted piece's span of the query, as its neighbours count."""
    length = len(piece.context.text2)
    return length - piece.end2, length - piece.start2


def _widest(left: Piece, middle: Piece, right: Piece) -> Trio:
    start2, end2 = _on_other_strand(middle)
    free_before = start2 - left.end2
    free_after = right.start2 - end2
    tail = middle.matches_from(middle.end1, middle.end2, free_before + left.spare_tail)
    head = middle.matches_before(middle.start1, middle.start2, free_after + right.spare_head)
    left = left.grown(tail=min(free_before - tail, 0))
    right = right.grown(head=min(free_after - head, 0))
    return Trio(left, middle.grown(head, tail), right)


def _repeat_length(piece: Piece, start: int, end: int) -> int:
    """How many bases at each end of this span of the reference stay the same when it is turned."""
    letters = piece.reference_letters(start, max(start, end))
    turned = reverse_complement(letters)
    length = 0
    while length < len(letters) and letters[length] == turned[length]:
        length += 1
    return length


def _narrowest(left: Piece, middle: Piece, right: Piece) -> Piece:
    start = max(middle.start1, left.end1)
    end = min(middle.end1, right.start1)
    lost_before = start - left.end1
    lost_after = right.start1 - end
    start2, end2 = _on_other_strand(middle)
    is_all_aligned = (left.end2, right.start2) == (start2, end2)
    if is_all_aligned and lost_before and lost_after:
        # A neighbour may take one of the two back, and leave one gap.
        unaligned = right.start2 - left.end2
        if (
            right.matches_before(right.start1, right.start2, min(lost_after, unaligned))
            == lost_after
        ):
            start += lost_after
        elif left.matches_from(left.end1, left.end2, min(lost_before, unaligned)) == lost_before:
            end -= lost_before
    repeat = _repeat_length(middle, start, end)
    # A changed base in the repeat may have been left unaligned, which would hide the symmetry.
    even_start = max(middle.start1, left.end1 + start2 - left.end2)
    even_end = min(middle.end1, right.start1 - (right.start2 - end2))
    even_repeat = _repeat_length(middle, even_start, even_end)
    if even_repeat >= repeat + _SURE_REPEAT:
        start, end, repeat = even_start, even_end, even_repeat
    return middle.starting_at(start + repeat).ending_at(end - repeat)


def _flank_edits(piece: Piece, flank: Edit) -> list[Edit]:
    edit = piece.narrowed(flank)
    if edit is None:
        return []
    old = piece.reference_letters(edit.start1, edit.end1)
    new = piece.query_letters(edit.start2, edit.end2)
    shorter, longer = sorted([len(old), len(new)])
    if shorter not in _ALIGNED_FLANKS or shorter < _FLANK_LENGTH_RATIO * longer:
        return [edit]
    from neoalign.pairwise.pair import align  # seldom needed, and slow to import

    cigar = align(old, new, Scoring.preset("blastn"), threads=1).cigar
    return edits_in(cigar, edit.start1, edit.start2, edit.parts)


def _closed_up(left: Piece, middle: Piece, right: Piece) -> tuple[Piece, Piece]:
    """The neighbours, drawn right up to the inverted piece."""
    start2, end2 = _on_other_strand(middle)
    before = Edit(left.end1, middle.start1, left.end2, start2, (left.last_part, middle.last_part))
    after = Edit(
        middle.end1, right.start1, end2, right.start2, (right.first_part, middle.first_part)
    )
    left_edits = left.edits + _flank_edits(left, before)
    right_edits = _flank_edits(right, after) + right.edits
    return (
        left._replace(end1=middle.start1, end2=start2, edits=left_edits),
        right._replace(start1=middle.end1, start2=end2, edits=right_edits),
    )


def as_inversion(before: Piece, middle: Piece, after: Piece) -> Trio | None:
    """Three neighbours on the query, fitted end to end on the reference, if they are one."""
    is_turned = middle.context.id1 == before.context.id1 and middle.is_forward != before.is_forward
    if not (is_turned and share_a_strand(before, after)):
        return None
    left, right = along_the_reference(before, after)
    if left.circular:
        right = right.turned_to(left.end1)
        middle = middle.turned_to(left.end1 - (middle.end1 - middle.start1))
    hole = right.start1 - left.end1
    lost = hole - (right.start2 - left.end2)
    is_in_hole = left.end1 < middle.end1 and middle.start1 < right.start1
    if hole <= 0 or not is_in_hole or abs(lost) > max(_MOST_RAGGED, middle.end1 - middle.start1):
        return None
    if middle.start1 < left.start1 - _MOST_RAGGED or middle.end1 > right.end1 + _MOST_RAGGED:
        return None  # it is the neighbours that are out of place
    left, middle, right = _widest(left, middle, right)
    middle = _narrowest(left, middle, right)
    if middle.end1 - middle.start1 < SHORTEST_INVERSION:
        return None
    before, after = along_the_reference(*_closed_up(left, middle, right))
    return Trio(before, middle, after)
