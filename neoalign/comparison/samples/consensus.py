"""A sample's sequence: the reference where the sample covers it, with its differences applied."""

import bisect
from collections.abc import Iterator, Sequence

from neoalign.comparison import spans
from neoalign.comparison.samples.walks import walked
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.core.nucleotides import ambiguity_code, reverse_complement
from neoalign.core.record import Record
from neoalign.core.variants import Variant

_APPLIED = (
    "substitution",
    "insertion",
    "deletion",
    "replacement",
    "intron",
    "unaligned",
    "heterozygous base",
    "heterozygous insertion",
    "heterozygous deletion",
)


def is_rearranged(differences: Sequence[Difference]) -> bool:
    return any(each.kind in ("junction", "multimer") for each in differences)


def _extent(covered: Sequence[Span], size: int, is_circle: bool) -> Span:
    """All but the largest stretch that is not covered. On a circle it may pass the origin."""
    (start, _), (_, end) = covered[0], covered[-1]
    holes = spans.without([(start, end)], covered)
    if is_circle and holes:
        hole_start, hole_end = max(holes, key=lambda hole: hole[1] - hole[0])
        if size - (end - start) and hole_end - hole_start <= size - (end - start):
            return start, end
        return hole_end, size + hole_start
    return start, end


def _on_one_turn(change: Variant, size: int) -> Iterator[Variant]:
    position, old, new = change
    yield Variant(position, old[: size - position], new)
    if position + len(old) > size:
        yield Variant(0, old[size - position :], "")


class _Edited:
    """A record with some changes made, of which any span can be read."""

    def __init__(self, text: str, changes: Sequence[Variant]) -> None:
        self._text = text
        self._changes = sorted(each for own in changes for each in _on_one_turn(own, len(text)))

    def _within(self, start: int, end: int, is_last: bool) -> str:
        pieces = []
        first = bisect.bisect_left(self._changes, (start,))
        for position, old, new in self._changes[first : bisect.bisect(self._changes, (end + 1,))]:
            if start <= position < end or (position == end and is_last and not old):
                pieces += [self._text[start:position], new]
                start = position + len(old)
        return "".join(pieces) + self._text[start:end]

    def letters(self, start: int, end: int, is_last: bool = False) -> str:
        """The span may pass the origin. Only the last span has the insertion at its end."""
        size = len(self._text)
        if end <= size:
            return self._within(start, end, is_last)
        return self._within(start, size, False) + self._within(0, end - size, is_last)


def _masked(record: Record, covered: Sequence[Span], unknown: str) -> str:
    pieces = []
    done = 0
    for start, end in covered:
        pieces += [unknown * (start - done), record.sequence[start:end].upper()]
        done = end
    return "".join(pieces).ljust(len(record), unknown)


def _with_inversions(text: str, differences: Sequence[Difference]) -> list[Variant]:
    """Each inversion becomes a replacement, which takes in the changes within it."""
    outer = [Variant(*each[:3]) for each in differences if each.kind in _APPLIED]
    for inversion in (each for each in differences if each.kind == "inversion"):
        start, length = inversion.position, len(inversion.ref)
        inner = [each for each in outer if 0 < (each.position - start) % len(text) < length]
        inner += [each for each in outer if each.position == start and each.reference]
        letters = _Edited(text, inner).letters(start, start + length)
        outer = [each for each in outer if each not in inner]
        outer.append(Variant(start, inversion.ref, reverse_complement(letters)))
    return outer


def standing(differences: Sequence[Difference], dna: bool) -> Iterator[Difference]:
    """Of several reads: the sure ones that most molecules have. An even split is both bases."""
    for each in differences:
        if each.doubtful:
            continue
        if each.fraction > 1 / 2 or each.kind == "heterozygous base":
            yield each
        elif each.kind == "substitution" and each.fraction == 1 / 2:
            yield each._replace(alt=ambiguity_code(each.ref, each.alt) if dna else "X")


def consensus_of(
    record: Record,
    covered: Sequence[Span],
    differences: Sequence[Difference],
    is_circle: bool,
    unknown: str,
    extent: Span | None = None,
) -> str | None:
    """None if its junctions leave no way through all that is covered."""
    own = [each for each in differences if each.reference == record.id]
    junctions = [
        each
        for each in differences
        if any(end.reference == record.id for end in each.breakends) and each.kind == "junction"
    ]
    text = _masked(record, covered, unknown)
    edited = _Edited(text, _with_inversions(text, own))
    if junctions:
        letters = walked(edited.letters, junctions, covered, len(record), is_circle)
        return letters and letters.strip(unknown)
    start, end = extent or _extent(covered, len(record), is_circle)
    letters = edited.letters(start, end, is_last=end - start < len(record) or not is_circle)
    further_copies = sum(len(each.alt) for each in own if each.kind == "multimer")
    return letters * (1 + further_copies // len(record))
