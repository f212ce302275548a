"""A sample's joins, each weighed by the reads at its ends, and named once for the whole sample.

One read cannot tell a deletion from a jump over bases that have only moved, nor a duplication from
the loss of the rest of a circle. The other reads can, for they cover what is still there.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import LEFT, RIGHT, End, Topology
from neoalign.comparison.samples.candidates import (
    Candidates,
    ends_of,
    leads_into,
    repeated_bases,
    slide_of,
)
from neoalign.comparison.samples.describing import Allele, Leg, differences_between, differences_in
from neoalign.comparison.samples.error_rates import fixed_noise
from neoalign.comparison.samples.joins import LONGEST_SLIDE, NEAR, Join
from neoalign.comparison.samples.scales import Finding, Hearing, Scales, Votes
from neoalign.comparison.samples.segments import Segment, Site
from neoalign.comparison.samples.voting import Ballot
from neoalign.comparison.variants.accounting import LAST_FEW, loose_end_is_doubtful
from neoalign.comparison.variants.breakends import LOOSE, lengths_of
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.doubts import Doubts
from neoalign.comparison.variants.joining import LONGEST_DELETION
from neoalign.comparison.variants.junctions import Breakend
from neoalign.mapping.costs import LONGEST_GAP
from neoalign.support.arrays import Array, distinct
from neoalign.support.structs import joined_tables

_LEAST_FLANK = 10
_TELLING_BASES = 24
"""Of a read beyond where a join parts from the reference: enough for a noisy one to tell."""
_CORE = 2
_LEG = 1000
"""Of the reference beside a junction, along which that may slide."""
_STRAY_SHARE = 0.25
"""Reads within a stretch are strays if they are fewer than this share of those that skip it."""
_LEAST_LOOSE_SHARE = 0.35
"""Of the reads that have a loose end's letters. If the rest are aligned on, it is a smaller change."""
_SPANNING_SHARE = 0.5
"""Of the reads that show a duplication. If so many go right through it, they are the ones that vote."""
_RARE_ERROR = 1e-5
_MISSED_SHARE = 0.02
"""Of the reads of a join, those that errors make look like the reference."""
_EVEN_SPREAD = 0.2
_CLONAL_SPREAD = 2.0
"""PCR copies a chimera as it does any molecule, so stray breaks fall very unevenly."""


class _Side(NamedTuple):
    """One end of a join, as the reads that come towards it see it."""

    site: Site
    joined: str
    straight: str


def _side(end: End, flank: int, onwards: str, slide: int, topology: Topology) -> _Side:
    """`onwards` is what the join has beyond that end."""
    before = topology.turned(topology.behind(end, flank))
    anchor = end.moved(-len(before))
    parting = len(before) + slide
    joined = (before + onwards)[: 2 * (parting + _TELLING_BASES)]
    straight = topology.beyond(anchor, len(joined))
    reach = min(parting + _TELLING_BASES, len(straight))
    site = Site((anchor,), max(parting - _CORE, 0), 2 * _CORE, reach)
    return _Side(site, joined[: len(straight)], straight)


def sides_of(join: Join, topology: Topology) -> list[_Side]:
    """Reads may leave the reference some bases early, so the anchors lie outside most of them.

    A duplication has two more, whose anchors lie outside both copies.
    """
    outermost = (join.breaks["place1"] - topology.place_of(join.first)) * -join.first.side
    flank = _LEAST_FLANK + int(np.clip(outermost.max(), 0, NEAR))
    if join.second is None:
        return [_side(join.first, flank, join.letters, 0, topology)]
    slide = slide_of(join, topology)
    repeated = repeated_bases(join, topology)
    length = 2 * (flank + slide + min(repeated, LONGEST_SLIDE) + _TELLING_BASES)
    onwards = join.letters + topology.behind(join.second, length)
    backwards = topology.turned(join.letters) + topology.behind(join.first, length)
    sides = []
    for outside in (flank, flank + repeated) if 0 < repeated <= LONGEST_SLIDE else (flank,):
        sides.append(_side(join.first, outside, onwards, slide, topology))
        sides.append(_side(join.second, outside + slide, backwards, 0, topology))
    return sides


def _together(sides: Sequence[Votes]) -> Votes:
    showing = joined_tables([each.showing for each in sides])
    lacking = joined_tables([each.lacking for each in sides])
    return Votes(
        showing=showing,
        lacking=lacking,
        shown=2 * np.mean([each.shown for each in sides], axis=0),
        others=2 * np.mean([each.others for each in sides], axis=0),
        depth=len(distinct(np.r_[showing["read"], lacking["read"]])),
    )


