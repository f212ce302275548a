"""The one list of a query's differences from the reference, from which every format is written.

Applied to the stretch of the reference that the query covers, they give its read bases. Changes
within an inversion are applied first, and then it is turned. The stages are:

1. `joining`: parts that continue each other become one piece.
2. `inversions` and `junctions`: what lies between the pieces that are left.
3. `normalising`: the edits within each piece.
4. `introns`: which deletions have been spliced out.
5. `doubts`, `effects` and `breaks`: how sure each difference is, and what it does.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

from neoalign.comparison.effects.breaks import junction_note
from neoalign.comparison.effects.features import Annotation, Change, Corrections, Note
from neoalign.comparison.effects.genes import CODON
from neoalign.comparison.effects.introns import UNSPLICED, Splicer
from neoalign.comparison.variants.doubts import Doubts
from neoalign.comparison.variants.inversions import as_inversion
from neoalign.comparison.variants.joining import joined
from neoalign.comparison.variants.junctions import Breakend, junction_between, slid_left
from neoalign.comparison.variants.normalising import tidied
from neoalign.comparison.variants.pieces import Piece, piece_of
from neoalign.core.alignment import Alignment, Variant, on_strand
from neoalign.core.nucleotides import IUPAC, reverse_complement
from neoalign.core.record import Record
from neoalign.support.errors import plain

Kind = Literal[
    "substitution",
    "insertion",
    "deletion",
    "replacement",
    "inversion",
    "junction",
    "intron",
    "unaligned",
    "multimer",
    "unrelated read",
    "heterozygous base",
    "heterozygous insertion",
    "heterozygous deletion",
]

LONGEST_SPELT = 20
"""A longer stretch is given by its length."""
_SHORTEST_TAIL = 10
_TAIL_PURITY = 0.9
"""Of a poly-A tail, in which a long run of one base is seldom read without an error."""

GAPS = ("insertion", "deletion", "replacement")
EDITS = ("substitution", *GAPS)
_HETEROZYGOUS = ("heterozygous base", "heterozygous insertion", "heterozygous deletion")
_CHANGES = (*EDITS, *_HETEROZYGOUS)
"""The kinds that put some bases in the place of others."""


class Difference(NamedTuple):
    """The reference's `ref`, at `position` (from 0), is `alt` in the query.

    Letters are in upper case, and of the reference's forward strand. An insertion stands before
    its position. On a circle, `ref` may run on past the origin. A junction has the position of its
    first breakend and no `ref`; its `alt` is the unaligned bases on the way to the second.
    """

    position: int
    ref: str
    alt: str
    kind: Kind
    doubtful: bool
    """It rests on bases that are poor, ambiguous or unknown."""
    reference: str
    """The id of the reference's record."""
    query: str
    query_start: int
    query_end: int
    """The span of `alt` in the query as it was given."""
    parts: tuple[int, ...]
    """The number of the part that shows it, or those of the two that it lies between."""
    breakends: tuple[Breakend, ...] = ()
    feature: str = ""
    effect: str = ""
    queries: tuple[str, ...] = ()
    """In a sample: the ids of all its queries that show it."""
    denied_by: tuple[str, ...] = ()
    """And of those that have the reference's bases there, in good quality."""
    depth: int = 1
    """How many of the sample's reads can tell."""
    fraction: float = 1.0
    """The share of its molecules that have it."""

    @property
    def is_long(self) -> bool:
        return max(len(self.ref), len(self.alt)) > LONGEST_SPELT

    @property
    def change(self) -> str:
        """In words, such as `A>G`, `delAC`, `insT` or `inversion of 600`."""
        if self.kind == "junction":
            return self._joining()
        if self.kind == "inversion":
            return f"inversion of {len(self.ref):,}"
        if self.kind == "intron":
            return f"intron of {len(self.ref):,}"
        if self.kind == "unaligned":
            return self._unaligned()
        if self.kind == "unrelated read":
            return f"unrelated read of {len(self.alt):,} bases"
        if self.kind == "multimer":
            return f"multimer, with {len(self.alt):,} bases in further copies"
        if self.kind == "heterozygous base":
            return f"heterozygous {self.ref}>{'/'.join(_alleles(self))}"
        return f"heterozygous {self._edit()}" if self.kind in _HETEROZYGOUS else self._edit()

    def _unaligned(self) -> str:
        length = len(self.alt)
        text = f"unaligned: {length:,} bases" if self.is_long else f"unaligned: {self.alt}"
        is_one_base = max(map(self.alt.count, "AT")) >= _TAIL_PURITY * length
        return f"{text}, like a poly-A tail" if is_one_base and length >= _SHORTEST_TAIL else text

    def _edit(self) -> str:
        if self.ref and self.alt:
            lengths = f"del of {len(self.ref):,} ins of {len(self.alt):,}"
            return lengths if self.is_long else f"{self.ref}>{self.alt}"
        letters = self.ref or self.alt
        if self.is_long:
            letters = f" of {len(letters):,}"
        return f"del{letters}" if self.ref else f"ins{letters}"

    def _joining(self) -> str:
        here, there = self.breakends
        record = "" if here.reference == there.reference else f"{plain(there.reference)} "
        text = f"joined to {record}{there.position + 1}"
        if here.side == there.side:
            text += ", on the other strand"
        if self.alt:
            text += f", with {len(self.alt):,} unaligned between"
        return text

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        fields = self._asdict()
        for name in ("parts", "queries", "denied_by"):
            fields[name] = list(fields[name])
        fields["breakends"] = [each._asdict() for each in self.breakends]
        return fields


