"""From the breaks of many reads to a few *joins*: each with its two ends, and the bases between.

Reads put the ends of one break in different places, for they err, and repeats let it slide. But all
agree on how long a molecule is from one side of it to the other. Breaks are grouped by that, and
the consensus of a group is followed along the reference from both sides, as far as it goes.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import LEFT, RIGHT, End, Topology
from neoalign.comparison.samples import polishing
from neoalign.comparison.samples.gathering import LONGEST_LOCAL, Reads
from neoalign.comparison.variants.blocks import LONGEST_RETREAT
from neoalign.comparison.variants.breakends import LOOSE, lengths_of
from neoalign.comparison.variants.slides import shared_head
from neoalign.support.arrays import Array

NEAR = LONGEST_RETREAT + 10
"""Reads break within so many bases of each other, where no repeat lets them slide."""
LONGEST_SLIDE = 5000
_SLIDE_OF_A_JUMP = 1000
_LENGTH_SLACK = 6
_LENGTH_DRIFT = 0.08
"""Errors change a length by a few bases, and by this share of what is not aligned."""
_RAREST_TRIED = 0.02
_OVER_CHANCE = 3
_ALWAYS_TRIED = 0.25
"""A group is tried if it has so many of the reads there, or is so far above the usual breaks."""
_MARGIN = 10
_SHARED_START = 25
"""Loose ends that start with so many equal bases are of one molecule."""


class Join(NamedTuple):
    first: End
    second: End | None
    """None for a loose end."""
    letters: str
    """From the first end on."""
    breaks: Array
    """Those of the reads that it was made from."""

    @property
    def ends(self) -> list[End]:
        return [self.first, self.second] if self.second else [self.first]

    @property
    def is_in_line(self) -> bool:
        """Whether it leads to the same strand of the same record."""
        if self.second is None or self.second.record != self.first.record:
            return False
        return (self.first.side, self.second.side) == (LEFT, RIGHT)

    def both_ways(self, topology: Topology) -> list[tuple[End, End, str]]:
        """Its ends and its letters, from each end in turn. It is no loose end."""
        assert self.second is not None
        backwards = self.second, self.first, topology.turned(self.letters)
        return [(self.first, self.second, self.letters), backwards]


def _lengths_across(breaks: Array) -> Array:
    """Between any two anchors outside them, but for a constant."""
    ends = breaks["side1"] * breaks["place1"] + breaks["side2"] * breaks["place2"]
    lengths: Array = ends + lengths_of(breaks)
    return lengths


def depths_at(breaks: Array, reads: Reads) -> Array:
    """Of the last base before each one's first end."""
    depths: Array = reads.tally.depths(breaks["place1"] - (breaks["side1"] == LEFT)).sum(axis=1)
    return depths


def crowds_at(places: Array) -> Array:
    """How many of some places, which are in order, lie near each."""
    crowds: Array = places.searchsorted(places + NEAR, "right") - places.searchsorted(places - NEAR)
    return crowds


def _groups_on_one_side(breaks: Array, reads: Reads, aligned_bases: int) -> Iterator[Array]:
    breaks = breaks.take(np.lexsort((lengths_of(breaks), breaks["place2"], breaks["place1"])))
    places = np.ascontiguousarray(breaks["place1"])
    is_loose = breaks["side2"][0] == LOOSE
    is_in_line = breaks["side1"][0] == -breaks["side2"][0]
    by_chance = _OVER_CHANCE * 2 * NEAR * len(breaks) / aligned_bases
    least = depths_at(breaks, reads) * np.clip(by_chance, _RAREST_TRIED, _ALWAYS_TRIED)
    crowds = crowds_at(places)
    lengths = np.zeros(len(breaks), np.int64) if is_loose else _lengths_across(breaks)
    _, numbers, equals = np.unique(lengths, return_inverse=True, return_counts=True)
    seeds = np.lexsort((-crowds, -equals[numbers]))
    is_free = np.ones(len(breaks), bool)
    for seed in seeds[crowds[seeds] >= least[seeds]].tolist():
        if not is_free[seed]:
            continue
        reach = NEAR if is_loose else _SLIDE_OF_A_JUMP
        if is_in_line:
            reach = np.clip(abs(lengths[seed]), 2 * NEAR, LONGEST_SLIDE)
        near = slice(*places.searchsorted([places[seed] - reach, places[seed] + reach + 1]))
        slack = _LENGTH_SLACK + _LENGTH_DRIFT * lengths_of(breaks[seed])
        is_member = is_free[near] & (abs(lengths[near] - lengths[seed]) <= slack)
        is_free[near] &= ~is_member
        if is_member.sum() >= least[seed]:
            yield breaks[near].compress(is_member)


