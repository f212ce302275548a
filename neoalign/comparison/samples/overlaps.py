"""Where a join and a site speak of the same bases, each change is listed once.

A read that takes a join has no say at the sites there. And reads may break at a change that others
go right through, which then spell it out.
"""

import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.topology import LEFT, End, Topology
from neoalign.comparison.samples.gathering import Reads
from neoalign.comparison.samples.join_ends import JoinEnds, ends_of
from neoalign.comparison.samples.joins import NEAR, Join, depths_at
from neoalign.comparison.samples.nearby import Nearby
from neoalign.comparison.samples.rearrangements import Judged
from neoalign.comparison.samples.scales import Finding, is_main
from neoalign.comparison.samples.segments import WHOLE
from neoalign.comparison.samples.site_findings import ONE_ALLELE
from neoalign.comparison.samples.sites import FLANK, Window
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import EDITS, Difference, Identity, what_differs
from neoalign.support.arrays import Array

_COMMON_SHARE = 1 / 3
"""Of the reads at a join. At a duplication, every other one goes straight on."""


def _middle_of(record: int, start: int, end: int) -> tuple[End, int]:
    """With how far the span reaches from there."""
    return End(record, (start + end) // 2, LEFT), (end - start) // 2


class CommonJoins:
    """Those that many of the reads there take. No site may reach across one of their ends."""

    def __init__(self, joins: Sequence[Join], reads: Reads, topology: Topology) -> None:
        self._topology = topology
        self._ends = Nearby[tuple[End, int]](topology)
        for join in joins:
            depth = depths_at(join.breaks, reads).max()
            if join.second and len(join.breaks) >= _COMMON_SHARE * depth:
                for end, reach in ends_of(join, topology):
                    self._ends.add((end, reach), end, reach)

    def pieces_of(self, window: Window) -> list[Window]:
        start, end = window.with_flanks(self._topology)
        middle, reach = _middle_of(window.record, start, end)
        cuts = []
        for own, slide in self._ends.to(middle, reach):
            offset = self._topology.distance(own.record, middle.position, own.position)
            cuts.append((middle.position + offset - slide, middle.position + offset + slide))
        if not cuts:
            return [window]
        pieces = []
        for first, last in [*sorted(cuts), (end, end)]:
            pieces.append(window.within(start, min(first, end)))
            start = max(start, last)
        return [each for each in pieces if each.start < each.end]


def _has_had_its_say(judged: Judged) -> bool:
    """A short loose end may be only the clipped end of a change that a site will spell out."""
    join = judged.join
    return judged.share > 0 and (join.second is not None or len(join.letters) > NEAR)


class ListedJoins:
    def __init__(self, judged: Sequence[Judged], topology: Topology) -> None:
        self._ends = Nearby[Judged](topology)
        for each in filter(_has_had_its_say, judged):
            for end, reach in ends_of(each.join, topology):
                self._ends.add(each, end, reach)

    def _within(self, window: Window, margin: int) -> list[Judged]:
        middle, reach = _middle_of(window.record, window.start, window.end)
        return self._ends.to(middle, reach + margin)

    def without_their_gaps(self, window: Window) -> Window:
        """A long change breaks its reads, which is no pool."""
        share = max((each.share for each in self._within(window, NEAR)), default=0)
        gaps = tuple(each for each in window.gaps if share < ONE_ALLELE * each.share)
        return window._replace(gaps=gaps)

    def without_their_reads(self, window: Window, rows: Array) -> Array:
        """Of a site's segments, those that do not run into a join."""
        for each in self._within(window, NEAR):
            rows = rows.compress((rows["form"] == WHOLE) | ~np.isin(rows["read"], each.reads))
        for each in () if window.is_beside_a_join else self._within(window, FLANK // 2):
            rows = rows.compress(~np.isin(rows["read"], each.reads))
        return rows


def _is_explained(broken: Difference, changes: Nearby[Difference], topology: Topology) -> bool:
    """Whether other reads go right through a change at which these break."""
    if not broken.breakends:
        return False
    ends = [End(topology.numbers[each.reference], each.position, LEFT) for each in broken.breakends]
    at_the_last = changes.to(ends[-1], NEAR)
    at_both = [each for each in changes.to(ends[0], NEAR) if each in at_the_last]
    may_be_clipped = broken.kind == "unaligned" and not broken.is_long
    return any(each.kind != "substitution" or may_be_clipped for each in at_both)


def unexplained(
    judged: Sequence[Judged], at_sites: Sequence[Finding], topology: Topology
) -> Iterator[Finding]:
    """The findings of joins, but for those that a site or a fuller join accounts for."""
    listed = JoinEnds((each.join for each in judged if each.share), topology)
    changes = Nearby[Difference](topology)
    for change, _ in at_sites:
        if not change.doubtful:
            record = topology.numbers[change.reference]
            end = change.position + len(change.ref)
            changes.add(change, *_middle_of(record, change.position, end))
    for join, findings, *_ in judged:
        if join.second is None and listed.at(join.first):
            continue
        for finding in findings:
            if not _is_explained(finding.difference, changes, topology):
                yield finding


def _taken_by(difference: Difference, topology: Topology) -> list[Span]:
    """In half bases, so that an insertion has a span too."""
    start = 2 * difference.position
    if not difference.ref:
        return [(start, start + 1)]
    size = topology.size(topology.numbers[difference.reference])
    return spans.on_one_turn(start + 1, start + 2 * len(difference.ref), 2 * size, True)


def _overlaps(span: Span, held: list[Span]) -> bool:
    start, end = span
    before = bisect.bisect_left(held, (end, 0))
    return before > 0 and held[before - 1][1] > start


class _Rank(NamedTuple):
    """Of two edits that overlap, the one that sorts first stands."""

    is_doubtful: bool
    is_minor: bool
    is_short: bool
    negated_reads: int
    identity: Identity


def _rank(finding: Finding) -> _Rank:
    own = finding.difference
    return _Rank(
        is_doubtful=own.doubtful,
        is_minor=not is_main(own),
        is_short=not own.is_long,
        negated_reads=-len(own.queries),
        identity=what_differs(own),
    )


def fitting_together(findings: Sequence[Finding], topology: Topology) -> Iterator[Finding]:
    """No two edits of most molecules overlap. A long one stands: its reads had no say within."""
    taken = defaultdict[str, list[Span]](list)
    listed = set()
    for finding in sorted(findings, key=_rank):
        own = finding.difference
        identity = own.reference, own.kind, what_differs(own)
        if identity in listed:
            continue
        listed.add(identity)
        if own.kind in EDITS and is_main(own):
            held = taken[own.reference]
            wanted = _taken_by(own, topology)
            if any(_overlaps(span, held) for span in wanted):
                continue
            for span in wanted:
                bisect.insort(held, span)
        yield finding
