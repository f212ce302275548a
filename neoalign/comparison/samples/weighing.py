"""The reads of one sample, weighed together. It is the same for two reads and for a million.

gather   blocks, edits and breaks, by the batch      gathering.py, tally.py
learn    how these reads err                         error_rates.py, scales.py
propose  sites, and joins                            sites.py, candidates.py
reread   each read's own letters there               segments.py
weigh    alleles, joins and whole reads              alleles.py, rearrangements.py, whole_reads.py

Every weighing is by the likelihoods of `likelihoods.py`.
"""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.topology import LEFT, End, Topology
from neoalign.comparison.samples import whole_reads
from neoalign.comparison.samples.alleles import ONE_ALLELE, SiteReader
from neoalign.comparison.samples.candidates import (
    Candidates,
    candidates_of,
    ends_of,
    is_near,
    leads_into,
)
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.gathering import Reads
from neoalign.comparison.samples.joins import NEAR
from neoalign.comparison.samples.loose_ends import circles_shown
from neoalign.comparison.samples.rearrangements import Judged, Rearrangements
from neoalign.comparison.samples.scales import Finding, Scales
from neoalign.comparison.samples.segments import WHOLE, segments_at
from neoalign.comparison.samples.sites import (
    FLANK,
    GapShare,
    Window,
    edited_windows,
    gapped_windows,
    merged,
)
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.accounting import LAST_FEW
from neoalign.comparison.variants.differences import Difference, what_differs
from neoalign.comparison.variants.junctions import Breakend
from neoalign.support.arrays import Array


class Gapped(NamedTuple):
    """A site of an edited pool."""

    window: Window
    gaps: GapShare


class Weighed(NamedTuple):
    topology: Topology
    findings: list[Finding]
    pools: list[Gapped]
    covered: dict[int, list[Span]]
    """By the numbers of the records."""
    error_rate: float
    longest_adapter: int


def is_main(difference: Difference) -> bool:
    """Whether most of the molecules have it."""
    return difference.fraction > 1 / 2


def _lies_at(breakend: Breakend, change: Difference, topology: Topology) -> bool:
    if breakend.reference != change.reference:
        return False
    start = topology.distance(
        topology.numbers[change.reference], breakend.position, change.position
    )
    return start - NEAR <= 0 <= start + len(change.ref) + NEAR


def _is_explained(broken: Difference, others: Sequence[Difference], topology: Topology) -> bool:
    """Whether other reads go right through a change at which these break."""
    return any(
        all(_lies_at(end, other, topology) for end in broken.breakends)
        for other in others
        if other.kind != "substitution" or (broken.kind == "unaligned" and not broken.is_long)
    )


def _without_explained(
    judged: list[Judged], at_sites: list[Finding], topology: Topology
) -> Iterator[Finding]:
    def is_sure(findings: Sequence[Finding]) -> bool:
        return any(not each.difference.doubtful for each in findings)

    joins = [each.join for each in judged if each.join.second and each.share]
    crossed = [end for join in joins for end in ends_of(join, topology)]
    by_record: dict[str, list[Difference]] = {}
    for each in at_sites:
        if is_sure([each]):
            by_record.setdefault(each.difference.reference, []).append(each.difference)
    for join, findings, *_ in judged:
        if join.second is None and leads_into(join.first, crossed, topology):
            continue
        for finding in findings:
            own = finding.difference
            others = by_record.get(own.reference, ())
            if not own.breakends or not _is_explained(own, others, topology):
                yield finding


def _has_had_its_say(judged: Judged) -> bool:
    """A short loose end may be only the clipped end of a change that a site will spell out."""
    join = judged.join
    return judged.share > 0 and (join.second is not None or len(join.letters) > NEAR)


