"""Which differences rest on bases that are poor, ambiguous or unknown."""

import re

from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.comparison.variants.pieces import Edit, Piece
from neoalign.core.alignment import on_strand

_PLAIN_BASES = frozenset("ACGTU")
_UNKNOWN_RUN = re.compile("[^ACGTUacgtu]+")
_SURE_RUN = 12
"""So many good bases in a row that the reference lacks are no miscall, whatever is beside them."""
_BASES_AT_ONCE = 256
_SLIPPED_BASES = 5
_MOST_MISCALLED = 25
"""A poor stretch can gain or lose a few bases more than it has bad ones, but not without limit."""
_GAP_OF_UNKNOWN_SIZE = "N" * 10
"""Assemblers write at least so many for a gap whose length they do not know."""
_MOST_BESIDE_A_GUESS = 50
"""More bases, lost or gained beside a run of N, are not put down to its ragged edges."""


def unknown_stretches(text: str) -> list[tuple[int, int]]:
    """The spans of a query's N and other ambiguity codes, which neither differ nor surely match."""
    return [each.span() for each in _UNKNOWN_RUN.finditer(text)]


def unknown_runs(text: str) -> list[tuple[int, int]]:
    """The spans of a reference's N. Its other ambiguity codes say which bases are allowed."""
    return [each.span() for each in re.finditer("[Nn]+", text)]


def _unknown_count(letters: str) -> int:
    return sum(map(len, _UNKNOWN_RUN.findall(letters)))


class Doubts:
    """Of one query."""

    def __init__(self, text: str, quality: str | None, dna: bool) -> None:
        self._text = text
        self._scores = scores_of(quality)
        self._dna = dna

    def _are_bad(self, start: int, end: int) -> list[bool]:
        letters = self._text[start:end].upper()
        if self._dna:
            are_bad = [letter not in _PLAIN_BASES for letter in letters]
        else:
            are_bad = [letter == "X" for letter in letters]
        if self._scores is None:
            return are_bad
        are_poor = (self._scores[start:end] < POOR).tolist()
        return [is_bad or is_poor for is_bad, is_poor in zip(are_bad, are_poor, strict=True)]

    def _has_a_sure_run(self, start: int, end: int) -> bool:
        good = 0
        for first in range(start, end, _BASES_AT_ONCE):
            for is_bad in self._are_bad(first, min(first + _BASES_AT_ONCE, end)):
                good = 0 if is_bad else good + 1
                if good == _SURE_RUN:
                    return True
        return False

    def about_span(self, start: int, end: int) -> bool:
        """Of the query as it was given, with the base on each side."""
        return not self._has_a_sure_run(start, end) and any(
            self._are_bad(max(start - 1, 0), end + 1)
        )

    def about_substitution(self, old: str, new: str, position: int) -> bool:
        # In the reference, a code that allows the new base has been no difference at all.
        is_unknown = new not in _PLAIN_BASES if self._dna else "X" in (old, new)
        if is_unknown or self._scores is None:
            return is_unknown
        start = max(position - 1, 0)
        letters = self._text[start : position + 2]
        # A poor neighbour that is the same base may be this one, called twice.
        judged = zip(letters, self._are_bad(start, position + 2), strict=True)
        return any(is_bad for each, is_bad in judged if each == self._text[position])

    def about_edit(self, piece: Piece, edit: Edit) -> bool:
        """A gap could lie anywhere along its repeat, so it rests on all of that."""
        slide = 0
        if edit.is_gap:
            slide = piece.matches_from(edit.start1, edit.start2, piece.end2 - edit.end2)
        if self._dna and self._may_be_a_wrong_guess(piece, edit, slide):
            return True
        size, strand = len(self._text), piece.context.strand
        if self._has_a_sure_run(*on_strand(edit.start2, edit.end2, size, strand)):
            return False
        start, end = on_strand(edit.start2, edit.end2 + slide, size, strand)
        margin = len(_GAP_OF_UNKNOWN_SIZE)
        around = self._text[max(start - margin, 0) : end + margin].upper()
        if self._dna and _GAP_OF_UNKNOWN_SIZE in around:
            return True
        bad = sum(self._are_bad(max(start - 1, 0), end + 1))
        change = abs(edit.end1 - edit.start1 - (edit.end2 - edit.start2))
        return bad > 0 and change <= _SLIPPED_BASES + min(bad, _MOST_MISCALLED)

    def _may_be_a_wrong_guess(self, piece: Piece, edit: Edit, slide: int) -> bool:
        """Whether the reference's unknown bases could be all that is amiss."""
        if not self._is_at_unknown_reference(piece, edit.start1, edit.end1 + slide):
            return False
        lost = piece.reference_letters(edit.start1, edit.end1)
        if len(lost) - _unknown_count(lost) > _MOST_BESIDE_A_GUESS:
            return False
        # A scaffold's gap may hide any number of bases, but a circle has been closed.
        gained = (edit.end2 - edit.start2) - len(lost)
        return not piece.circular or gained <= _MOST_BESIDE_A_GUESS

    @staticmethod
    def _is_at_unknown_reference(piece: Piece, start: int, end: int) -> bool:
        """The length of a run of N is a guess, so a gap beside one says nothing."""
        letters = piece.reference_letters(max(start - 1, piece.start1), min(end + 1, piece.end1))
        has_unknown_side = _unknown_count(letters[:1] + letters[-1:]) > 0
        if has_unknown_side and end - start <= _SLIPPED_BASES:
            return True
        margin = len(_GAP_OF_UNKNOWN_SIZE)
        before = piece.reference_letters(max(start - margin, piece.start1), start)
        after = piece.reference_letters(end, min(end + margin, piece.end1))
        is_beside_a_gap = _GAP_OF_UNKNOWN_SIZE in (before, after)
        return is_beside_a_gap or 2 * _unknown_count(letters) > len(letters)