class Identity(NamedTuple):
    """What is equal if two queries show the same difference from a record."""

    position: int
    ref: str
    alt: str
    breakends: tuple[Breakend, ...]


def is_heterozygous(difference: Difference) -> bool:
    """Whether it is of one of the sequences in a trace."""
    return difference.kind in _HETEROZYGOUS


def gained_bases(difference: Difference) -> int:
    """It is negative if they are lost."""
    return len(difference.alt) - len(difference.ref)


def what_differs(difference: Difference) -> Identity:
    return Identity(difference.position, difference.ref, difference.alt, difference.breakends)


def _within(piece: Piece, doubts: Doubts, dna: bool, is_inverted: bool) -> Iterator[Difference]:
    id1, id2, text1, text2, strand, *_ = piece.context
    size = len(text1)
    for edit in tidied(piece, dna, is_inverted):
        start1, end1, start2, end2, parts = edit
        position = start1 % size if piece.circular else start1
        start, end = on_strand(start2, end2, len(text2), strand)
        alt = text2[start2:end2].upper()
        kind: Kind
        if end1 - start1 == 1 == len(alt):
            ref = text1[position].upper()
            kind = "substitution"
            doubtful = doubts.about_substitution(ref, alt, start)
        else:
            ref = piece.reference_letters(start1, end1)
            gap: Kind = "deletion" if ref else "insertion"
            kind = "replacement" if ref and alt else gap
            doubtful = doubts.about_edit(piece, edit)
        yield Difference(position, ref, alt, kind, doubtful, id1, id2, start, end, parts)


def _inversion(piece: Piece, doubts: Doubts) -> Difference:
    ref = piece.reference_letters(piece.start1, piece.end1)
    start, end = piece.query_span
    return Difference(
        position=piece.start1 % piece.size,
        ref=ref,
        alt=reverse_complement(ref),
        kind="inversion",
        doubtful=doubts.about_span(start, end),
        reference=piece.context.id1,
        query=piece.context.id2,
        query_start=start,
        query_end=end,
        parts=(piece.first_part,),
    )


