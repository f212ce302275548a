"""Which sightings enough reads share, and the differences that they stand for."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.pile_edits import DIGITS
from neoalign.comparison.pile_tally import Seen, places_of, record_starts
from neoalign.comparison.variants.differences import Annotator, Difference, Kind, what_differs
from neoalign.comparison.variants.junctions import Breakend
from neoalign.core.record import Record
from neoalign.support.arrays import Array

FEWEST_READS = 3
"""Two reads often have the same error."""
LEAST_SURE_SHARE = 0.1
"""Of the reads at a place. A good base is wrong less than once in a hundred times."""
LEAST_SHARE = 0.5
"""With poor bases counted too. A noisy read often has a homopolymer wrong, but most do not."""
SAME_PLACE = 20
"""Noisy reads put the ends of one long difference so many bases apart."""
_SAME_SIZE = 0.1
"""And its lengths differ by this share."""


class Count(NamedTuple):
    """A `Sighting` that enough reads share."""

    place: int
    kind: int
    extent: int
    detail: int
    reads: int
    sure: int
    depth: int
    is_rough: bool = False

    @property
    def share(self) -> float:
        return self.reads / self.depth


class Shared(NamedTuple):
    difference: Difference
    """It names no query. Bases that were not kept, as those of a long insertion, are N."""
    reads: int
    depth: int
    """How many reads are there, those that show it among them."""
    is_rough: bool
    """Whether most of those have it a few bases away, or a little longer or shorter."""

    @property
    def is_in_most(self) -> bool:
        return 2 * self.reads > self.depth


def _is_enough(reads: Array | int, depths: Array | int, share: float) -> Array:
    is_enough: Array = reads >= np.maximum(FEWEST_READS, share * depths)
    return is_enough


def _count_of(found: Array, depths: Array, row: int) -> Count:
    one = found[row : row + 1]
    fields = [int(one[name][0]) for name in ("kind", "extent", "detail", "reads", "sure")]
    kind, extent, detail, reads, sure = fields
    depth = max(int(depths[row]), reads)
    return Count(int(places_of(one)[0]), kind, extent, detail, reads, sure, depth)


def _are_alike(found: Array, count: Count) -> Array:
    """Of sightings that are near it."""
    if count.kind == Seen.JUNCTION:
        is_alike = abs(found["extent"] - count.extent) <= SAME_PLACE
        is_alike &= found["detail"] == count.detail
    else:
        slack = max(SAME_PLACE, _SAME_SIZE * max(count.extent, count.detail))
        is_alike = abs(found["extent"] - count.extent) <= slack
        is_alike &= abs(found["detail"] - count.detail) <= slack
    are_alike: Array = is_alike & (found["kind"] == count.kind)
    return are_alike


def _long_counts(found: Array, depths: Array) -> Iterator[Count]:
    """The commonest form of each takes in the rarer ones near it. No base's error makes one."""
    places = places_of(found)
    firsts = places.searchsorted(places - SAME_PLACE)
    lasts = places.searchsorted(places + SAME_PLACE, "right")
    before = np.append(0, found["reads"].cumsum())
    hopeful = np.flatnonzero(_is_enough(before[lasts] - before[firsts], depths, LEAST_SURE_SHARE))
    is_free = np.ones(len(found), bool)
    for row in hopeful[np.argsort(-found["reads"][hopeful], kind="stable")].tolist():
        if not is_free[row]:
            continue
        count = _count_of(found, depths, row)
        near = slice(firsts[row], lasts[row])
        taken = is_free[near] & _are_alike(found[near], count)
        reads = int(found["reads"][near][taken].sum())
        if _is_enough(reads, count.depth, LEAST_SURE_SHARE):
            is_free[near] &= ~taken
            is_rough = 2 * count.reads <= reads
            depth = max(count.depth, reads)
            yield count._replace(reads=reads, sure=reads, depth=depth, is_rough=is_rough)


def shared_counts(found: Array, depths: Array) -> Iterator[Count]:
    """Of sightings that are in order, with the depth at each."""
    is_long = np.isin(found["kind"], (Seen.LONG_EDIT, Seen.JUNCTION))
    is_shared = _is_enough(found["sure"], depths, LEAST_SURE_SHARE)
    is_shared |= _is_enough(found["reads"], depths, LEAST_SHARE)
    for row in np.flatnonzero(is_shared & ~is_long).tolist():
        yield _count_of(found, depths, row)
    yield from _long_counts(found.compress(is_long), depths[is_long])


