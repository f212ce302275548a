"""A read alone gets its simplest account. The other reads of its sample may rule that one out.

Both cases are tandem duplications, whose junction leads back along the reference. On a circle that
is also the way forward across all the rest, and for a whole record it is the way across the origin.
"""

import itertools
from collections.abc import Iterator, Sequence

from neoalign.comparison import spans
from neoalign.comparison.placement.whole import meet_at_the_origin
from neoalign.comparison.results import Basis, Read, Stretch
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.accounting import accounted_for
from neoalign.comparison.variants.differences import (
    Annotator,
    Difference,
    junction_of,
    what_differs,
)
from neoalign.comparison.variants.junctions import Breakend
from neoalign.core.alignment import Alignment, context_of

_MOST_OF_A_CIRCLE = 0.5
"""A shorter deletion is a simpler account than a duplication of all the rest."""
_SURE_STRETCH = 20
"""So many bases of another read are no chance match, and no stray end."""


def _has_a_flank(read: Read, id: str) -> bool:
    """Whether it runs on beyond an end of the record, which is then no circle."""
    flanks = [each.end - each.start for each in read.unread if each.reason == "beyond the end"]
    return max(flanks, default=0) >= _SURE_STRETCH and read.parts[0].id1 == id


def _joins_of_copies(parts: Sequence[Alignment]) -> Iterator[Difference]:
    """Where a query goes from a record's end on to its start."""
    for left, right in itertools.permutations(range(len(parts)), 2):
        if meet_at_the_origin(parts[left], parts[right]):
            first, second = sorted((left, right), key=lambda number: parts[number].start2)
            yield junction_of(parts, first, second)


def _on_a_line(basis: Basis, annotator: Annotator, read: Read, reads: Sequence[Read]) -> Read:
    junctions = list(_joins_of_copies(read.parts))
    if not junctions:
        return read
    line = accounted_for(basis, annotator, read, None)
    if not any(_has_a_flank(each, junctions[0].reference) for each in (line, *reads)):
        return read
    differences = [*line.differences, *annotator.finished(junctions)]
    return line._replace(differences=tuple(sorted(differences, key=what_differs)))


def _deleted_spans(deletion: Difference, size: int) -> list[Span]:
    return spans.on_one_turn(deletion.position, deletion.position + len(deletion.ref), size, True)


def _is_read_elsewhere(read: Read, deletion: Difference, size: int, reads: Sequence[Read]) -> bool:
    """Whether a loss of most of a circle has bases that another read shows to be there."""
    if len(deletion.ref) <= _MOST_OF_A_CIRCLE * size:
        return False
    parts = (part for other in reads if other is not read for part in other.parts)
    paired: list[Span] = []
    for part in parts:
        if part.id1 == deletion.reference:
            paired += spans.on_reference(part, [(part.start2, part.end2)])
    unread = spans.without(_deleted_spans(deletion, size), paired)
    return len(deletion.ref) - spans.total_length(unread) >= _SURE_STRETCH


def _as_a_junction(deletion: Difference, size: int) -> Difference:
    leaving = Breakend(deletion.reference, (deletion.position - 1) % size, "left")
    entering = Breakend(deletion.reference, (deletion.position + len(deletion.ref)) % size, "right")
    return deletion._replace(
        position=leaving.position, ref="", kind="junction", breakends=(leaving, entering)
    )


def _on_a_circle(annotator: Annotator, read: Read, reads: Sequence[Read]) -> Read:
    size = len(context_of(read.parts[0]).text1)
    losses = (each for each in read.differences if each.kind in ("deletion", "replacement"))
    deletion = next((each for each in losses if _is_read_elsewhere(read, each, size, reads)), None)
    if deletion is None:
        return read
    # It seemed to go round more than once only by way of the deletion.
    kept = [each for each in read.differences if each is not deletion and each.kind != "multimer"]
    differences = kept + annotator.finished([_as_a_junction(deletion, size)])
    left = spans.without(read.covered_on(deletion.reference), _deleted_spans(deletion, size))
    return read._replace(
        differences=tuple(sorted(differences, key=what_differs)),
        covered=tuple(Stretch(deletion.reference, start, end) for start, end in left),
    )


def reconciled(basis: Basis, annotator: Annotator, reads: Sequence[Read]) -> Iterator[Read]:
    """The reads of one sample, each with the account that the others allow."""
    for read in reads:
        ids = {part.id1 for part in read.parts}
        if read.is_whole or len(ids) != 1 or len(reads) == 1:
            yield read
        elif ids <= basis.circles:
            yield _on_a_circle(annotator, read, reads)
        else:
            yield _on_a_line(basis, annotator, read, reads)
