"""A CDS, and what one change at one place does to it. The gene that results is what is judged."""

import enum
import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.effects.residues import residue_change
from neoalign.comparison.variants.slides import Molecule, facing, shared_head
from neoalign.core.alignment import Variant
from neoalign.core.features import Feature, Span
from neoalign.core.translation import checked_code, translated
from neoalign.support.errors import OptionError

CODON = 3
SPLICE_SITE = 2
"""The bases at each end of an intron that splicing needs: its GT and its AG."""
SPLICE_SITE_CHANGED = "splice site changed"
_SPLICED_OTHERWISE = "spliced otherwise"
_SHORTEST_INTRON = 15
"""A ciliate's. A shorter gap in a joined feature is a ribosome's slip, or a mended error."""


class Intron(NamedTuple):
    """From 0 and half-open. On a circle, `end` may lie past the origin."""

    start: int
    end: int
    strand: int


def introns_between(spans: Sequence[Span], molecule: Molecule) -> list[Intron]:
    """Of exons, in the order in which they are read."""
    introns = []
    for first, second in itertools.pairwise(spans):
        left, right = (first, second) if first.strand > 0 else (second, first)
        length = molecule.wrapped(right.start - left.end)
        is_overlap = left.start < right.end and right.start < left.end
        if first.strand == second.strand and length >= _SHORTEST_INTRON and not is_overlap:
            start = molecule.wrapped(left.end)
            introns.append(Intron(start, start + length, first.strand))
    return introns


class Harm(enum.IntEnum):
    """From the least to the most."""

    NONE = enum.auto()
    SILENT = enum.auto()
    IN_FRAME = enum.auto()
    NEW_STOP = enum.auto()
    STOP_LOST = enum.auto()
    FRAMESHIFT = enum.auto()
    END_LOST = enum.auto()
    SPLICING = enum.auto()
    START_LOST = enum.auto()
    DELETED = enum.auto()


class Patch(NamedTuple):
    """A change along a gene's coding bases: `new` stands for those from `start` to `end`."""

    start: int
    end: int
    new: str

    @property
    def growth(self) -> int:
        return len(self.new) - (self.end - self.start)

    def applied_to(self, letters: str) -> str:
        return letters[: self.start] + self.new + letters[self.end :]


_NO_PATCH = Patch(0, 0, "")


class Outcome(NamedTuple):
    harm: Harm
    text: str
    patch: Patch = _NO_PATCH
    first_changed: int = 0
    """The coding bases before this are as they were, wherever in its repeat a gap stands."""
    last_changed: int = 0
    """And so are those from this one on."""


NO_OUTCOME = Outcome(Harm.NONE, "")


