"""From an allele's letters to differences, in just the words that one read of it would get."""

from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison.placement.topology import LEFT, End, Topology
from neoalign.comparison.variants.differences import Difference, differences_along
from neoalign.comparison.variants.inversions import SHORTEST_INVERSION
from neoalign.comparison.variants.pieces import Edit, Piece, edits_in
from neoalign.comparison.variants.slides import shared_head
from neoalign.core.alignment import Context, Strand, on_strand
from neoalign.core.modes import Mode
from neoalign.core.scoring import Scoring
from neoalign.pairwise.pair import align

_SCORINGS = {True: Scoring.preset("blastn"), False: Scoring.preset("blastp")}
"""By whether it is DNA."""
_MOST_ALIGNED_CELLS = 1e9
"""A second's work. Two stretches that are longer, and were not mapped to each other, are unlike."""


class Allele(NamedTuple):
    """`letters` stand in the place of a span of a record, which may pass a circle's origin."""

    record: int
    start: int
    end: int
    letters: str
    quality: str | None = None


class Leg(NamedTuple):
    """A stretch of a record that a molecule follows, and the letters that it has before that."""

    entry: End
    length: int
    before: str = ""


def _piece(
    topology: Topology, record: int, text: str, strand: Strand, quality: str | None = None
) -> Piece:
    """Of a molecule, with no span as yet."""
    reference = topology.records[record]
    aligned = text if strand == "+" else topology.turned(text)
    scoring = _SCORINGS[topology.dna]
    context = Context(
        reference.id, "", reference.sequence, aligned, strand, text, quality, scoring, Mode()
    )
    return Piece(context, record in topology.circles, 0, 0, 0, 0, [], 0, 0)


def _changed_middle(allele: Allele, old: str) -> Edit:
    new = allele.letters
    tail = shared_head(old[::-1], new[::-1])
    head = shared_head(old[: len(old) - tail], new[: len(new) - tail])
    return Edit(allele.start + head, allele.end - tail, head, len(new) - tail, (0,))


def differences_in(allele: Allele, topology: Topology) -> list[Difference]:
    """Their spans in the query count along the allele."""
    old = topology.letters(allele.record, allele.start, allele.end)
    if old == allele.letters:
        return []
    middle = _changed_middle(allele, old)
    lost = topology.letters(allele.record, middle.start1, middle.end1)
    gained = allele.letters[middle.start2 : middle.end2]
    is_inverted = len(lost) >= SHORTEST_INVERSION and lost == topology.turned(gained)
    edits = [middle]
    if 1 < len(lost) * len(gained) <= _MOST_ALIGNED_CELLS and not is_inverted:
        cigar = align(lost, gained, _SCORINGS[topology.dna], threads=1).cigar
        edits = edits_in(cigar, middle.start1, middle.start2, (0,))
    piece = _piece(topology, allele.record, allele.letters, "+", allele.quality)
    piece = piece._replace(
        start1=allele.start, end1=allele.end, end2=len(allele.letters), edits=edits
    )
    found = differences_along([piece], topology.dna)
    return [each._replace(kind="inversion") for each in found] if is_inverted else found


def differences_between(legs: Sequence[Leg], topology: Topology) -> list[Difference]:
    """The junctions or the inversion of a molecule that goes from leg to leg."""
    texts = [leg.before + topology.behind(leg.entry, leg.length) for leg in legs]
    molecule = "".join(texts)
    pieces = []
    end = 0
    for number, (leg, text) in enumerate(zip(legs, texts, strict=True)):
        length = len(text) - len(leg.before)
        end += len(text)
        strand: Strand = "-" if leg.entry.side == LEFT else "+"
        start1 = leg.entry.position - (length if strand == "-" else 0)
        start2, end2 = on_strand(end - length, end, len(molecule), strand)
        piece = _piece(topology, leg.entry.record, molecule, strand)
        piece = piece._replace(start1=start1, end1=start1 + length, start2=start2, end2=end2)
        pieces.append(piece._replace(first_part=number, last_part=number))
    return differences_along(pieces, topology.dna)
