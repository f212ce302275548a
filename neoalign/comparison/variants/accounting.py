"""Every base of a query is accounted for: it matches, is in a difference, or is reported as unread.

`differences` has what lies within a query's parts and between them. Here is the rest: its ends, a
whole molecule's further turns and missing stretches, and how much of the reference it covers.
"""

from collections.abc import Iterator, Sequence

from neoalign.comparison import spans
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.results import Basis, Read, Recut, Stretch, Unread
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import (
    Annotator,
    Difference,
    Kind,
    bare_differences,
    gained_bases,
    is_heterozygous,
)
from neoalign.comparison.variants.doubts import Doubts, unknown_stretches
from neoalign.comparison.variants.heterozygous import second_sequence, with_second_alleles
from neoalign.core.alignment import Alignment, context_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.short import is_degenerate_primer

LAST_FEW = 20
"""If a query runs off a linear record, so few bases left at the record's end have been replaced."""
_MIN_MASKED_SHARE = 0.25
"""Of N, in a stretch of the reference that is masked. Fewer do not stop an alignment."""
MOST_OVERLAP = 0.5
"""Of a circle. Less may be what an assembler leaves at the ends of one, and is only doubtful."""
_RAGGED_JUNCTION = 50
"""The mapper may leave so many bases of the reference between two parts that in truth meet."""


def _unread_ends(reading: Reading) -> Iterator[Unread]:
    length = len(reading.record)
    if reading.is_failed:
        yield Unread(0, length, "poor" if reading.record.quality else "unknown")
        return
    ends = spans.united([(0, reading.start), (reading.end, length)])
    stretches = reading.mixed_stretches
    for span in spans.without(ends, stretches):
        yield Unread(*span, "poor")
    if stretches:
        unknown = spans.united(ends + unknown_stretches(reading.record.sequence))
        for span in spans.shared(unknown, stretches):
            yield Unread(*span, "mixed")


def _unknown_spans(reading: Reading, dna: bool) -> list[Span]:
    """A primer's ambiguity codes are meant, and are matched as such."""
    letters = reading.readable.sequence
    if not dna or (not reading.record.quality and is_degenerate_primer(letters)):
        return []
    found = [
        (reading.start + start, reading.start + end) for start, end in unknown_stretches(letters)
    ]
    return spans.without(found, reading.mixed)


def _bases_in_line(text: str, position: int, length: int, is_to_the_right: bool) -> str:
    """So many of a record's bases on one side of a position, as if it were a circle."""
    start = (position if is_to_the_right else position - length) % len(text)
    letters = text[start : start + length]
    while missing := length - len(letters):
        letters += text[:missing]
    return letters.upper()


def _is_a_difference(basis: Basis, letters: str, next_turn: str) -> bool:
    """Not if they are all unknown, or only go on round a circle."""
    return bool(letters.strip("N" if basis.dna else "X")) and letters != next_turn


def _may_match(letters: str, in_line: str) -> bool:
    """Beyond a run of N, a few bases may match and still be too few to align."""
    pairs = zip(in_line, letters, strict=True)
    return "N" in letters + in_line and all("N" in pair or len(set(pair)) == 1 for pair in pairs)


def _runs_into_unknown(in_line: str, is_to_the_right: bool) -> bool:
    """Whether an alignment may have ended only because the reference has N there."""
    nearest = in_line[:LAST_FEW] if is_to_the_right else in_line[-LAST_FEW:]
    return nearest.count("N") >= _MIN_MASKED_SHARE * len(nearest)


def loose_end_is_doubtful(letters: str, in_line: str, is_to_the_right: bool) -> bool:
    """Whether unknown bases, in a query of DNA or in its reference, may be all that is amiss."""
    return _may_match(letters, in_line) or _runs_into_unknown(in_line, is_to_the_right)


def _overhang(
    basis: Basis, part: Alignment, span: Span, part_number: int
) -> Iterator[Difference | Unread]:
    """What a query has before its first part or after its last, and the reference has not."""
    context = context_of(part)
    start, end = span
    follows = start >= part.end2
    is_to_the_right = follows == (part.strand == "+")
    position = part.end1 if is_to_the_right else part.start1
    left_over = len(context.text1) - position if is_to_the_right else position
    ref = ""
    kind: Kind = "unaligned"
    if part.id1 in basis.circles:
        position %= len(context.text1)
    elif left_over <= LAST_FEW and left_over < end - start:
        start, end = (start, start + left_over) if follows else (end - left_over, end)
        for beyond in spans.without([span], [(start, end)]):
            yield Unread(*beyond, "beyond the end")
        position = position if is_to_the_right else 0
        ref = context.text1[position : position + left_over].upper()
        kind = "substitution" if left_over == 1 else "replacement"
    letters = context.given2[start:end].upper()
    alt = letters if part.strand == "+" else reverse_complement(letters)
    in_line = ref or _bases_in_line(context.text1, position, len(alt), is_to_the_right)
    if _is_a_difference(basis, alt, in_line if part.id1 in basis.circles else ""):
        doubtful = Doubts(context.given2, context.quality, basis.dna).about_span(start, end)
        doubtful |= basis.dna and loose_end_is_doubtful(alt, in_line, is_to_the_right)
        where = part.id1, part.id2, start, end, (part_number,)
        yield Difference(position, ref, alt, kind, doubtful, *where)


