"""A sample's joins, each weighed by the reads at its ends, and named once for the whole sample.

One read cannot tell a deletion from a jump over bases that have only moved, nor a duplication from
the loss of the rest of a circle. The other reads can, for they cover what is still there.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.topology import LEFT, RIGHT, Topology
from neoalign.comparison.samples.candidates import Candidates
from neoalign.comparison.samples.error_rates import fixed_noise
from neoalign.comparison.samples.join_differences import (
    LEG,
    as_a_gap,
    as_a_junction,
    as_a_loose_end,
    as_an_inversion,
)
from neoalign.comparison.samples.join_ends import JoinEnds, ends_of, repeated_bases, slide_of
from neoalign.comparison.samples.join_votes import approaches_to, together, with_breaks
from neoalign.comparison.samples.joins import NEAR, Join
from neoalign.comparison.samples.nearby import Nearby
from neoalign.comparison.samples.scales import Finding, Hearing, Scales, Votes
from neoalign.comparison.shares import DECIMALS
from neoalign.comparison.variants.accounting import LAST_FEW
from neoalign.comparison.variants.breakends import lengths_of
from neoalign.comparison.variants.differences import Difference
from neoalign.comparison.variants.joining import LONGEST_DELETION
from neoalign.support.arrays import Array

_STRAY_SHARE = 0.25
"""Reads within a stretch are strays if they are fewer than this share of those that skip it."""
_UNLIKE_COUNTS = 16
"""Two joins are not of one molecule if one has so many times the other's reads."""
_LEAST_LOOSE_SHARE = 0.35
"""Of the reads with a loose end's letters. If the rest are aligned on, it is a smaller change."""
_SPANNING_SHARE = 0.5
"""Of the reads that show a duplication. If so many go right through it, only they vote."""
_RARE_ERROR = 1e-5
_MISSED_SHARE = 0.02
"""Of the reads of a join, those that errors make look like the reference."""
_EVEN_SPREAD = 0.2
_CLONAL_SPREAD = 2.0
"""PCR copies a chimera as it does any molecule, so stray breaks fall very unevenly."""
_MOST_WITNESSES = 50
"""So many of a join's reads are looked at for one with good bases."""


class Judged(NamedTuple):
    join: Join
    findings: list[Finding]
    """Those of an inversion's two joins are all with the first."""
    share: float
    """0 if it is not listed."""
    reads: Array
    """The numbers of those that have it."""


class _Named(NamedTuple):
    differences: list[Difference]
    hearing: Hearing


