"""The reads of one sample, judged together: a good base overrules a poor one.

Two good ones that conflict are both shown, and the difference counts as sure: one of the two reads
is not of the clone that it was taken for, or the clone is not one clone.
"""

import itertools
from collections.abc import Iterator, Sequence

from neoalign.comparison import spans
from neoalign.comparison.placement.quality import POOR, scores_of
from neoalign.comparison.results import Basis, Read, Stretch
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference, Identity, Kind, what_differs
from neoalign.comparison.variants.slides import Molecule, shifts_of
from neoalign.core.alignment import Variant

_LONGEST_WINDOW = 20
"""A read that matches so far into a long difference has no part of it."""
_OVERLAP = 20
"""Two reads that share so many bases within an insert have met."""
_SAME_BREAK = 20
"""What a read shows this near to its end is explained by another's difference this near to it."""


def _molecule(basis: Basis, id: str) -> Molecule:
    return Molecule(basis.record(id).sequence, id in basis.circles)


def _shifts(basis: Basis, change: Difference) -> range:
    variant = Variant(change.position, change.ref, change.alt)
    return shifts_of(_molecule(basis, change.reference), variant)


class _Witness:
    """What one read is sure of."""

    def __init__(self, basis: Basis, read: Read) -> None:
        self.read = read
        self._basis = basis
        self._texts = {record.id: record.sequence for record in basis.records}
        scores = scores_of(read.reading.record.quality)
        poor = [] if scores is None else spans.spans_where(scores < POOR)
        holes: dict[str, list[Span]] = {}
        for part in read.parts:
            holes.setdefault(part.id1, []).extend(spans.on_reference(part, poor))
        for each in read.differences:
            holes.setdefault(each.reference, []).extend(self._reach_of(each))
        self._matched: dict[str, list[Span]] = {}
        for id, own_holes in holes.items():
            self._matched[id] = spans.without(read.covered_on(id), own_holes)

    def _wrapped(self, id: str, start: int, end: int) -> list[Span]:
        return spans.on_one_turn(start, end, len(self._texts[id]), id in self._basis.circles)

    def _reach_of(self, difference: Difference) -> list[Span]:
        end = difference.position + max(len(difference.ref), 1)
        # A read that breaks off may have matched a few bases of what follows by chance.
        margin = _SAME_BREAK if difference.kind in ("unaligned", "junction") else 0
        return self._wrapped(difference.reference, difference.position - margin, end + margin)

    def matches(self, id: str, window: Sequence[Span]) -> bool:
        return id in self._matched and not spans.without(window, self._matched[id])


def _window_of(basis: Basis, difference: Difference) -> list[Span]:
    """What a read must match to rule a difference out. A gap could lie all along its repeat."""
    start = difference.position
    if len(difference.ref) == len(difference.alt) == 1:
        return [(start, start + 1)]
    length = min(len(difference.ref), _LONGEST_WINDOW)
    if difference.kind in ("insertion", "deletion"):
        length += _shifts(basis, difference)[-1]
    molecule = _molecule(basis, difference.reference)
    return spans.on_one_turn(start - 1, start + length + 1, molecule.size, molecule.is_circle)


def _deniers(basis: Basis, difference: Difference, witnesses: Sequence[_Witness]) -> list[str]:
    """The ids of the reads that rule it out."""
    has_no_place = difference.kind in ("multimer", "unrelated read")
    if has_no_place:
        return []
    if difference.kind == "junction" and not difference.doubtful:
        return []  # the other copy of a duplication runs straight on
    window = _window_of(basis, difference)
    return sorted(each.read.id for each in witnesses if each.matches(difference.reference, window))


def _is_cut_short(read: Read, difference: Difference) -> bool:
    """Whether the read ends too soon after a difference to show what it is."""
    if difference.kind in ("unaligned", "junction"):
        return True
    before = difference.query_start - read.reading.start
    after = read.reading.end - difference.query_end
    return not read.is_whole and min(before, after) < _SAME_BREAK


def _ends_of(basis: Basis, change: Difference) -> list[Stretch]:
    """Where it leaves the reference, and where it comes back. A gap's ends can slide."""
    if change.breakends:
        return [
            Stretch(each.reference, each.position, each.position + 1) for each in change.breakends
        ]
    shifts = _shifts(basis, change)
    ends = change.position, change.position + len(change.ref)
    return [Stretch(change.reference, end + shifts.start, end + shifts.stop) for end in ends]