def _at_the_ends(
    basis: Basis, read: Read, parts: Sequence[Alignment]
) -> Iterator[Difference | Unread]:
    numbers = range(len(parts))
    first = min(numbers, key=lambda k: parts[k].start2)
    last = max(numbers, key=lambda k: parts[k].end2)
    if read.reading.start < parts[first].start2:
        yield from _overhang(basis, parts[first], (read.reading.start, parts[first].start2), first)
    if parts[last].end2 < read.reading.end:
        yield from _overhang(basis, parts[last], (parts[last].end2, read.reading.end), last)


def _of_the_query(
    read: Read, part: Alignment, position: int, ref: str, alt: str, kind: Kind
) -> Difference:
    """A sure difference that no one stretch of the query shows."""
    return Difference(position, ref, alt, kind, False, part.id1, read.id, 0, 0, (0,))


def _has_a_junction(differences: Sequence[Difference]) -> bool:
    return any(each.kind == "junction" for each in differences)


def _further_turns(
    read: Read, parts: Sequence[Alignment], differences: Sequence[Difference], vector_bases: int = 0
) -> Iterator[Difference]:
    """What a query has of a circle beyond one turn. `differences` are all its others."""
    if _has_a_junction(differences):
        return
    text = context_of(parts[0]).text1.upper()
    letters = read.reading.readable.sequence
    length = len(letters if read.is_whole else letters.strip("Nn")) - vector_bases
    extra = length - sum(map(gained_bases, differences)) - len(text)
    ends_in_an_insert = any(each.kind == "unaligned" for each in differences)
    if extra > (LAST_FEW if ends_in_an_insert else 0):
        copies = _bases_in_line(text, 0, extra, is_to_the_right=True)
        multimer = _of_the_query(read, parts[0], 0, "", copies, "multimer")
        yield multimer._replace(doubtful=not read.is_whole and extra < MOST_OVERLAP * len(text))


def _spanned(parts: Sequence[Alignment], differences: Sequence[Difference], id: str) -> list[Span]:
    """What a query has read of a record, or has shown to be deleted."""
    own = [part for part in parts if part.id1 == id]
    size = len(context_of(own[0]).text1)
    found = [(part.start1, part.end1) for part in own]
    for each in differences:
        if each.reference == id and each.kind != "heterozygous deletion":
            found += spans.on_one_turn(each.position, each.position + len(each.ref), size, True)
    first = min(parts, key=lambda part: part.start2)
    last = max(parts, key=lambda part: part.end2)
    outer_ends = {
        first.start1 if first.strand == "+" else first.end1,
        last.end1 if last.strand == "+" else last.start1,
    }
    # Between two parts, bases that are in no difference match.
    longest_hole = _RAGGED_JUNCTION if _has_a_junction(differences) else size
    found = spans.united(found)
    for start, end in spans.without([(found[0][0], found[-1][1])], found):
        if end - start <= longest_hole and outer_ends.isdisjoint((start, end)):
            found.append((start, end))
    return spans.united(found)


def _covered(
    parts: Sequence[Alignment], differences: Sequence[Difference], dna: bool
) -> Iterator[Stretch]:
    """An unknown base covers nothing, and nor does a doubtful deletion beside it."""
    query = context_of(parts[0]).given2
    is_primer = not context_of(parts[0]).quality and is_degenerate_primer(query)
    unknown = unknown_stretches(query) if dna and not is_primer else []
    double = (each for each in differences if each.kind == "heterozygous base")
    unknown = spans.without(unknown, ((each.query_start, each.query_end) for each in double))
    for id in dict.fromkeys(part.id1 for part in parts):
        own = [part for part in parts if part.id1 == id]
        size = len(context_of(own[0]).text1)
        holes = [span for part in own for span in spans.on_reference(part, unknown)]
        for each in differences:
            if (
                each.reference == id
                and each.doubtful
                and each.is_long
                and not is_heterozygous(each)
            ):
                holes += spans.on_one_turn(each.position, each.position + len(each.ref), size, True)
        for start, end in spans.without(_spanned(parts, differences, id), holes):
            yield Stretch(id, start, end)


def _lost_stretches(
    read: Read, parts: Sequence[Alignment], differences: Sequence[Difference]
) -> Iterator[Difference]:
    """What a whole molecule has nowhere is deleted, whatever its junctions are."""
    text = context_of(parts[0]).text1.upper()
    lost = spans.without([(0, len(text))], _spanned(parts, differences, parts[0].id1))
    if len(lost) > 1 and lost[0][0] == 0 and lost[-1][1] == len(text):
        (_, end), *middle, (start, _) = lost
        lost = [*middle, (start, len(text) + end)]
    for start, end in lost:
        yield _of_the_query(read, parts[0], start, (text + text)[start:end], "", "deletion")


