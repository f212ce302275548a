"""A *whole* molecule is a circle, so where its file begins means nothing.

It is cut again, in the middle of a long stretch that matches the reference. Every difference then
lies inside the query, and its two ends meet on the reference, so no base of either is left over.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.cloning_vector import middle_of_the_vector
from neoalign.comparison.placement.placing import Placer, aligned_bases, is_mappable, parts_of
from neoalign.comparison.placement.reading import Reading
from neoalign.comparison.results import Basis, Read, Recut
from neoalign.comparison.spans import Span, united
from neoalign.comparison.variants.differences import bare_differences
from neoalign.core.alignment import Alignment, context_of, on_strand, path_of
from neoalign.core.cigar import runs_of
from neoalign.core.kmers import HASH_RADIX, kmers_of
from neoalign.core.nucleotides import as_dna, reverse_complement
from neoalign.core.record import Record
from neoalign.support.text import code_points

_K = 32
"""Bases of a k-mer that is to stand for one place of a molecule."""
_STRETCHES_TRIED = 20
_CUTS_TRIED = 4
_FROM_THE_ORIGIN = 100
"""The mapper cannot follow a dimer for just a few bases past its second turn."""

_MOST_OF_A_CIRCLE = 0.5
_NEAR_AN_END = 30
"""Fewer bases beyond a long gap cannot be placed by themselves."""
_PAST_THE_ORIGIN = 8
"""So many bases on each side of a record's ends match by chance about once in 10,000 times."""
_SEAM = 3
"""So many bases on each side of where a query was cut match by chance about once in 4,000 times."""


def _cut_at(query: Record, offset: int, is_turned: bool) -> Record:
    letters = reverse_complement(query.sequence, query.id) if is_turned else query.sequence
    quality = query.quality and (query.quality[::-1] if is_turned else query.quality)
    return Record(
        query.id,
        query.description,
        letters[offset:] + letters[:offset],
        quality and quality[offset:] + quality[:offset],
    )


class _Rotation(NamedTuple):
    first_kmer: int
    letters: str
    start: int


def _least_rotation(text: str) -> _Rotation:
    numbers = kmers_of(np.resize(code_points(text), len(text) + _K - 1), _K, HASH_RADIX).numbers
    # In a repeat, each copy has that k-mer. What follows it tells them apart.
    starts = np.flatnonzero(numbers == numbers.min()).tolist()
    letters, start = min((text[start:] + text[:start], start) for start in starts)
    return _Rotation(int(numbers.min()), letters, start)


def _canonical_start(text: str) -> tuple[int, bool]:
    """The same base and strand, however a circle is given."""
    forward = _least_rotation(as_dna(text.upper()))
    reverse = _least_rotation(as_dna(reverse_complement(text).upper()))
    return min(forward, reverse).start, reverse < forward


def _matching_spans(part: Alignment) -> Iterator[Span]:
    position = path_of(part).start2
    length_of_query = len(context_of(part).text2)
    for length, operation in runs_of(part.cigar):
        if operation == "=":
            yield on_strand(position, position + length, length_of_query, part.strand)
        if operation != "D":
            position += length


def _origins_on_query(parts: Sequence[Alignment]) -> list[int]:
    """Where the reference's origin cuts the query."""
    firsts = (part for part in parts if part.start1 == 0)
    return [part.start2 if part.strand == "+" else part.end2 for part in firsts]


def _anchors(text: str, parts: Sequence[Alignment]) -> list[int]:
    """The middles of the long matches on the main strand, the least repeated first."""
    bases = dict.fromkeys("+-", 0)
    for part in parts:
        bases[part.strand] += part.end2 - part.start2
    main_strand = max(bases, key=bases.__getitem__)
    spans = (_matching_spans(part) for part in parts if part.strand == main_strand)
    longest_first = sorted(united(itertools.chain(*spans)), key=lambda span: span[0] - span[1])
    origins = _origins_on_query(parts)
    circle = (text + text[: _K - 1]).upper()

    def copies(position: int) -> int:
        kmer = circle[position : position + _K]
        return circle.count(kmer) + circle.count(reverse_complement(kmer))

    places: list[int] = []
    for start, end in longest_first[:_STRETCHES_TRIED]:
        if places and end - start < 2 * _K:
            break
        middle, quarter = (start + end) // 2, (end - start) // 4
        is_near_origin = any(abs(middle - each) < _FROM_THE_ORIGIN for each in origins)
        places += (
            [middle - quarter, middle + quarter] if is_near_origin else [middle, middle - quarter]
        )
    return sorted(places, key=copies) or [0]


def _ends_meet(parts: Sequence[Alignment], length: int) -> bool:
    """Whether a query is aligned right up to both its ends, and those join on the reference."""
    heads = [part for part in parts if path_of(part).start2 == 0]
    tails = [part for part in parts if path_of(part).end2 == length]
    return any(
        (head.id1, head.strand, head.start1)
        == (tail.id1, tail.strand, tail.end1 % len(context_of(tail).text1))
        for head, tail in itertools.product(heads, tails)
    )


