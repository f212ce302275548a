"""The reads of one sample, weighed together. It is the same for two reads and for a million.

gather   blocks, edits and breaks, by the batch      gathering.py, tally.py
learn    how these reads err                         error_rates.py, scales.py
propose  sites, and joins                            sites.py, candidates.py
reread   each read's own letters there               segments.py
weigh    alleles, joins and whole reads              alleles.py, rearrangements.py,
                                                     whole_reads.py

Every weighing is by the likelihoods of `likelihoods.py`.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples import whole_reads
from neoalign.comparison.samples.alleles import Alleles
from neoalign.comparison.samples.candidates import Candidates, candidates_of
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.gathering import Reads
from neoalign.comparison.samples.joins import NEAR, Join
from neoalign.comparison.samples.loose_ends import circles_shown
from neoalign.comparison.samples.overlaps import (
    CommonJoins,
    ListedJoins,
    fitting_together,
    unexplained,
)
from neoalign.comparison.samples.rearrangements import Judged, Rearrangements
from neoalign.comparison.samples.scales import Finding, Scales, is_main
from neoalign.comparison.samples.segments import segments_at
from neoalign.comparison.samples.site_findings import reading_of
from neoalign.comparison.samples.sites import (
    GapShare,
    Window,
    edited_windows,
    gapped_windows,
    merged,
)
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.accounting import LAST_FEW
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
            alleles = Alleles(window, next(tables), texts, self._scales, self._topology)
            reading = reading_of(alleles, trusts_gaps)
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
            for end in join.ends:
                outermost = end.moved(-min(NEAR, int(join.breaks["room"].max()) + LAST_FEW))
                self._cover(end.record, *sorted((end.position, outermost.position)))
            for each in filter(is_main, sure):
                if each.kind != "inversion":
                    self._cover(join.first.record, each.position, each.position + len(each.ref))
            if join.is_in_line and len(sure) > 1 and all(map(is_main, sure)):
                self._cover_between(join, any(each.ref for each in sure))

    def _cover_between(self, join: Join, has_lost_bases: bool) -> None:
        """Its letters have matched some of what it skips."""
        record, start, _ = join.first
        end = join.ends[-1].position
        if end < start and has_lost_bases and record in self._topology.circles:
            end += self._topology.size(record)
        self._cover(record, start, max(start, end))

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
        common = CommonJoins(candidates.joins, scales.reads, topology)
        windows = [piece for each in merged(proposed, topology) for piece in common.pieces_of(each)]
        rearrangements = Rearrangements(candidates, scales, topology)
        sites = rearrangements.sites + [window.site(topology) for window in windows]
        tables, texts = segments_at(sites, scales.reads, topology)
        judged = rearrangements.judged(tables, texts)
        joined = ListedJoins(judged, topology)
        tables = map(joined.without_their_reads, windows, tables)
        windows = list(map(joined.without_their_gaps, windows))
        at_sites = list(self._at_sites(windows, tables, texts, candidates.trusts_joins))
        self._cover_joins(judged)
        found = list(unexplained(judged, at_sites, topology))
        found += at_sites
        found = list(fitting_together(found, topology))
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