def _with_breaks(votes: Votes, join: Join) -> Votes:
    """Or the reads that the mapper has broken there, if the anchors see fewer.

    They miss a read that starts too near, or that has the bases beside the join aligned elsewhere.
    """
    if len(join.breaks) <= len(distinct(votes.showing["read"])):
        return votes
    showing = Segment.zeros(len(join.breaks))
    showing["read"] = join.breaks["read"]
    showing["quality"] = POOR
    shown = np.bincount(join.breaks["is_turned"], minlength=2).astype(float)
    depth = len(distinct(np.r_[showing["read"], votes.lacking["read"]]))
    return votes._replace(showing=showing, shown=shown, depth=depth)


def _are_far_apart(reads: int, other_reads: int) -> bool:
    """Whether two joins have so unlike a number of reads that they are not of one molecule."""
    return min(reads, other_reads) < _STRAY_SHARE**2 * max(reads, other_reads)


class Judged(NamedTuple):
    join: Join
    findings: list[Finding]
    """Those of an inversion's two joins are all with the first."""
    share: float
    """0 if it is not listed."""
    reads: Array
    """The numbers of those that have it."""


class Rearrangements:
    def __init__(self, candidates: Candidates, scales: Scales, topology: Topology) -> None:
        self._candidates = candidates
        self._scales = scales
        self._topology = topology
        self._reads = scales.reads
        self._ends_by_record = defaultdict[int, list[tuple[Join, End, int]]](list)
        for join in filter(lambda each: each.second, candidates.joins):
            for end, slide in ends_of(join, topology):
                self._ends_by_record[end.record].append((join, end, slide))
        self._sides = [sides_of(join, topology) for join in candidates.joins]
        self.sites = [side.site for own in self._sides for side in own]

    def _votes_at(self, side: _Side, rows: Array, texts: Sequence[str]) -> Votes:
        def spelling(allele: str) -> list[str]:
            return ["", allele, allele]

        ballot = Ballot(rows, texts, spelling, self._scales, self._topology.unknown)
        return ballot.between([side.joined], [side.straight])

    def _deepest_within(self, record: int, start: int, end: int, slide: int) -> int:
        """Reads of either flank reach as far into a stretch as its ends can slide."""
        places = self._topology.places(record, start + slide + LAST_FEW, end - LAST_FEW)
        return int(self._reads.tally.depths(places[::LAST_FEW]).sum(axis=1).max(initial=0))

    def _deleted_bases(self, join: Join, votes: Votes) -> int | None:
        """None unless the molecules that have the join lack what it skips."""
        assert join.second is not None
        record, start, _ = join.first
        skipped = join.second.position - start
        size = self._topology.size(record)
        if record in self._topology.circles:
            skipped %= size
        if not 0 <= skipped <= LONGEST_DELETION:
            return None
        slide = slide_of(join, self._topology)
        within = self._deepest_within(record, start, start + skipped, slide)
        if within <= _STRAY_SHARE * votes.shown.sum():
            return skipped
        # Molecules that lack the join have the stretch, and their reads come in by its two ends.
        is_entered = votes.others.sum() >= _STRAY_SHARE * within
        is_the_short_way = record not in self._topology.circles or 2 * skipped <= size
        return skipped if is_entered and is_the_short_way else None

    def _is_reciprocal(self, join: Join) -> bool:
        """Whether another join takes up the reference where this one leaves it: bases have moved."""
        topology = self._topology
        slide = slide_of(join, topology)
        own = [end.opposite for end, _ in ends_of(join, topology)]
        return any(
            other is not join
            and not _are_far_apart(len(other.breaks), len(join.breaks))
            and any(leads_into(end, [(its, own_slide + slide)], topology) for end in own)
            for other, its, own_slide in self._ends_by_record[join.first.record]
        )

    def _has_both_copies(self, join: Join, repeated: int) -> bool:
        """Whether one read has."""
        breaks = join.breaks
        has_room = breaks["room"] + lengths_of(breaks) >= repeated
        has_room &= self._reads.facts["bases"][breaks["read"]] >= 2 * repeated + len(join.letters)
        return bool(has_room.any())

    def _in_place_of(self, join: Join, start: int, end: int, letters: str) -> list[Difference]:
        record = join.first.record
        before = self._topology.letters(record, start - LONGEST_SLIDE, start)
        before = before[-(self._topology.size(record) - (end - start)) :]
        after = self._topology.letters(record, end, end + NEAR)
        allele = Allele(record, start - len(before), end + len(after), before + letters + after)
        parts = (0, 1) if max(end - start, len(letters)) > LONGEST_GAP else (0,)
        return [each._replace(parts=parts) for each in differences_in(allele, self._topology)]

    def _leg_to(self, end: End) -> Leg:
        length = len(self._topology.behind(end, min(_LEG, self._topology.size(end.record))))
        return Leg(end.moved(-length).opposite, length)

    def _leg_from(self, end: End, before: str) -> Leg:
        return Leg(end, min(_LEG, self._topology.size(end.record)), before)

    def _as_a_junction(self, join: Join) -> list[Difference]:
        assert join.second is not None
        legs = [self._leg_to(join.first), self._leg_from(join.second, join.letters)]
        return differences_between(legs, self._topology)

    def _as_a_loose_end(self, join: Join) -> list[Difference]:
        topology = self._topology
        record, position, side = join.first
        in_line = topology.beyond(join.first, len(join.letters))
        if len(in_line) < len(join.letters) and len(in_line) <= LAST_FEW:
            start, end = sorted((position, join.first.moved(len(in_line)).position))
            letters = join.letters[: len(in_line)]
            letters = letters if side == LEFT else topology.turned(letters)
            return differences_in(Allele(record, start, end, letters), topology)
        if not join.letters.strip(topology.unknown):
            return []
        id = topology.records[record].id
        size = topology.size(record)
        last = Breakend(id, (position - 1) % size, "left")
        breakend = last if side == LEFT else Breakend(id, position % size, "right")
        alt = join.letters if side == LEFT else topology.turned(join.letters)
        padded = in_line.ljust(len(alt), topology.unknown)
        doubtful = topology.dna and loose_end_is_doubtful(join.letters, padded, True)
        position = position % size if record in topology.circles else position
        return [
            Difference(position, "", alt, "unaligned", doubtful, id, "", 0, 0, (0,), (breakend,))
        ]

    def _witness(self, join: Join) -> tuple[np.void, bool]:
        """The break that shows it best, and whether that is in good bases."""
        ids = self._reads.ids
        longest = join.breaks.take(np.argsort(-lengths_of(join.breaks), kind="stable")[:NEAR])
        rows = sorted(longest, key=lambda row: ids[row["read"]])
        for row in rows:
            read = int(row["read"])
            first = max(int(row["start"]) - 1, 0)
            letters = self._reads.letters(read, first, int(row["end"]) + 1)
            quality = self._reads.qualities(read, first, first + len(letters))
            doubts = Doubts(letters, quality, self._topology.dna)
            if not doubts.about_span(int(row["start"]) - first, int(row["end"]) - first):
                return row, True
        return rows[0], False

    def _hearing(self, join: Join, votes: Votes, is_good: bool) -> Hearing:
        candidates = self._candidates
        is_loose = join.breaks["side2"][0] == LOOSE
        rate = candidates.loose_rate if is_loose else candidates.join_rate
        are_trusted = candidates.trusts_loose_ends if is_loose else candidates.trusts_joins
        if is_loose:
            are_trusted &= self._scales.trusts(votes.best_quality)
        if is_loose and len(join.letters) < LAST_FEW:  # an error near a read's end is clipped
            rate += self._scales.rates.overall
        gain = fixed_noise(max(rate, _RARE_ERROR), _CLONAL_SPREAD)
        loss = fixed_noise(min(self._scales.rates.overall, _MISSED_SHARE))
        return Hearing(votes, gain, loss, are_trusted, is_good)

    def _heard(self, join: Join, sides: list[Votes]) -> tuple[list[Difference], Hearing]:
        row, is_good = self._witness(join)
        sides, outer_sides = sides[:2], sides[2:]
        votes = _together(sides)
        across = (
            _together(outer_sides) if outer_sides else votes._replace(showing=votes.showing[:0])
        )
        if not len(votes.showing):
            votes = _with_breaks(votes, join)
        hearing = self._hearing(join, votes, is_good)
        start = join.first.position
        repeated = repeated_bases(join, self._topology)
        copy = self._topology.letters(join.first.record, start - repeated, start)
        is_simple = join.is_in_line and not self._is_reciprocal(join)
        if join.second is None:
            are_aligned_on = len(join.breaks) < _LEAST_LOOSE_SHARE * len(votes.showing)
            found = [] if are_aligned_on else self._as_a_loose_end(join)
        elif is_simple and (deleted := self._deleted_bases(join, votes)) is not None:
            found = self._in_place_of(join, start, start + deleted, join.letters)
            is_plain = deleted > len(join.letters) + NEAR  # no miscall makes so long a gap
            hearing = hearing._replace(is_in_good_bases=is_good or is_plain)
        elif is_simple and repeated and _SPANNING_SHARE * len(join.breaks) <= len(across.showing):
            found = self._in_place_of(join, start, start, join.letters + copy)
            hearing = hearing._replace(votes=across)
        elif is_simple and repeated and votes.others.sum() >= _STRAY_SHARE * votes.shown.sum():
            found = self._as_a_junction(join)
            if self._has_both_copies(join, repeated):
                found = self._in_place_of(join, start, start, join.letters + copy)
            # Each such molecule also has a copy that runs straight on, and either may be aligned.
            hearing = hearing._replace(
                votes=_with_breaks(votes, join),
                loss=fixed_noise(1 / 2, _EVEN_SPREAD),
                can_be_denied=False,
            )
        else:
            found = self._as_a_junction(join)
            # At one end it may lead into a copy, whose original runs straight on.
            clearest = min(sides, key=lambda each: (not len(each.showing), -each.raw_share))
            hearing = hearing._replace(votes=_with_breaks(_together([clearest]), join))
        shown = {
            "query": self._reads.ids[row["read"]],
            "query_start": int(row["start"]),
            "query_end": int(row["end"]),
        }
        return [each._replace(**shown) for each in found], hearing

    def _inversion(self, lefts: Join, rights: Join) -> list[Difference]:
        """Empty unless these two joins are the ends of one."""
        topology = self._topology
        record = lefts.first.record
        for leaving, entering, before in lefts.both_ways(topology):
            for turning, resuming, after in rights.both_ways(topology):
                length = entering.position - turning.position
                if record in topology.circles:
                    length %= topology.size(record)
                is_short_way = record not in topology.circles or 2 * length <= topology.size(record)
                gaps = (leaving, turning), (entering, resuming)
                are_near = all(
                    abs(topology.distance(record, one.position, other.position)) <= _LEG
                    for one, other in gaps
                )
                if length <= 0 or not is_short_way or not are_near:
                    continue
                legs = [self._leg_to(leaving), Leg(entering, length, before)]
                found = differences_between([*legs, self._leg_from(resuming, after)], topology)
                if any(each.kind == "inversion" for each in found):
                    return found
        return []

    def _with_inversions(self, judged: list[Judged]) -> list[Judged]:
        def on_sides(side: int) -> list[int]:
            return [
                number
                for number, (join, findings, *_) in enumerate(judged)
                if findings
                and join.second
                and (join.second.record, join.second.side) == (join.first.record, side)
                and join.first.side == side
            ]

        taken: set[int] = set()
        for one, other in itertools.product(on_sides(LEFT), on_sides(RIGHT)):
            lefts, rights = judged[one], judged[other]
            if {one, other} & taken or lefts.join.first.record != rights.join.first.record:
                continue
            if found := self._inversion(lefts.join, rights.join):
                taken |= {one, other}
                both = _of_both(lefts.findings[0], rights.findings[0])
                judged[one] = lefts._replace(findings=[_weighed_as(each, both) for each in found])
                judged[other] = rights._replace(findings=[])
        return judged

    def judged(self, tables: Iterator[Array], texts: Sequence[str]) -> list[Judged]:
        """`tables` has the segments of each of the `sites`."""
        judged = []
        for join, sides in zip(self._candidates.joins, self._sides, strict=True):
            votes = [self._votes_at(side, next(tables), texts) for side in sides]
            differences, hearing = self._heard(join, votes)
            findings = list(
                filter(None, (self._scales.finding(each, hearing) for each in differences))
            )
            share = max((each.fraction for each, _ in findings), default=0)
            reads = np.concatenate([join.breaks["read"], *(each.showing["read"] for each in votes)])
            judged.append(Judged(join, findings, share, reads))
        return self._with_inversions(judged)


def _of_both(one: Finding, other: Finding) -> Finding:
    """The evidence of an inversion's two ends."""
    first, second = one.difference, other.difference
    queries = sorted({*first.queries, *second.queries})
    deniers = sorted({*first.denied_by, *second.denied_by})
    shown = first.fraction * first.depth + second.fraction * second.depth
    both = first._replace(
        doubtful=first.doubtful and second.doubtful,
        queries=tuple(queries),
        denied_by=tuple(deniers),
        depth=max(first.depth, second.depth, len(queries)),
        fraction=round(shown / (first.depth + second.depth), 3),
    )
    return Finding(both, one.is_mixed or other.is_mixed)


def _weighed_as(difference: Difference, finding: Finding) -> Finding:
    position, ref, alt, kind, *_ = difference
    changed = finding.difference._replace(position=position, ref=ref, alt=alt, kind=kind)
    return finding._replace(difference=changed._replace(breakends=(), parts=(0,)))