def recut(placer: Placer, query: Record) -> Recut:
    """It has no parts if the mapper finds none."""
    start, is_turned = _canonical_start(query.sequence)
    canonical = _cut_at(query, start, is_turned)
    (mappings,) = placer.mapped([canonical], on_circles=True)
    tries = []
    for anchor in _anchors(canonical.sequence, parts_of(mappings))[:_CUTS_TRIED]:
        offset = (start + anchor) % len(query)
        (mappings,) = placer.mapped([_cut_at(query, offset, is_turned)], on_circles=True)
        tries.append(Recut(mappings, offset, is_turned))
        if _ends_meet(tries[-1].parts, len(query)):
            return tries[-1]
    return tries[0]


def recut_in_vector(placer: Placer, query: Record, cut: Recut) -> Recut | None:
    """None unless the molecule, as it has been cut so far, shows a vector."""
    middle = middle_of_the_vector(cut.parts, len(query))
    if middle is None:
        return None
    offset = (cut.offset + middle) % len(query)
    line = _cut_at(query, offset, cut.is_turned)
    (placing,) = placer.placings([Reading(line, line, 0, len(line))])
    if not placing.mappings:
        return None
    return Recut(placing.mappings, offset, cut.is_turned, is_in_vector=True)


def _has_a_difference_within(read: Read, bases: int) -> bool:
    """Of either end of the query."""
    last = len(read.reading.record) - bases
    return any(each.query_start < bases or each.query_end > last for each in read.differences)


def runs_off_an_end(basis: Basis, read: Read) -> bool:
    """Whether a query may go on past an end of a record that is not said to be a circle."""
    if not basis.dna or not is_mappable(read.reading.readable):
        return False
    if len(read.parts) > 1 and read.parts[0].id1 not in basis.circles:
        return True  # a repeat may have carried it on from elsewhere
    for part in read.parts:
        before = part.start2 - read.reading.start
        after = read.reading.end - part.end2
        left, right = (before, after) if part.strand == "+" else (after, before)
        bases_right = len(context_of(part).text1) - part.end1
        if part.id1 not in basis.circles and (
            (left >= _PAST_THE_ORIGIN and part.start1 <= _NEAR_AN_END)
            or (right >= _PAST_THE_ORIGIN and bases_right <= _NEAR_AN_END)
        ):
            return True
    return False


def meet_at_the_origin(left: Alignment, right: Alignment) -> bool:
    """Whether a query goes straight from one part, at a record's end, to one at its start."""
    if (left.id1, left.strand) != (right.id1, right.strand):
        return False
    are_at_the_ends = left.end1 == len(context_of(left).text1) and right.start1 == 0
    return are_at_the_ends and path_of(left).end2 == path_of(right).start2


def crosses_the_origin(parts: Sequence[Alignment]) -> bool:
    """Whether two parts meet at a record's ends, with too many matches each for chance."""
    sure = [part for part in parts if part.counts.matches >= _PAST_THE_ORIGIN]
    return any(meet_at_the_origin(left, right) for left, right in itertools.permutations(sure, 2))


def explains_more(around: Read, line: Read) -> bool:
    """Whether a circle explains a query as well, and without making a deletion of a junction."""
    gain = aligned_bases(around.parts) - aligned_bases(line.parts)
    circles = {part.id1 for part in around.parts}
    on_line = bare_differences(line.parts)
    saved = len(on_line) - len(bare_differences(around.parts, circles))
    is_simpler = saved > 0 or (saved == 0 and all(each.kind != "junction" for each in on_line))
    return gain >= _PAST_THE_ORIGIN or is_simpler


def may_be_turned(read: Read) -> bool:
    """Whether a query has at one end of a linear record about what it lacks at the other."""
    if [each.reason for each in read.unread] != ["beyond the end"]:
        return False
    size = len(context_of(read.parts[0]).text1)
    missing = size - sum(each.end - each.start for each in read.covered)
    is_dna = is_mappable(read.reading.record)
    return is_dna and _SEAM <= missing <= min(2 * _NEAR_AN_END, _MOST_OF_A_CIRCLE * size)


def has_a_clean_seam(whole: Read) -> bool:
    """Whether a query's two ends meet on the reference, and match it there."""
    return not whole.unread and not _has_a_difference_within(whole, _SEAM)


def may_be_closed(read: Read) -> bool:
    """Whether a query that is not said to be whole might have a difference cut short by its end."""
    parts = read.parts
    if read.unread:
        return False
    covered = sum(each.end - each.start for each in read.covered)
    is_long = covered >= _MOST_OF_A_CIRCLE * len(context_of(parts[0]).text1)
    return is_long and _has_a_difference_within(read, _NEAR_AN_END)


def closes_seamlessly(whole: Read, line: Read) -> bool:
    """Whether its ends meet on the reference, and that explains it at least as simply."""
    is_simpler = len(whole.differences) <= len(line.differences)
    return is_simpler and has_a_clean_seam(whole)