def _junction(first: Piece, second: Piece, doubts: Doubts) -> Difference:
    junction = junction_between(first, second)
    here, _ = junction.breakends
    _, start = first.query_span
    end = max(start, second.query_span[0])
    unaligned = first.context.given2[start:end].upper()
    return Difference(
        position=here.position,
        ref="",
        alt=reverse_complement(unaligned) if junction.is_reversed else unaligned,
        kind="junction",
        doubtful=doubts.about_span(start, end),
        reference=here.reference,
        query=first.context.id2,
        query_start=start,
        query_end=end,
        parts=junction.parts,
        breakends=junction.breakends,
    )


def _fit_inversions(pieces: list[Piece]) -> set[int]:
    """Changes the list in place, and returns the numbers of the inverted pieces."""
    inverted: set[int] = set()
    for k in range(1, len(pieces) - 1):
        if k - 1 not in inverted and (fitted := as_inversion(*pieces[k - 1 : k + 2])):
            pieces[k - 1 : k + 2] = fitted
            inverted.add(k)
    return inverted


def differences_along(pieces: list[Piece], dna: bool) -> list[Difference]:
    """Those within the pieces of one molecule, which are in its own order, and between them."""
    context = pieces[0].context
    doubts = Doubts(context.given2, context.quality, dna)
    inverted = _fit_inversions(pieces)
    found = [_inversion(pieces[k], doubts) for k in sorted(inverted)]
    for k in range(1, len(pieces)):
        if inverted.isdisjoint((k - 1, k)):
            pieces[k - 1], pieces[k] = slid_left(pieces[k - 1], pieces[k])
            found.append(_junction(pieces[k - 1], pieces[k], doubts))
    for k, piece in enumerate(pieces):
        found += _within(piece, doubts, dna, is_inverted=k in inverted)
    return found


def bare_differences(
    parts: Sequence[Alignment], circles: Collection[str] = (), dna: bool = True
) -> list[Difference]:
    """Of one query, in no order and with no features. `circles` has the ids of circular records."""
    if not parts:
        return []
    pieces = [piece_of(part, number, part.id1 in circles) for number, part in enumerate(parts)]
    return differences_along(joined(pieces) if len(pieces) > 1 else pieces, dna)


def _alleles(difference: Difference) -> list[str]:
    """What stands for `ref`. A heterozygous base may be given by the code for both of its bases."""
    if difference.kind != "heterozygous base":
        return [difference.alt]
    return sorted(IUPAC.get(difference.alt, frozenset()) - {difference.ref}) or [difference.alt]


def _by_copy(changes: list[Difference]) -> list[list[Difference]]:
    """Of a multimer. Only changes that are side by side are known to be in one copy."""
    copies: list[list[Difference]] = []
    for each in sorted(changes, key=lambda each: each.query_start):
        if copies and each.query_start - copies[-1][-1].query_end < CODON:
            copies[-1].append(each)
        else:
            copies.append([each])
    return copies


def _with_effects(
    annotation: Annotation, found: list[Difference], corrections: Corrections, is_transcript: bool
) -> Iterator[Difference]:
    """For the changes of one molecule."""
    changes = []
    for each in found:
        is_sure = not each.doubtful and each.kind not in _HETEROZYGOUS
        for alt in _alleles(each):
            changes.append(Change(Variant(each.position, each.ref, alt), is_sure, is_transcript))
    notes = iter(annotation.notes(changes, corrections))
    for each in found:
        own = [next(notes) for _ in _alleles(each)]
        effect = " or ".join(note.effect for note in own if note.effect)
        if effect and each.kind in _HETEROZYGOUS:
            effect += ", in one allele"
        yield each._replace(feature=own[0].feature, effect=effect)


