"""A whole plasmid against its insert alone: the rest of it is the vector, and is no difference.

Such a molecule is cut in the middle of its vector. It is then a line with the insert inside, where
a lost end, a further copy or a turned one shows as it would in any other query.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from neoalign.core.alignment import Alignment, context_of, on_strand, path_of
from neoalign.core.cigar import runs_of

_SURE_MATCH = 16
"""A shorter run of matches may lie in the vector by chance."""
_SURE_SHARE = 0.25
"""Of an insert that is too short to have such a run beside a difference, as a guide RNA is."""
_MOST_LOST = 0.5
"""Of the record. Two matches with more of it beyond them are not the insert's ends."""


class _Match(NamedTuple):
    start: int
    end: int
    """In the query."""
    before: int
    after: int
    """The bases that the record has beyond each of those ends."""
    size: int
    """Of the record."""


class _Gap(NamedTuple):
    """A stretch of the query between two matches."""

    lost: int
    """The bases of the record that would have gone on into it, from either side."""
    middle: int


def _sure_matches(part: Alignment) -> Iterator[_Match]:
    context = context_of(part)
    path = path_of(part)
    size = len(context.text1)
    shortest = min(_SURE_MATCH, _SURE_SHARE * size)
    i, j = path.start1, path.start2
    for length, operation in runs_of(part.cigar):
        if operation == "=" and length >= shortest:
            start, end = on_strand(j, j + length, len(context.text2), part.strand)
            left, right = i, size - (i + length)
            before, after = (left, right) if part.strand == "+" else (right, left)
            yield _Match(start, end, before, after, size)
        i += 0 if operation == "I" else length
        j += 0 if operation == "D" else length


def middle_of_the_vector(parts: Sequence[Alignment], length: int) -> int | None:
    """In a circular query of this length, if it has one.

    A vector is longer than the record, and lies between the record's ends.
    """
    matches = sorted(match for part in parts for match in _sure_matches(part))
    gaps = []
    for first, second in zip(matches, matches[1:] + matches[:1], strict=True):
        bases = (second.start - first.end) % length
        lost = first.after + second.before
        if bases > max(first.size, second.size) and lost <= _MOST_LOST * first.size:
            gaps.append(_Gap(lost, middle=(first.end + bases // 2) % length))
    return min(gaps).middle if gaps else None