def _of_a_circle(basis: Basis, read: Read, parts: Sequence[Alignment]) -> Iterator[Difference]:
    """`parts` are of a whole molecule that has been cut where it matches."""
    ids = frozenset(part.id1 for part in parts)
    found = bare_differences(parts, ids)
    yield from _lost_stretches(read, parts, found)
    ends = _at_the_ends(basis._replace(circles=ids), read, parts)
    found += [each for each in ends if isinstance(each, Difference)]
    yield from _further_turns(read, parts, found)
    yield from found


def _as_a_lost_end(end: Difference, part: Alignment, lost: Sequence[Span]) -> Difference | None:
    """An insert's unaligned end is a deletion, if the rest of the record is nowhere else either."""
    text = context_of(part).text1
    follows = end.query_start >= part.end2
    is_to_the_right = follows == (part.strand == "+")
    start, stop = (end.position, len(text)) if is_to_the_right else (0, end.position)
    if (start, stop) not in lost:
        return None
    in_query = end.query_start if follows else end.query_end
    return end._replace(
        position=start,
        ref=text[start:stop].upper(),
        alt="",
        kind="deletion",
        doubtful=end.doubtful or _runs_into_unknown(end.alt, is_to_the_right),
        query_start=in_query,
        query_end=in_query,
    )


def _of_an_insert(
    basis: Basis, read: Read, parts: Sequence[Alignment]
) -> Iterator[Difference | Unread]:
    """`parts` are of a whole molecule that has been cut in its vector."""
    found = bare_differences(parts)
    vector = []
    for end in _at_the_ends(basis, read, parts):
        if isinstance(end, Unread):
            vector.append(end)
            continue
        part = parts[end.parts[0]]
        record = 0, len(context_of(part).text1)
        lost = spans.without([record], _spanned(parts, found, part.id1))
        if end.kind == "unaligned" and (deletion := _as_a_lost_end(end, part, lost)):
            vector.append(Unread(end.query_start, end.query_end, "beyond the end"))
            found.append(deletion)
        else:
            found.append(end)
    found += list(_lost_stretches(read, parts, found))
    vector_bases = sum(each.end - each.start for each in vector)
    yield from _further_turns(read, parts, found, vector_bases)
    yield from found
    yield from vector


def _of_a_whole_molecule(basis: Basis, read: Read, cut: Recut) -> Iterator[Difference | Unread]:
    """With their places in the query as it was given."""
    length = len(read.reading.record)
    given_parts = read.parts
    vector: list[Span] = []
    for each in (_of_an_insert if cut.is_in_vector else _of_a_circle)(basis, read, cut.parts):
        if isinstance(each, Unread):
            vector += spans.on_one_turn(*cut.as_given(each.start, each.end, length), length, True)
        elif each.query_end == 0:  # no one stretch shows it
            yield each
        else:
            start, end = cut.as_given(each.query_start, each.query_end, length)
            holders = (k for k, part in enumerate(given_parts) if part.start2 <= start < part.end2)
            yield each._replace(query_start=start, query_end=end, parts=(next(holders, 0),))
    for start, end in spans.united(vector):
        yield Unread(start, end, "beyond the end")


def _of_a_linear_query(basis: Basis, read: Read) -> Iterator[Difference | Unread]:
    parts = read.parts
    found = bare_differences(parts, basis.circles, basis.dna)
    ends = list(_at_the_ends(basis, read, parts))
    yield from found + ends
    if parts[0].id1 in basis.circles:
        found += [each for each in ends if isinstance(each, Difference)]
        yield from _further_turns(read, parts, found)


def unread_letters(reading: Reading, dna: bool) -> list[Unread]:
    """Those that are poor, mixed or unknown."""
    unread = list(_unread_ends(reading))
    if not reading.is_failed:
        unread += [Unread(*span, "unknown") for span in _unknown_spans(reading, dna)]
    return unread


def accounted_for(basis: Basis, annotator: Annotator, read: Read) -> Read:
    """The read with its differences, its unread stretches, and what it covers."""
    unread = unread_letters(read.reading, basis.dna)
    cut = read.cut
    if not read.parts:
        return read._replace(unread=tuple(sorted(unread)))
    found = list(_of_a_whole_molecule(basis, read, cut) if cut else _of_a_linear_query(basis, read))
    unread += [each for each in found if isinstance(each, Unread)]
    bare = [each for each in found if isinstance(each, Difference)]
    if not cut:
        second = second_sequence(read.reading, read.parts, bare, read.parts[0].id1 in basis.circles)
        bare = with_second_alleles(bare, second.alleles)
        read = read._replace(pools=tuple(second.pools))
    differences = annotator.finished(bare, read.parts, is_whole=cut is not None)
    covered = _covered(cut.parts if cut else read.parts, differences, basis.dna)
    return read._replace(
        differences=tuple(differences), unread=tuple(sorted(unread)), covered=tuple(covered)
    )
