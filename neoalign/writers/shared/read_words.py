"""One read of a comparison, in words: how much of it was read, and where it lies."""

from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.comparison.effects.primer_sites import other_places
from neoalign.comparison.results import Basis, Read, Unread
from neoalign.comparison.variants.differences import gained_bases, is_heterozygous
from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.cigar import runs_of
from neoalign.support.errors import plain
from neoalign.writers.shared.wording import counted, first_few, from_to, percentage, unit_of

_LONG_GAP = 50
"""The usual least size of a structural variant."""
_MOST_NAMED = 5


class ReadRow(NamedTuple):
    name: str
    account: str
    place: str
    not_read: str


def position_text(basis: Basis, reference_id: str, start: int) -> str:
    """From 1, after the record's name if the reference has several."""
    return f"{plain(reference_id)} {start + 1}" if len(basis.records) > 1 else str(start + 1)


def ordered_parts(read: Read) -> list[Alignment]:
    """In the order of the reference's strand."""
    return sorted(read.parts, key=lambda each: path_of(each).start2)


def _crosses_the_origin(parts: Sequence[Alignment]) -> bool:
    """Whether they are the two halves of one match on a circle."""
    if len(parts) != 2:
        return False
    first, last = parts
    if (first.id1, first.strand) != (last.id1, last.strand):
        return False
    meet = first.end1 == len(context_of(first).text1) and last.start1 == 0
    return meet and last.end1 <= first.start1


def is_split(parts: Sequence[Alignment]) -> bool:
    return len(parts) > 1 and not _crosses_the_origin(parts)


def _strand(parts: Sequence[Alignment]) -> str:
    strands = {each.strand for each in parts}
    if len(strands) > 1:
        return "both strands"
    return "the forward strand" if "+" in strands else "the reverse strand"


def place_text(basis: Basis, parts: Sequence[Alignment]) -> str:
    """Of `ordered_parts`."""
    if not parts:
        return ""
    first, last = parts[0], parts[-1]
    if is_split(parts):
        place = f"in {len(parts):,} parts"
    else:
        place = f"at {first.start1 + 1:,} to {last.end1:,}"
        place += " across the origin" if len(parts) > 1 else ""
    if len(basis.records) > 1:
        names = list(dict.fromkeys(plain(each.id1) for each in parts))
        place = f"{first_few(names, _MOST_NAMED)} {place}"
    return f"{place}, on {_strand(parts)}" if basis.dna else place


def identity(parts: Sequence[Alignment]) -> tuple[int, int]:
    """Identical pairs, and columns. What lies in a long gap is not aligned, and does not count."""
    runs = [run for each in parts for run in runs_of(each.cigar)]
    identical = sum(length for length, kind in runs if kind == "=")
    columns = sum(length for length, kind in runs if kind in "=X" or length < _LONG_GAP)
    return identical, columns


def identity_text(parts: Sequence[Alignment]) -> str:
    same, columns = identity(parts)
    return f"{percentage(same, columns)} of the aligned part ({same:,}/{columns:,})"


def other_sites(basis: Basis, read: Read) -> str:
    """The other places of a primer's site."""
    sites = {(each.reference, each.start) for each in other_places(basis, read)}
    return first_few([position_text(basis, *each) for each in sorted(sites)], _MOST_NAMED)


def _unread_length(read: Read, reasons: Sequence[str]) -> int:
    chosen = [(each.start, each.end) for each in read.unread if each.reason in reasons]
    return spans.total_length(spans.united(chosen))


def _matching_length(read: Read) -> int:
    """Its bases that are neither unread nor in a difference."""
    if not read.parts:
        return 0
    length = len(read.reading.record)
    others = [(each.start, each.end) for each in read.unread]
    for each in read.differences:
        others += spans.on_one_turn(each.query_start, each.query_end, length, read.is_whole)
    return length - spans.total_length(spans.united(others))


def account_text(basis: Basis, read: Read) -> str:
    """Such as "604 bases, of which 180 are readable; all 180 match"."""
    length = len(read.reading.record)
    text = counted(length, unit_of(basis.dna))
    if read.reading.is_failed:
        return f"{text}, of which too few are readable"
    readable = length - _unread_length(read, ("poor", "unknown", "mixed"))
    if readable < length:
        text += f", of which {readable:,} are readable"
    if not read.parts:
        return f"{text}; no match is better than chance" if readable else text
    matching = _matching_length(read)
    text += f"; all {matching:,} match" if matching == readable else f"; {matching:,} match"
    own = [each for each in read.differences if not is_heterozygous(each)]
    lost = sum(max(-gained_bases(each), 0) for each in own)
    if matching == readable and lost:
        text += f", but it lacks {lost:,} of the reference"
    return text


def unread_text(unread: Sequence[Unread], most: int | None = _MOST_NAMED) -> str:
    """Positions count along the read."""
    stretches = [f"{from_to(start, end)} ({why})" for start, end, why in unread]
    return first_few(stretches, most)


def read_row(basis: Basis, read: Read) -> ReadRow:
    place = place_text(basis, ordered_parts(read))
    if others := other_sites(basis, read):
        place += f"; also at {others}"
    return ReadRow(plain(read.id), account_text(basis, read), place, unread_text(read.unread))