def _ends_of(difference: Difference, size: int) -> list[tuple[str, int]]:
    if difference.breakends:
        return [(each.reference, each.position) for each in difference.breakends]
    end = (difference.position + len(difference.ref)) % size
    return [(difference.reference, difference.position), (difference.reference, end)]


def _without_explained(found: list[Shared], sizes: dict[str, int]) -> list[Shared]:
    """A read that ends just beyond a gap or a junction is unaligned there, and adds nothing."""
    crossing = Counter[tuple[str, int]]()
    for each in found:
        if each.difference.kind not in ("unaligned", "substitution", "multimer"):
            for end in _ends_of(each.difference, sizes[each.difference.reference]):
                crossing[end] = max(crossing[end], each.reads)

    def is_explained(shared: Shared) -> bool:
        position = shared.difference.position
        near = range(position - SAME_PLACE, position + SAME_PLACE + 1)
        return any(crossing[shared.difference.reference, each] >= shared.reads for each in near)

    return [each for each in found if each.difference.kind != "unaligned" or not is_explained(each)]


def _letters(number: int) -> str:
    letters = ""
    while number:
        number, digit = divmod(number, len(DIGITS))
        letters += DIGITS[digit]
    return letters


def _kind_of_edit(ref: str, alt: str) -> Kind:
    if ref and alt:
        return "substitution" if len(ref) == len(alt) == 1 else "replacement"
    return "deletion" if ref else "insertion"


def _is_spelt(count: Count) -> bool:
    """Whether its bases are known, and so its effect."""
    return not count.is_rough and not (count.kind == Seen.LONG_EDIT and count.detail)


def _shared(difference: Difference, count: Count) -> Shared:
    effect = difference.effect if _is_spelt(count) else ""
    difference = difference._replace(query="", parts=(), effect=effect)
    return Shared(difference, count.reads, count.depth, count.is_rough)


class Namer:
    """From places and counts to records and differences."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._records = records
        self.starts = record_starts(np.array([len(each) for each in records]))

    def position_of(self, place: int) -> tuple[Record, int]:
        number = int(self.starts.searchsorted(place, "right")) - 1
        return self._records[number], place - int(self.starts[number])

    def _breakend(self, place: int, is_left: int) -> Breakend:
        record, position = self.position_of(place)
        return Breakend(record.id, position, "left" if is_left else "right")

    def _difference(self, count: Count) -> Difference:
        record, position = self.position_of(count.place)
        doubtful = not _is_enough(count.sure, count.depth, LEAST_SURE_SHARE)
        blank = Difference(position, "", "", "unaligned", doubtful, record.id, "", 0, 0, ())
        if count.kind == Seen.UNALIGNED:
            return blank._replace(breakends=(self._breakend(count.place, count.detail),))
        if count.kind == Seen.MULTIMER:
            return blank._replace(kind="multimer", alt="N" * (len(record) * (count.detail - 1)))
        if count.kind == Seen.JUNCTION:
            sides = divmod(count.detail, 2)
            breakends = map(self._breakend, (count.place, count.extent), sides)
            return blank._replace(kind="junction", breakends=tuple(breakends))
        ref = record.sequence[position : position + count.extent]
        ref += record.sequence[: count.extent - len(ref)]
        alt = "N" * count.detail if count.kind == Seen.LONG_EDIT else _letters(count.detail)
        return blank._replace(ref=ref.upper(), alt=alt, kind=_kind_of_edit(ref, alt))

    def shared(self, counts: Sequence[Count], circles: Collection[str]) -> list[Shared]:
        """Along the reference. Those that most reads show act on a gene together, others alone."""
        together: list[Difference] = []
        groups = [together]
        for number, count in enumerate(counts):
            difference = self._difference(count)._replace(query=str(number), parts=(0,))
            if count.share > LEAST_SHARE and _is_spelt(count):
                together.append(difference)
            else:
                groups.append([difference])
        annotator = Annotator(self._records, circles)
        found = [each for group in groups for each in annotator.finished(group, is_whole=True)]
        order = {each.id: number for number, each in enumerate(self._records)}
        found.sort(key=lambda each: (order[each.reference], what_differs(each)))
        listed = [_shared(each, counts[int(each.query)]) for each in found]
        return _without_explained(listed, {each.id: len(each) for each in self._records})