def _is_near(basis: Basis, difference: Difference, stretch: Stretch) -> bool:
    if stretch.reference != difference.reference:
        return False
    first = stretch.start - _SAME_BREAK
    offset = _molecule(basis, stretch.reference).wrapped(difference.position - first)
    return 0 <= offset < stretch.end + _SAME_BREAK - first


def _is_explained(basis: Basis, doubted: Difference, others: Sequence[Difference]) -> bool:
    """Whether another read has gone right through the change in which this one ends."""
    for other in others:
        is_own = other.query == doubted.query and doubted.kind != "unaligned"
        are_junctions = other.kind == doubted.kind == "junction"
        if other.kind == "substitution" or other.doubtful or is_own or are_junctions:
            continue
        if any(_is_near(basis, doubted, end) for end in _ends_of(basis, other)):
            return what_differs(other) != what_differs(doubted)
    return False


def _bridged(left: Difference, right: Difference, text: str) -> Difference | None:
    """One change, if two reads run into it from its two sides and overlap within it."""
    if left.doubtful or right.doubtful or left.reference != right.reference:
        return None
    place = right.alt.find(left.alt[-_OVERLAP:])
    repeated = left.position - right.position
    if len(left.alt) < _OVERLAP or place < 0 or repeated > _SAME_BREAK:
        return None
    alt = text[right.position : left.position].upper() + left.alt + right.alt[place + _OVERLAP :]
    ref = text[left.position : right.position].upper()
    position = min(left.position, right.position)
    kind: Kind = "replacement" if ref else "insertion"
    return left._replace(position=position, ref=ref, alt=alt, kind=kind)


def _goes_right(read: Read, overhang: Difference) -> bool:
    (part,) = (read.parts[number] for number in overhang.parts)
    return (overhang.query_start >= part.end2) == (part.strand == "+")


def _bridges(basis: Basis, reads: Sequence[Read]) -> list[Difference]:
    texts = {record.id: record.sequence for record in basis.records}
    lefts: list[Difference] = []
    rights: list[Difference] = []
    for read in reads:
        for each in read.differences:
            if each.kind == "unaligned" and not read.is_whole:
                (lefts if _goes_right(read, each) else rights).append(each)
    found = (_bridged(*pair, texts[pair[0].reference]) for pair in itertools.product(lefts, rights))
    return [each for each in found if each]


def _unplaced(basis: Basis, read: Read) -> Difference:
    """A good read that matches nowhere, in a sample whose other reads do."""
    reading = read.reading
    letters = reading.readable.sequence.upper()
    where = basis.records[0].id, read.id, reading.start, reading.end, ()
    return Difference(0, "", letters, "unrelated read", bool(reading.mixed), *where)


def _weighed(
    basis: Basis, alike: list[Difference], witnesses: Sequence[_Witness]
) -> Iterator[Difference]:
    """One difference for all that are alike, unless it is overruled."""
    surest = min(alike, key=lambda each: (each.doubtful, each.query))
    deniers = _deniers(basis, surest, witnesses)
    if not (deniers and surest.doubtful):
        queries = sorted({each.query for each in alike})
        yield surest._replace(queries=tuple(queries), denied_by=tuple(deniers))


def _pooled(basis: Basis, reads: Sequence[Read]) -> list[Difference]:
    """The differences of all the reads, but for those that another read shows better."""
    whole = _bridges(basis, reads)
    cut_short: list[Difference] = []
    for read in reads:
        for each in read.differences:
            (cut_short if _is_cut_short(read, each) else whole).append(each)
    passed = whole + [each for each in cut_short if each.kind == "junction"]
    pooled = whole + [each for each in cut_short if not _is_explained(basis, each, passed)]
    if any(read.parts for read in reads):
        unplaced = (read for read in reads if not read.parts and not read.reading.is_failed)
        pooled += [_unplaced(basis, read) for read in unplaced]
    return pooled


def differences_of_sample(basis: Basis, reads: Sequence[Read]) -> list[Difference]:
    """Along the reference."""
    if len(reads) == 1:
        return [each._replace(queries=(each.query,)) for each in reads[0].differences]
    order = {record.id: k for k, record in enumerate(basis.records)}
    groups: dict[tuple[int, Identity, str], list[Difference]] = {}
    for each in _pooled(basis, reads):
        groups.setdefault((order[each.reference], what_differs(each), each.kind), []).append(each)
    witnesses = [_Witness(basis, read) for read in reads if read.parts]
    return [each for key in sorted(groups) for each in _weighed(basis, groups[key], witnesses)]