def groups_of(breaks: Array, reads: Reads, aligned_bases: int) -> Iterator[Array]:
    """Those that enough of the reads there belong to."""
    for side1, side2 in sorted(
        set(zip(breaks["side1"].tolist(), breaks["side2"].tolist(), strict=True))
    ):
        own = breaks.compress((breaks["side1"] == side1) & (breaks["side2"] == side2))
        yield from _groups_on_one_side(own, reads, aligned_bases)


class Speller:
    def __init__(self, reads: Reads, topology: Topology) -> None:
        self._reads = reads
        self._topology = topology

    def letters_of(self, row: np.void) -> str:
        """Those that are not aligned, in the direction in which the break is written."""
        if row["start"] == row["end"]:
            return ""
        spelt = self._reads.bases if self._topology.dna else self._reads.letters
        letters = spelt(int(row["read"]), int(row["start"]), int(row["end"]))
        return self._topology.turned(letters) if row["is_turned"] else letters

    def _anchor(self, places: Array, side: int) -> tuple[End, list[str]]:
        """Outside all these places; with the reference's letters from there to each."""
        outermost = int(places.min() if side == LEFT else places.max())
        anchor = self._topology.end_at(outermost, side).moved(-_MARGIN)
        if anchor.record not in self._topology.circles:
            anchor = self._topology.wrapped(anchor)
        margin = abs(self._topology.end_at(outermost, side).position - anchor.position)
        lengths = (margin + abs(places - outermost)).tolist()
        letters = self._topology.beyond(anchor, max(lengths))
        return anchor, [letters[:length] for length in lengths]

    def _outwards(self, anchor: End) -> tuple[End, str]:
        """As far as a join may slide, with the letters from there back to the anchor."""
        most = min(LONGEST_SLIDE, self._topology.size(anchor.record))
        letters = self._topology.behind(anchor, most)
        return anchor.moved(-len(letters)), self._topology.turned(letters)

    def spelt(self, first: End, text: str, second: End, breaks: Array) -> Join:
        """From what a molecule has between two anchors. Its first end is as far out as can be."""
        topology = self._topology
        if (-first.side, topology.place_of(first)) > (-second.side, topology.place_of(second)):
            first, second = second, first
            text = topology.turned(text)
        first, before = self._outwards(first)
        second, after = self._outwards(second)
        text = before + text + topology.turned(after)
        tail = shared_head(topology.turned(text), topology.beyond(second, len(text)))
        text = text[: len(text) - tail]
        head = shared_head(text, topology.beyond(first, len(text)))
        first = topology.wrapped(first.moved(head))
        second = topology.wrapped(second.moved(tail))
        return Join(first, second, text[head:], breaks)

    def _loose_end(self, anchor: End, copies: list[str], breaks: Array) -> Join:
        """The draft is the longest of those that start as most do."""
        start = min(map(len, copies)) + _SHARED_START

        def likeness(draft: str) -> int:
            return sum(min(shared_head(draft, each), start) for each in copies)

        draft = max(copies, key=lambda each: (likeness(each), len(each), each))
        text = polishing.polished(draft, Counter(copies), is_open=True)
        head = shared_head(text, self._topology.beyond(anchor, len(text)))
        return Join(self._topology.wrapped(anchor.moved(head)), None, text[head:], breaks)

    def joins_of(self, group: Array) -> list[Join]:
        """New bases cannot slide. So two insertions of one length are told apart by place."""
        join = self._join_of(group)
        places = np.sort(group["place1"])
        firsts = places[1:][np.diff(places) > LONGEST_LOCAL]
        if len(join.letters) <= NEAR or not len(firsts):
            return [join]
        numbers = firsts.searchsorted(group["place1"], "right")
        return [self._join_of(group.compress(numbers == each)) for each in range(len(firsts) + 1)]

    def _join_of(self, group: Array) -> Join:
        by_length = group.take(np.argsort(-lengths_of(group), kind="stable"))
        is_loose = group["side2"][0] == LOOSE
        step = 1 if is_loose else len(group) // polishing.MOST_COPIES + 1
        chosen = by_length[::step][: polishing.MOST_COPIES]
        first, heads = self._anchor(chosen["place1"], int(group["side1"][0]))
        copies = [head + self.letters_of(row) for head, row in zip(heads, chosen, strict=True)]
        if is_loose:
            return self._loose_end(first, copies, group)
        second, tails = self._anchor(chosen["place2"], int(group["side2"][0]))
        tails = list(map(self._topology.turned, tails))
        counts = Counter(map(str.__add__, copies, tails))
        text = polishing.polished(polishing.typical(counts), counts)
        return self.spelt(first, text, second, group)
