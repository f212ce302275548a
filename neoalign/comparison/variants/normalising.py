"""From a piece's edits as they were aligned to those that a biologist would list.

Gaps go as far left as they can, letters that may be the same are no edit, and a stretch that is
no longer alike is one replacement.
"""

import functools
from collections.abc import Iterator

from neoalign.comparison.variants.pieces import Edit, Piece
from neoalign.core.nucleotides import IUPAC

# A score's fall is measured by blastn's scheme, but a long gap costs no more than a short one.
_MATCH_REWARD = 2
_MISMATCH_COST = 3
_GAP_OPEN_COST = 5
_GAP_EXTEND_COST = 2
_MOST_CHARGED_GAP_BASES = 8

FAR_FALL = 45
"""The score only falls where under 60% of the bases match, and seldom so far between relatives."""
_LONG_GAP = 50
_LONG_GAP_COST = 30
"""Two such gaps with only chance matches between them make a far fall."""
_CHANCE_MATCHES = 8
"""Fewer matching bases do not set an edit apart from the replacement beside it."""


@functools.cache
def _may_be_equal(old: str, new: str) -> bool:
    old = old.upper()
    new = new.upper()
    return not IUPAC.get(old, frozenset(old)).isdisjoint(IUPAC.get(new, new))


def _whole_gaps(edits: list[Edit]) -> list[Edit]:
    """Gaps that touch are one edit: an insertion and a deletion, or two halves at an origin."""
    whole: list[Edit] = []
    for edit in edits:
        touches = bool(whole) and whole[-1].end1 == edit.start1
        if touches and not (whole[-1].is_substitution or edit.is_substitution):
            whole[-1] = whole[-1].through(edit)
        else:
            whole.append(edit)
    return whole


def _slid_left(piece: Piece, gap: Edit, floor: int) -> Edit:
    """A gap can move over a base that is the same as its own last one."""
    bases = piece.matches_before(gap.end1, gap.end2, gap.start1 - floor)
    return gap.moved(-bases, -bases) if bases else gap


def _simpler_together(piece: Piece, first: Edit, second: Edit) -> bool:
    """For edits that touch. A substitution stays apart from a gap, unless a gap explains both."""
    if first.is_substitution == second.is_substitution:
        return not first.is_substitution
    both = piece.narrowed(first.through(second))
    return both is None or both.is_gap


def _normalised(piece: Piece, edits: list[Edit], start: int) -> list[Edit]:
    """No gap moves to before `start`."""
    done: list[Edit] = []
    for given in edits:
        if given.is_substitution and not (done and done[-1].end1 == given.start1):
            done.append(given)
            continue
        edit = given if given.is_substitution else piece.narrowed(given)
        while edit is not None:
            if edit.is_gap:
                edit = _slid_left(piece, edit, floor=done[-1].end1 if done else start)
            touches = bool(done) and done[-1].end1 == edit.start1
            if not (touches and _simpler_together(piece, done[-1], edit)):
                done.append(edit)
                break
            edit = piece.narrowed(done.pop().through(edit))
    return done


def _known(piece: Piece, edits: list[Edit]) -> Iterator[Edit]:
    """Without those whose letters may be the same, as N and any base may."""
    text1, text2 = piece.context.text1, piece.context.text2
    size = len(text1)
    for edit in edits:
        start1, end1, start2, end2, _ = edit
        may_be_equal = (
            end1 - start1 == end2 - start2
            and _may_be_equal(text1[start1 % size], text2[start2])  # which rules out nearly all
            and all(map(_may_be_equal, piece.reference_letters(start1, end1), text2[start2:end2]))
        )
        if not may_be_equal:
            yield edit


def _cost(edit: Edit) -> int:
    lost = edit.end1 - edit.start1
    added = edit.end2 - edit.start2
    if lost == 1 == added:
        return _MISMATCH_COST
    if min(lost, added) >= _MOST_CHARGED_GAP_BASES:  # a replacement already
        return FAR_FALL
    if max(lost, added) >= _LONG_GAP:
        return _LONG_GAP_COST
    charged = min(lost, _MOST_CHARGED_GAP_BASES) + min(added, _MOST_CHARGED_GAP_BASES)
    return _GAP_OPEN_COST + _GAP_EXTEND_COST * charged


def deepest_fall(edits: list[Edit]) -> int:
    """The most that the score falls anywhere, as it does across an inversion."""
    fall = deepest = previous_end = 0
    for edit in edits:
        fall = max(fall - _MATCH_REWARD * (edit.start1 - previous_end), 0) + _cost(edit)
        deepest = max(deepest, fall)
        previous_end = edit.end1
    return deepest


def _falls(edits: list[Edit]) -> Iterator[range]:
    """The runs of edits over which the score falls far. Each ends where the score is lowest."""
    first = last = 0
    fall = deepest = 0
    previous_end = edits[0].start1
    for number, edit in enumerate(edits):
        fall -= _MATCH_REWARD * (edit.start1 - previous_end)
        if fall <= 0 or deepest - fall >= FAR_FALL:
            if deepest >= FAR_FALL:
                yield range(first, last + 1)
            first = number
            fall = deepest = 0
        fall += _cost(edit)
        if fall > deepest:
            deepest = fall
            last = number
        previous_end = edit.end1
    if deepest >= FAR_FALL:
        yield range(first, last + 1)


def _with_replacements(edits: list[Edit]) -> list[Edit]:
    """Each far fall becomes one edit, with the edits that only chance matches part from it."""
    merged: list[Edit] = []
    taken = 0
    for fall in _falls(edits):
        if fall.stop <= taken:
            continue
        first = max(fall.start, taken)
        merged += edits[taken:first]
        whole = functools.reduce(Edit.through, edits[first : fall.stop])
        taken = fall.stop
        while merged and whole.start1 - merged[-1].end1 < _CHANCE_MATCHES:
            whole = merged.pop().through(whole)
        while taken < len(edits) and edits[taken].start1 - whole.end1 < _CHANCE_MATCHES:
            whole = whole.through(edits[taken])
            taken += 1
        merged.append(whole)
    return merged + edits[taken:]


def tidied(piece: Piece, dna: bool, is_inverted: bool) -> list[Edit]:
    """An inverted piece keeps its first base, or a gap there could be taken to lie outside it."""
    start = piece.start1 + 1 if is_inverted else piece.start1
    edits = _normalised(piece, _whole_gaps(piece.edits), start)
    if not dna:
        return edits
    edits = list(_known(piece, edits))
    merged = _with_replacements(edits) if edits else []
    return edits if len(merged) == len(edits) else _normalised(piece, merged, start)