class Gene:
    """A CDS from its first whole codon on: each base, its place, and its strand."""

    def __init__(self, feature: Feature, spans: Sequence[Span], molecule: Molecule) -> None:
        places = [np.arange(start, end)[::strand] for start, end, strand in spans]
        strands = [np.full(end - start, strand) for start, end, strand in spans]
        letters = [molecule.bases(*span) for span in spans]
        self._places = np.concatenate(places)[feature.phase :]
        self._strands = np.concatenate(strands)[feature.phase :]
        self.letters = "".join(letters)[feature.phase :]
        sign_of_a_partial_start = "<" if spans[0].strand > 0 else ">"
        self._has_start = not feature.phase and sign_of_a_partial_start not in feature.location
        self._code = feature.genetic_code
        self._molecule = molecule
        self._introns = introns_between(spans, molecule)

    def protein(self, letters: str) -> str:
        try:
            return translated(letters, checked_code(self._code))
        except OptionError:
            return "X" * (len(letters) // CODON)

    def gains_a_stop(self, before: str, after: str) -> bool:
        return self.protein(after)[:-1].count("*") > self.protein(before)[:-1].count("*")

    def offset_of(self, position: int) -> int | None:
        """Among the coding bases."""
        offsets = np.flatnonzero(self._places == self._molecule.wrapped(position))
        return int(offsets[0]) if len(offsets) else None

    def bases_within(self, position: int, length: int) -> int:
        return int(((self._places - position) % self._molecule.size < length).sum())

    def is_cut_before(self, position: int) -> bool:
        """Whether the gene, with its introns, has both that base and the one before it."""
        sides = position - 1, position
        in_introns = (
            0 <= self._molecule.wrapped(position - start) <= end - start
            for start, end, _ in self._introns
        )
        return any(in_introns) or all(self.offset_of(side) is not None for side in sides)

    def with_substitutions(self, letters: str, substitutions: Iterable[Variant]) -> str:
        for position, _, new in substitutions:
            offset = self.offset_of(position)
            if offset is not None:
                base = facing(new, self._strands[offset])
                letters = Patch(offset, offset + 1, base).applied_to(letters)
        return letters

    @functools.cached_property
    def _splice_sites(self) -> list[int]:
        """Where each starts."""
        return [site for start, end, _ in self._introns for site in (start, end - SPLICE_SITE)]

    def _changes_a_splice_site(self, variant: Variant) -> bool:
        position, old, _ = variant
        for site in self._splice_sites:
            distance = (site + SPLICE_SITE - 1 - position) % self._molecule.size
            if distance < len(old) + SPLICE_SITE - 1:
                return True
        return False

    def substituted(self, variant: Variant, letters: str) -> Outcome:
        """`letters` are the coding bases with this substitution, and any that go with it."""
        offset = self.offset_of(variant.position)
        if offset is None:
            is_at_a_site = self._changes_a_splice_site(variant)
            return Outcome(Harm.SPLICING, SPLICE_SITE_CHANGED) if is_at_a_site else NO_OUTCOME
        start = offset - offset % CODON
        end = start + CODON
        if end > len(letters):
            return NO_OUTCOME
        harm, text = self._codon_change(start // CODON, self.letters[start:end], letters[start:end])
        return Outcome(harm, text, Patch(start, end, letters[start:end]), start, end)

    def _codon_change(self, number: int, old_codon: str, new_codon: str) -> tuple[Harm, str]:
        if number == 0 and self._has_start:
            return Harm.START_LOST, f"start codon {old_codon}>{new_codon}"
        old = self.protein(old_codon)
        new = self.protein(new_codon)
        change = f"{old}{number + 1}{new}"
        if old == new != "X":
            return Harm.SILENT, f"{change} (silent)"
        if new == "*":
            return Harm.NEW_STOP, f"{change} (new stop)"
        if old == "*":
            return Harm.STOP_LOST, f"{change} (stop lost)"
        return Harm.IN_FRAME, change

    def _insertion_patch(self, position: int, new: str) -> Patch:
        """At an exon's edge it is in the exon. At either end of the gene it is outside."""
        for neighbour, is_to_the_left in ((position, False), (position - 1, True)):
            offset = self.offset_of(neighbour)
            if offset is not None:
                strand = int(self._strands[offset])
                at = offset + 1 if is_to_the_left == (strand > 0) else offset
                is_inside = 0 < at < len(self.letters)
                return Patch(at, at, facing(new, strand)) if is_inside else _NO_PATCH
        return _NO_PATCH

    def _patch(self, variant: Variant, letters: str) -> Patch:
        position, old, new = variant
        if not old:
            return self._insertion_patch(position, new)
        distances = (self._places - position) % self._molecule.size
        lost = np.flatnonzero(distances < len(old)).tolist()
        if not lost:
            return _NO_PATCH
        slots = list(letters)
        for offset in lost:
            has_partner = len(new) == len(old)
            slots[offset] = (
                facing(new[distances[offset]], self._strands[offset]) if has_partner else ""
            )
        start = lost[0]
        end = lost[-1] + 1
        if len(new) != len(old) == len(lost):  # it lies wholly in the gene
            slots[start] = facing(new, self._strands[start])
        return Patch(start, end, "".join(slots[start:end]))

    def _runs_past_the_end(self, variant: Variant) -> bool:
        last = int(self._places[-1])
        places = last, last + int(self._strands[-1])
        size = self._molecule.size
        return all((place - variant.position) % size < len(variant.reference) for place in places)

    def _next_codon(self, variant: Variant) -> str:
        """The bases that follow the gene, once the change is made."""
        position, old, new = variant
        strand = int(self._strands[-1])
        start = int(self._places[-1])
        end = start + 1
        between = ""
        if self._runs_past_the_end(variant):
            start = position
            end = position + len(old)
            between = facing(new, strand)
        if strand > 0:
            return between + self._molecule.bases(end, end + CODON)
        return between + self._molecule.bases(start - CODON, start, strand)

    def _harm(self, variant: Variant, before: str, after: str) -> tuple[Harm, str]:
        if not after:
            return Harm.DELETED, "gene deleted"
        if self._has_start and after[:CODON] not in (before[:CODON], "ATG"):
            return Harm.START_LOST, "start codon lost"
        protein = self.protein(before)
        has_stop = protein.endswith("*")
        read_on = self.protein(after + self._next_codon(variant))
        if has_stop and read_on.startswith(protein):
            return Harm.SILENT, "same protein (silent)"
        is_in_frame = (len(after) - len(before)) % CODON == 0
        is_cut_short = self._runs_past_the_end(variant) and len(after) < len(before)
        if has_stop and read_on.startswith(protein[:-1]) and (is_cut_short or not is_in_frame):
            return Harm.STOP_LOST, "stop codon lost"
        if is_cut_short:
            return Harm.END_LOST, "end of the gene deleted"
        if not is_in_frame:
            return Harm.FRAMESHIFT, "frameshift"
        return self._harm_in_frame(variant, before, after)

    def _harm_in_frame(self, variant: Variant, before: str, after: str) -> tuple[Harm, str]:
        gap = "deletion" if len(after) < len(before) else "insertion"
        is_replacement = (variant.reference and variant.query) or len(after) == len(before)
        text = "in-frame replacement" if is_replacement else f"in-frame {gap}"
        harm = Harm.IN_FRAME
        if self.gains_a_stop(before, after):
            harm = Harm.NEW_STOP
            text += " (new stop)"
        elif self.protein(before).endswith("*") and not self.protein(after).endswith("*"):
            harm = Harm.STOP_LOST
            text += " (stop lost)"
        residues = residue_change(*map(self.protein, (self.letters, before, after)))
        return harm, f"{text}: {residues}" if residues else text

    def introns_cut_by(self, variant: Variant) -> set[Intron]:
        """Those of which it takes any base."""
        wrapped = self._molecule.wrapped
        return {
            intron
            for intron in self._introns
            if 0 <= wrapped(variant.position - intron.start) < intron.end - intron.start
            or 0 <= wrapped(intron.start - variant.position) < len(variant.reference)
        }

    def _resplicing_patch(self, variant: Variant, letters: str, is_spliced: bool) -> Patch | None:
        """For a long gap whose introns' remains stay in the message. None if they may not.

        They do in a transcript, and anywhere if they are too short to be spliced out.
        """
        introns = self.introns_cut_by(variant)
        if not introns or len(variant.reference) < _SHORTEST_INTRON:
            return None
        wrapped = self._molecule.wrapped
        start = variant.position
        end = start + len(variant.reference)
        left = right = 0
        for intron in introns:
            length = intron.end - intron.start
            if 0 < wrapped(start - intron.start) < length:
                left = wrapped(start - intron.start)
            if 0 < wrapped(intron.end - end) < length:
                right = wrapped(intron.end - end)
        bases = self._molecule.bases
        kept = bases(start - left, start) + variant.query + bases(end, end + right)
        if len(kept) >= _SHORTEST_INTRON and not is_spliced:
            return None
        without_introns = Variant(wrapped(start - left), bases(start - left, end + right), "")
        patch = self._patch(without_introns, letters)
        if patch == _NO_PATCH:
            return self._insertion_patch(without_introns.position, kept)
        return patch._replace(new=facing(kept, self._strands[patch.start]))

    def gapped(self, variant: Variant, letters: str, is_spliced: bool = False) -> Outcome:
        """Of a gap or a replacement, in a gene whose coding bases are otherwise `letters`.

        `is_spliced` if the query is a transcript, and no other change cuts the same introns.
        """
        respliced = self._resplicing_patch(variant, letters, is_spliced)
        patch = respliced or self._patch(variant, letters)
        after = patch.applied_to(letters)
        is_at_a_site = self._changes_a_splice_site(variant)
        if after == letters:
            return Outcome(Harm.SPLICING, SPLICE_SITE_CHANGED) if is_at_a_site else NO_OUTCOME
        harm, text = self._harm(variant, letters, after)
        if respliced:
            text = f"{_SPLICED_OTHERWISE}: {text}"
        elif is_at_a_site and harm < Harm.SPLICING:
            harm = Harm.SPLICING
            text = f"{SPLICE_SITE_CHANGED}, and {text}"
        same_head = shared_head(letters, after)
        same_tail = shared_head(letters[::-1], after[::-1])
        return Outcome(harm, text, patch, same_head, len(letters) - same_tail)