class _Joined:
    """The ends of the listed joins. Their reads have had their say about what lies there."""

    def __init__(self, judged: Sequence[Judged], topology: Topology) -> None:
        self._topology = topology
        self._ends = defaultdict[int, list[tuple[End, int, Judged]]](list)
        for each in filter(_has_had_its_say, judged):
            for end, slide in ends_of(each.join, topology):
                self._ends[end.record].append((end, slide, each))

    def _within(self, window: Window, margin: int) -> list[Judged]:
        middle = End(window.record, (window.start + window.end) // 2, LEFT)
        reach = (window.end - window.start) // 2 + margin
        ends = self._ends[window.record]
        return [
            each for end, slide, each in ends if is_near(middle, end, slide + reach, self._topology)
        ]

    def without_their_gaps(self, window: Window) -> Window:
        """A long change breaks its reads, which is no pool."""
        share = max((each.share for each in self._within(window, NEAR)), default=0)
        return window._replace(
            gaps=tuple(each for each in window.gaps if share < ONE_ALLELE * each.share)
        )

    def without_their_reads(self, window: Window, rows: Array) -> Array:
        """Of a site's segments, those that do not run into a join."""
        for each in self._within(window, NEAR):
            rows = rows.compress((rows["form"] == WHOLE) | ~np.isin(rows["read"], each.reads))
        for each in self._within(window, FLANK // 2):
            rows = rows.compress(~np.isin(rows["read"], each.reads))
        return rows


def _taken_by(difference: Difference, size: int) -> list[Span]:
    """In half bases, so that an insertion has a span too. An inversion may have changes within."""
    start = 2 * difference.position
    if not difference.ref:
        return [(start, start + 1)]
    return spans.on_one_turn(start + 1, start + 2 * len(difference.ref), 2 * size, True)


def _fitting_together(findings: Sequence[Finding], topology: Topology) -> Iterator[Finding]:
    """No two changes of most molecules overlap. A long one stands, for its reads had no say within."""
    taken: dict[str, list[Span]] = {}
    listed = set()

    def rank(finding: Finding) -> tuple[object, ...]:
        own = finding.difference
        return own.doubtful, not is_main(own), not own.is_long, -len(own.queries), what_differs(own)

    for finding in sorted(findings, key=rank):
        own = finding.difference
        identity = own.reference, own.kind, what_differs(own)
        if identity in listed:
            continue
        listed.add(identity)
        if own.kind in ("substitution", "insertion", "deletion", "replacement") and is_main(own):
            held = taken.setdefault(own.reference, [])
            wanted = _taken_by(own, topology.size(topology.numbers[own.reference]))
            if any(_overlaps(span, held) for span in wanted):
                continue
            for span in wanted:
                bisect.insort(held, span)
        yield finding


def _overlaps(span: Span, held: list[Span]) -> bool:
    start, end = span
    before = bisect.bisect_left(held, (end, 0))
    return before > 0 and held[before - 1][1] > start


class _Weigher:
    def __init__(self, reads: Reads, coverage: Coverage, topology: Topology) -> None:
        self._topology = topology
        self._coverage = coverage
        self._scales = Scales(reads, coverage, topology)
        self._covered = coverage.by_record(topology)
        self._pools: list[Gapped] = []

    def _cover(self, record: int, start: int, end: int) -> None:
        is_circle = record in self._topology.circles
        own = spans.on_one_turn(start, end, self._topology.size(record), is_circle)
        self._covered.setdefault(record, []).extend(own)

    def _at_sites(
        self, windows: list[Window], tables: Iterator[Array], texts: list[str], trusts_gaps: bool
    ) -> Iterator[Finding]:
        for window in windows:
            segments = next(tables), texts
            reading = SiteReader(
                window, segments, self._scales, self._topology, trusts_gaps
            ).reading()
            if reading.pool:
                self._pools.append(Gapped(window, reading.pool))
            if reading.is_spanned:
                self._cover(window.record, window.start, window.end)
            yield from reading.findings

    def _cover_joins(self, judged: list[Judged]) -> None:
        """Their reads' blocks may stop short of their ends, and a deleted base is accounted for."""
        for join, findings, share, _ in judged:
            sure = [each.difference for each in findings if not each.difference.doubtful]
            if not share or (findings and not sure):
                continue
            for end in filter(None, (join.first, join.second)):
                outermost = end.moved(-min(NEAR, int(join.breaks["room"].max()) + LAST_FEW))
                self._cover(end.record, *sorted((end.position, outermost.position)))
            for each in filter(is_main, sure):
                if each.kind != "inversion":
                    self._cover(join.first.record, each.position, each.position + len(each.ref))
            if join.is_in_line and len(sure) > 1 and all(map(is_main, sure)):
                ends = [each.position + len(each.ref) for each in sure]
                self._cover(join.first.record, sure[0].position, max(ends))

    def _of_whole_reads(
        self, found: list[Finding], candidates: Candidates, unplaced: Array
    ) -> list[Finding]:
        scales = self._scales
        topology = self._topology
        # Reads that lie wholly within an insert overlap each other too.
        sure = (each for each, _ in found if not each.doubtful and each.kind != "inversion")
        has_an_insert = any(len(each.alt) > NEAR for each in sure)
        other = None
        if not has_an_insert:
            other = whole_reads.other_molecule(
                unplaced, candidates.longest_adapter, scales, topology
            )
        findings = [other] if other else whole_reads.unrelated_reads(unplaced, scales, topology)
        record = max(self._covered, key=lambda each: spans.total_length(self._covered[each]))
        has_junctions = any(each.difference.kind == "junction" for each in found)
        if record in topology.circles and not has_junctions:
            findings += filter(None, [whole_reads.multimer(record, scales, topology)])
        return findings

    def weighed(self, unplaced: Array) -> Weighed:
        scales = self._scales
        topology = self._topology
        candidates = candidates_of(scales.reads, scales.aligned_bases, topology)
        edited = edited_windows(scales, self._coverage, topology)
        proposed = itertools.chain(edited, gapped_windows(scales, topology), candidates.windows)
        windows = list(merged(proposed, topology))
        rearrangements = Rearrangements(candidates, scales, topology)
        sites = rearrangements.sites + [window.site(topology) for window in windows]
        tables, texts = segments_at(sites, scales.reads, topology)
        judged = rearrangements.judged(tables, texts)
        joined = _Joined(judged, topology)
        tables = map(joined.without_their_reads, windows, tables)
        windows = list(map(joined.without_their_gaps, windows))
        at_sites = list(self._at_sites(windows, tables, texts, candidates.trusts_joins))
        self._cover_joins(judged)
        found = list(_without_explained(judged, at_sites, topology))
        found += at_sites
        found = list(_fitting_together(found, topology))
        found += self._of_whole_reads(found, candidates, unplaced)
        covered = {record: spans.united(own) for record, own in self._covered.items()}
        error_rate = scales.rates.overall
        return Weighed(
            topology, found, self._pools, covered, error_rate, candidates.longest_adapter
        )


def weighed(reads: Reads, coverage: Coverage, unplaced: Array, topology: Topology) -> Weighed:
    """`unplaced` has the numbers of the reads that are readable, and match nowhere."""
    if not coverage.bases:
        return Weighed(topology, [], [], {}, 0.0, 0)
    topology = topology.with_circles(np.array(circles_shown(reads.breaks, topology), int).tolist())
    return _Weigher(reads, coverage, topology).weighed(unplaced)
