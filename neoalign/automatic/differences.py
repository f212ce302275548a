"""A query's differences from the reference, as a biologist would list them."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from neoalign.automatic.effects import Annotation
from neoalign.automatic.junctions import Event, events_between
from neoalign.automatic.quality import POOR, scores_of
from neoalign.core.alignment import Alignment, Variant, context_of, path_of
from neoalign.core.cigar import runs_of
from neoalign.core.nucleotides import IUPAC
from neoalign.core.record import Record
from neoalign.mapping.result import Mapping

_LONGEST_SPELT = 20


class Difference(NamedTuple):
    reference: str
    variant: Variant
    feature: str
    effect: str
    query: str
    doubtful: bool
    """The read's base there is poor, or is not called."""
    part: int
    """The number of the mapping that shows it."""
    event: Event | None = None

    @property
    def change(self) -> str:
        """`A>G`, `delAC`, or `insT`, which stands before its position."""
        if self.event:
            return self.event.text
        _, old, new = self.variant
        letters = text if len(text := old + new) <= _LONGEST_SPELT else f" of {len(text):,}"
        return f"{old}>{new}" if old and new else f"{'del' if old else 'ins'}{letters}"


def _doubted(part: Alignment, dna: bool) -> Iterator[tuple[Variant, bool]]:
    context, path = context_of(part), path_of(part)
    scores, shift, text = scores_of(context.quality), path.start2 - path.start1, context.text2
    for position, old, new in part.variants():
        start, end = position + shift, position + shift + len(new)
        shift += len(new) - len(old)
        if not (old and new):  # a gap could lie anywhere along its repeat, and has two sides
            unit, start = (old + new).upper(), max(start - 1, 0)
            while text[end : end + len(unit)].upper() == unit:
                end += len(unit)
            end += 1
        way = 1 if part.strand == "+" else -1
        poor = scores is not None and bool(scores[::way][start:end].min(initial=POOR) < POOR)
        uncalled = dna and any(len(IUPAC.get(letter, "")) != 1 for letter in set(new.upper()))
        yield Variant(position, old.upper(), new.upper()), poor or uncalled


def _across_the_origin(variant: Variant, part: Alignment, parts: list[Alignment]) -> Variant:
    """A deletion that the origin has cut in two, whole again; any other variant as it is."""
    size, text = len(context_of(part).text1), context_of(part).text1
    for first, second in itertools.permutations(parts, 2) if len(parts) == 2 else ():
        if first.end1 == size and second.start1 == 0 and first.cigar.endswith("D"):
            before, (after, kind) = runs_of(first.cigar)[-1][0], runs_of(second.cigar)[0]
            if kind == "D" and not variant.query and variant.position in (0, size - before):
                return Variant(size - before, text[-before:] + text[:after], "")
    return variant


def differences_of(
    references: Iterable[Record], mappings: Sequence[Mapping], dna: bool
) -> list[Difference]:
    """Along the reference."""
    records, notes, found = {each.id: each for each in references}, dict[str, Annotation](), []
    starts = [k for k, each in enumerate(mappings) if each.kind != "supplementary"]
    for start, end in itertools.pairwise([*starts, len(mappings)]):
        parts = [each.alignment for each in mappings[start:end] if each.alignment]
        for number, part in enumerate(parts, start):
            if part.id1 not in notes:
                notes[part.id1] = Annotation(records[part.id1])
            variants = list(_doubted(part, dna))
            changed = {position: new for (position, old, new), _ in variants if old and new}
            for variant, doubtful in variants:
                feature, effect = notes[part.id1].of(
                    _across_the_origin(variant, part, parts), changed
                )
                found.append(
                    Difference(part.id1, variant, feature, effect, part.id2, doubtful, number)
                )
        for k, event in events_between(parts):
            part, variant = parts[k], Variant(event.start, "", event.symbol)
            feature = notes[part.id1].of(Variant(event.start, "N" * max(event.size, 1), "NN"), {})[
                0
            ]
            found.append(
                Difference(part.id1, variant, feature, "", part.id2, False, start + k, event)
            )
    order = {id: k for k, id in enumerate(records)}
    return sorted(found, key=lambda each: (order[each.reference], each.variant, each.change))
