"""A sample's sequence: the reference where the sample covers it, with its differences applied."""

from collections.abc import Sequence

from neoalign.comparison import spans
from neoalign.comparison.results import Basis, Read
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.core.nucleotides import IUPAC, reverse_complement
from neoalign.core.record import Record

_APPLIED = ("substitution", "insertion", "deletion", "replacement", "intron", "unaligned")
_REARRANGING = ("junction", "multimer")
_CODE_OF = {bases: code for code, bases in reversed(IUPAC.items())}


def ambiguity_code(*letters: str) -> str:
    """The IUPAC code for all of these."""
    return _CODE_OF[frozenset().union(*(IUPAC.get(each, IUPAC["N"]) for each in letters))]


def _own_bases(read: Read) -> str:
    letters = read.reading.readable.sequence.upper()
    parts = read.parts
    return reverse_complement(letters) if parts and parts[0].strand == "-" else letters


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


def _letters_for(difference: Difference, dna: bool) -> str:
    """Where good reads conflict over a base, it is both."""
    if difference.denied_by and difference.kind == "substitution":
        return ambiguity_code(difference.ref, difference.alt) if dna else "X"
    return difference.alt


def _applied(
    record: Record, covered: Sequence[Span], extent: Span, changes: Sequence[Difference], dna: bool
) -> str:
    size = len(record)
    start, end = extent
    unknown = "N" if dna else "X"
    slots = [unknown] * (end - start)
    for first, last in covered:
        offset = (first - start) % size
        slots[offset : offset + last - first] = record.sequence[first:last].upper()
    inserted: dict[int, str] = {}
    # Sure differences come last, so that they stand where two overlap.
    for each in sorted(changes, key=lambda each: (not each.doubtful, len(each.alt))):
        offset = (each.position - start) % size
        if each.position == end:
            offset = end - start
        if not each.ref:
            inserted[offset] = each.alt
        for k in range(len(each.ref)):
            if (offset + k) % size < len(slots):
                slots[(offset + k) % size] = "" if k else _letters_for(each, dna)
    slots.append("")
    for offset, letters in inserted.items():
        if offset < len(slots):
            slots[offset] = letters + slots[offset]
    return "".join(slots)


def _with_inversions(changes: Sequence[Difference], record: Record) -> list[Difference]:
    """Each inversion becomes a replacement, which takes in the changes within it."""
    changes = [each for each in changes if each.kind == "substitution" or not each.denied_by]
    outer = [each for each in changes if each.kind in _APPLIED or each.kind == "heterozygous base"]
    size = len(record)
    for inversion in (each for each in changes if each.kind == "inversion"):
        start, length = inversion.position, len(inversion.ref)
        inner = [each for each in outer if 0 < (each.position - start) % size < length]
        inner += [each for each in outer if each.position == start and each.ref]
        covered = spans.on_one_turn(start, start + length, size, True)
        letters = _applied(record, covered, (start, start + length), inner, dna=True)
        outer = [each for each in outer if each not in inner]
        outer.append(inversion._replace(alt=reverse_complement(letters)))
    return outer


def is_rearranged(differences: Sequence[Difference]) -> bool:
    """Reads do not say how such pieces follow each other, so they are not put together."""
    return any(each.kind in _REARRANGING for each in differences)


def consensus_of(
    basis: Basis,
    reads: Sequence[Read],
    differences: Sequence[Difference],
    covered: dict[str, list[Span]],
) -> str:
    """Of the record that is covered most. A read that is rearranged stands as it is."""
    usable = [read for read in reads if not read.reading.is_failed]
    if not usable:
        return ""
    if is_rearranged(differences):
        usable = [read for read in usable if is_rearranged(read.differences)]
    longest = max(usable, key=lambda read: (bool(read.parts), len(read.reading.readable), read.id))
    has_more = any(each.reason == "beyond the end" for each in longest.unread)
    has_more |= any(each.kind == "unaligned" for each in differences)
    is_lone = len(usable) == 1 and (has_more or not longest.is_whole)
    if is_lone or is_rearranged(differences) or not any(covered.values()):
        return _own_bases(longest)
    record = max(basis.records, key=lambda each: spans.total_length(covered.get(each.id, ())))
    own = covered[record.id]
    extent = (0, len(record))
    if not longest.is_whole:
        extent = _extent(own, len(record), record.id in basis.circles)
    changes = _with_inversions(
        [each for each in differences if each.reference == record.id], record
    )
    return _applied(record, own, extent, changes, basis.dna)