class Rearrangements:
    def __init__(self, candidates: Candidates, scales: Scales, topology: Topology) -> None:
        self._candidates = candidates
        self._scales = scales
        self._topology = topology
        self._reads = scales.reads
        self._ends = JoinEnds(candidates.joins, topology)
        self._approaches = [approaches_to(join, topology) for join in candidates.joins]
        self.sites = [each.site for own in self._approaches for each in own]

    def _deepest_within(self, record: int, start: int, end: int, slide: int) -> int:
        """Reads of either flank reach as far into a stretch as its ends can slide."""
        places = self._topology.places(record, start + slide + LAST_FEW, end - LAST_FEW, LAST_FEW)
        return int(self._reads.tally.depths(places).sum(axis=1).max(initial=0))

    def _deleted_bases(self, join: Join, votes: Votes) -> int | None:
        """None unless the molecules that have the join lack what it skips."""
        assert join.second is not None
        record, start, _ = join.first
        is_circle = record in self._topology.circles
        size = self._topology.size(record)
        skipped = join.second.position - start
        skipped = skipped % size if is_circle else skipped
        if not 0 <= skipped <= LONGEST_DELETION:
            return None
        slide = slide_of(join, self._topology)
        within = self._deepest_within(record, start, start + skipped, slide)
        if within <= _STRAY_SHARE * votes.shown.sum():
            return skipped
        # Molecules that lack the join have the stretch, and their reads come in by its two ends.
        is_entered = votes.others.sum() >= _STRAY_SHARE * within
        is_the_short_way = not is_circle or 2 * skipped <= size
        return skipped if is_entered and is_the_short_way else None

    def _is_reciprocal(self, join: Join) -> bool:
        """Whether another join takes up the reference where this one leaves it: bases moved."""
        for end, reach in ends_of(join, self._topology):
            for other in self._ends.at(end.opposite, 2 * reach):
                fewer, more = sorted((len(other.breaks), len(join.breaks)))
                if other is not join and more <= _UNLIKE_COUNTS * fewer:
                    return True
        return False

    def _has_both_copies(self, join: Join, repeated: int) -> bool:
        """Whether one read has."""
        breaks = join.breaks
        has_room = breaks["room"] + lengths_of(breaks) >= repeated
        has_room &= self._reads.facts["bases"][breaks["read"]] >= 2 * repeated + len(join.letters)
        return bool(has_room.any())

    def _witness(self, join: Join) -> tuple[np.void, bool]:
        """The break that shows it best, and whether that is in good bases."""
        longest_first = np.argsort(-lengths_of(join.breaks), kind="stable")
        longest = join.breaks.take(longest_first[:_MOST_WITNESSES])
        rows = sorted(longest, key=lambda row: self._reads.ids[row["read"]])
        for row in rows:
            read, start, end = row[["read", "start", "end"]].item()
            if self._reads.has_good_bases(read, start, end, self._topology.dna):
                return row, True
        return rows[0], False

    def _hearing(self, join: Join, votes: Votes, is_good: bool) -> Hearing:
        candidates = self._candidates
        error_rate = self._scales.rates.overall
        if join.second:
            rate = candidates.join_rate
            are_trusted = candidates.trusts_joins
        else:
            rate = candidates.loose_rate
            are_trusted = candidates.trusts_loose_ends and self._scales.trusts(votes.best_quality)
            if len(join.letters) < LAST_FEW:  # an error near a read's end is clipped
                rate += error_rate
        gain = fixed_noise(max(rate, _RARE_ERROR), _CLONAL_SPREAD)
        loss = fixed_noise(min(error_rate, _MISSED_SHARE))
        return Hearing(votes, gain, loss, are_trusted, is_good)

    def _loose_end(self, join: Join, hearing: Hearing) -> _Named:
        are_aligned_on = len(join.breaks) < _LEAST_LOOSE_SHARE * len(hearing.votes.showing)
        return _Named([] if are_aligned_on else as_a_loose_end(join, self._topology), hearing)

    def _deletion(self, join: Join, hearing: Hearing) -> _Named | None:
        """Or an insertion, or a replacement: what a join is if it only skips."""
        deleted = self._deleted_bases(join, hearing.votes)
        if deleted is None:
            return None
        if deleted > len(join.letters) + NEAR:  # no miscall makes so long a gap
            hearing = hearing._replace(is_in_good_bases=True)
        return _Named(as_a_gap(join, deleted, join.letters, self._topology), hearing)

    def _duplication(self, join: Join, hearing: Hearing, outer: Sequence[Votes]) -> _Named | None:
        """`outer` has the votes of the reads that come from outside both copies."""
        topology = self._topology
        repeated = repeated_bases(join, topology)
        if not repeated:
            return None
        votes = hearing.votes
        across = together(outer) if outer else None
        if across and len(across.showing) >= _SPANNING_SHARE * len(join.breaks):
            hearing = hearing._replace(votes=across)
        elif votes.others.sum() >= _STRAY_SHARE * votes.shown.sum():
            # Each such molecule also has a copy that runs straight on, and either may be aligned.
            by_half = fixed_noise(1 / 2, _EVEN_SPREAD)
            votes = with_breaks(votes, join)
            hearing = hearing._replace(votes=votes, loss=by_half, can_be_denied=False)
        else:
            return None
        if not self._has_both_copies(join, repeated):
            return _Named(as_a_junction(join, topology), hearing)
        record, end, _ = join.first
        gained = join.letters + topology.letters(record, end - repeated, end)
        return _Named(as_a_gap(join, 0, gained, topology), hearing)

    def _junction(self, join: Join, hearing: Hearing, ends: Sequence[Votes]) -> _Named:
        """At one end it may lead into a copy, whose original runs straight on."""
        clearest = min(ends, key=lambda each: (not len(each.showing), -each.raw_share))
        votes = with_breaks(together([clearest]), join)
        return _Named(as_a_junction(join, self._topology), hearing._replace(votes=votes))

    def _named(self, join: Join, all_votes: Sequence[Votes], is_good: bool) -> _Named:
        ends = all_votes[:2]
        votes = together(ends)
        if not len(votes.showing):
            votes = with_breaks(votes, join)
        hearing = self._hearing(join, votes, is_good)
        if join.second is None:
            return self._loose_end(join, hearing)
        named = None
        if join.is_in_line and not self._is_reciprocal(join):
            named = self._deletion(join, hearing) or self._duplication(join, hearing, all_votes[2:])
        return named or self._junction(join, hearing, ends)

    def _judged(self, join: Join, votes: Sequence[Votes]) -> Judged:
        witness, is_good = self._witness(join)
        differences, hearing = self._named(join, votes, is_good)
        findings = []
        for difference in differences:
            shown = difference._replace(
                query=self._reads.ids[witness["read"]],
                query_start=int(witness["start"]),
                query_end=int(witness["end"]),
            )
            if finding := self._scales.finding(shown, hearing):
                findings.append(finding)
        share = max((each.difference.fraction for each in findings), default=0)
        reads = np.concatenate([join.breaks["read"], *(each.showing["read"] for each in votes)])
        return Judged(join, findings, share, reads)

    def judged(self, tables: Iterator[Array], texts: Sequence[str]) -> list[Judged]:
        """`tables` has the segments of each of the `sites`."""
        unknown = self._topology.unknown
        judged = []
        for join, approaches in zip(self._candidates.joins, self._approaches, strict=True):
            votes = [each.votes(next(tables), texts, self._scales, unknown) for each in approaches]
            judged.append(self._judged(join, votes))
        _pair_inversions(judged, self._topology)
        return judged