class Annotator:
    """Puts a query's differences in order, and names their introns, features and effects.

    `circles` has the ids of records that are circular, though they may not say so.
    """

    def __init__(
        self, references: Iterable[Record], circles: Collection[str] = (), dna: bool = True
    ) -> None:
        self._records = {each.id: each for each in references}
        self._order = {id: k for k, id in enumerate(self._records)}
        self._circles = circles
        self._dna = dna
        self._annotations: dict[str, Annotation] = {}
        self._splicers: dict[str, Splicer] = {}
        self._others: dict[frozenset[str], Annotator] = {}

    def _annotation(self, id: str) -> Annotation:
        """A record's features are read only once."""
        if id not in self._annotations:
            self._annotations[id] = Annotation(self._records[id], id in self._circles)
            self._splicers[id] = Splicer(self._annotations[id])
        return self._annotations[id]

    def with_circles(self, circles: Collection[str]) -> "Annotator":
        """For a molecule that shows some more of the records to be circles."""
        more = frozenset(circles).difference(self._circles)
        if more and more not in self._others:
            self._others[more] = Annotator(
                self._records.values(), more.union(self._circles), self._dna
            )
        return self._others[more] if more else self

    def _noted(self, difference: Difference) -> Difference:
        """For one that is no change of a few bases. An intron has its notes already."""
        annotation = self._annotation(difference.reference)
        if difference.kind == "junction":
            annotations = {id: self._annotation(id) for id, _, _ in difference.breakends}
            note = junction_note(annotations, difference.breakends, can_slide=not difference.alt)
        elif difference.kind == "inversion":
            variant = Variant(difference.position, difference.ref, difference.alt)
            note = annotation.of_inversion(variant)
        elif difference.kind == "unaligned" or (difference.kind in _CHANGES and not self._dna):
            numbers = annotation.numbers_at(difference.position, len(difference.ref))
            note = Note(annotation.names(numbers))
        else:
            return difference
        return difference._replace(feature=note.feature, effect=note.effect)

    def _of_record(
        self, found: list[Difference], directions: Sequence[int], is_whole: bool
    ) -> list[Difference]:
        id = found[0].reference
        annotation = self._annotation(id)
        if not self._dna:
            return list(map(self._noted, found))
        found, corrections = self._splicers[id].spliced(found, directions, is_whole)
        unspliced = self._splicers[id].unspliced(found, is_whole)
        found = [each for each in found if each not in unspliced]
        done = []
        for each in unspliced:
            feature = annotation.names(annotation.numbers_at(each.position, 0))
            done.append(each._replace(feature=feature, effect=UNSPLICED))
        if not annotation.features:
            return done + [self._noted(each) if each.kind == "junction" else each for each in found]
        done += [self._noted(each) for each in found if each.kind not in _CHANGES]
        changes = [each for each in found if each.kind in _CHANGES]
        is_multimer = any(each.kind == "multimer" for each in done)
        is_transcript = any(each.kind == "intron" for each in done)
        for copy in _by_copy(changes) if is_multimer else [changes]:
            done += _with_effects(annotation, copy, corrections, is_transcript)
        return done

    def finished(
        self, found: list[Difference], parts: Sequence[Alignment] = (), is_whole: bool = False
    ) -> list[Difference]:
        """`parts` are the query's. One that `is_whole` is a circle, and so is no transcript."""
        by_record: dict[str, list[Difference]] = {}
        for each in found:
            by_record.setdefault(each.reference, []).append(each)
        directions = [1 if part.strand == "+" else -1 for part in parts]
        done = []
        for id in sorted(by_record, key=self._order.__getitem__):
            done += sorted(self._of_record(by_record[id], directions, is_whole), key=what_differs)
        return done


def differences_by_query(
    references: Iterable[Record],
    queries: Iterable[Sequence[Alignment]],
    *,
    circular: bool = False,
    dna: bool = True,
) -> Iterator[list[Difference]]:
    """`differences_of` each query's parts."""
    records = list(references)
    circles = {each.id for each in records if circular or each.circular}
    annotator = Annotator(records, circles, dna)
    return (annotator.finished(bare_differences(parts, circles, dna), parts) for parts in queries)


def differences_of(
    references: Iterable[Record],
    parts: Sequence[Alignment],
    *,
    circular: bool = False,
    dna: bool = True,
) -> list[Difference]:
    """Those of one query's parts, along the reference."""
    return next(differences_by_query(references, [parts], circular=circular, dna=dna))