def _turns_back(judged: Judged, side: int) -> bool:
    """Whether it is listed, and joins two such sides of one record."""
    first, second, *_ = judged.join
    if not judged.findings or second is None:
        return False
    return first.record == second.record and first.side == second.side == side


def _pair_inversions(judged: list[Judged], topology: Topology) -> None:
    """Changes the list in place."""
    numbers = Nearby[int](topology)
    for number, each in enumerate(judged):
        if _turns_back(each, RIGHT):
            for end in each.join.ends:
                numbers.add(number, end)
    for number, lefts in enumerate(judged):
        for other in numbers.to(lefts.join.first, LEG) if _turns_back(lefts, LEFT) else ():
            rights = judged[other]
            if rights.findings and (found := as_an_inversion(lefts.join, rights.join, topology)):
                both = _of_both(lefts.findings[0], rights.findings[0])
                findings = [_weighed_as(each, both) for each in found]
                judged[number] = lefts._replace(findings=findings)
                judged[other] = rights._replace(findings=[])
                break


def _of_both(one: Finding, other: Finding) -> Finding:
    """The evidence of an inversion's two ends."""
    first = one.difference
    second = other.difference
    queries = sorted({*first.queries, *second.queries})
    deniers = sorted({*first.denied_by, *second.denied_by})
    shown = first.fraction * first.depth + second.fraction * second.depth
    both = first._replace(
        doubtful=first.doubtful and second.doubtful,
        queries=tuple(queries),
        denied_by=tuple(deniers),
        depth=max(first.depth, second.depth, len(queries)),
        fraction=round(shown / (first.depth + second.depth), DECIMALS),
    )
    return Finding(both, one.is_mixed or other.is_mixed)


def _weighed_as(difference: Difference, finding: Finding) -> Finding:
    changed = finding.difference._replace(
        position=difference.position,
        ref=difference.ref,
        alt=difference.alt,
        kind=difference.kind,
        breakends=(),
        parts=(0,),
    )
    return finding._replace(difference=changed)
