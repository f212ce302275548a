"""The sites at which a sample may differ: wherever more reads have an edit than errors explain.

This only chooses where to look. `alleles.py` then reads what is there.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.quality import POOR
from neoalign.comparison.placement.topology import LEFT, RIGHT, End, Topology
from neoalign.comparison.samples.coverage import Coverage
from neoalign.comparison.samples.error_classes import NEAR_A_GAP_CLASS, classes_of
from neoalign.comparison.samples.error_counts import RAREST_GAPS
from neoalign.comparison.samples.gathering import LONGEST_LOCAL
from neoalign.comparison.samples.likelihoods import Noise, evidence_of, share_of
from neoalign.comparison.samples.scales import FEWEST_LAPSES, Scales
from neoalign.comparison.samples.segments import Site
from neoalign.comparison.shares import LEAST_SHARE
from neoalign.comparison.variants.observations import (
    BASES,
    NEAR_A_GAP,
    OTHER_GAP,
    PLACE_MASK,
    SKIPS,
    SLIPPING_UNIT,
    kinds_of,
)
from neoalign.comparison.variants.slides import shared_head
from neoalign.support.arrays import Array, starts_of

FLANK = 6
"""Bases that no question is asked of, between an anchor and what is in question."""
_LEAST_SHOWN = LEAST_SHARE / 2
"""Errors and clipping hide some of an allele's reads from the count of its edit."""
_LEAST_DEVIATIONS = 3
"""An edit must be so far above its errors to be worth the weighing."""
_LARGE_SHARE = 1 / 3
"""Of several noisy reads that all have a change, the mapper may spell it alike in only so many."""
_SPELLINGS_APART = 8
"""In bases."""
_FIRST_LOOK = 0.6
"""Of the evidence that proves a change, so much makes a site."""
_BEYOND_THE_CORE = 20
_LONGEST_GAIN = 2 * LONGEST_LOCAL
_AT_ONCE = 4096


class GapShare(NamedTuple):
    """The molecules that have one gap or another near a position."""

    position: int
    share: float
    depth: int


class Window(NamedTuple):
    """What is in question, without its flanks. On a circle it may pass the origin."""

    record: int
    start: int
    end: int
    gaps: tuple[GapShare, ...] = ()
    left_flank: int = FLANK
    right_flank: int = FLANK
    """They are shorter where a join ends, for its reads have no anchor beyond that."""

    @property
    def is_beside_a_join(self) -> bool:
        return min(self.left_flank, self.right_flank) < FLANK

    def within(self, start: int, end: int) -> "Window":
        """The part of it that lies in a span, which has its flanks too."""
        first = max(self.start, start)
        last = min(self.end, end)
        gaps = tuple(each for each in self.gaps if start <= each.position < end)
        return Window(self.record, first, last, gaps, first - start, end - last)

    def with_flanks(self, topology: Topology) -> tuple[int, int]:
        size = topology.size(self.record)
        start = self.start - self.left_flank
        end = self.end + self.right_flank
        if self.record in topology.circles:
            return start, min(end, start + size)
        return max(start, 0), min(end, size)

    def site(self, topology: Topology) -> Site:
        start, end = self.with_flanks(topology)
        anchors = End(self.record, start, LEFT), End(self.record, end, RIGHT)
        length = end - start
        core = self.end - self.start
        flank = min(self.left_flank, self.right_flank)
        return Site(anchors, flank, core, length + _BEYOND_THE_CORE, length + _LONGEST_GAIN)


def _stand_out(shown: Array, depths: Array, noise: Noise, least: float) -> Array:
    """Which rows have at least so much evidence. A rough test spares most of them the weighing."""
    expected = (noise.rate * depths).sum(axis=1)
    reads = shown.sum(axis=1)
    may_stand_out = reads >= expected + _LEAST_DEVIATIONS * np.sqrt(expected)
    may_stand_out &= reads >= np.maximum(expected + _LEAST_SHOWN * depths.sum(axis=1), 2)
    rows = np.flatnonzero(may_stand_out)
    stand_out = np.zeros(len(reads), bool)
    for start in range(0, len(rows), _AT_ONCE):
        own = rows[start : start + _AT_ONCE]
        own_noise = Noise(*(each[own] for each in noise))
        others = (depths[own] - shown[own]).clip(0)
        stand_out[own] = evidence_of(shown[own], others, own_noise, own_noise).any >= least
    return stand_out


def _windows_at(starts: Array, ends: Array, topology: Topology) -> list[Window]:
    """From places."""
    records = topology.records_at(np.maximum(starts, 0))
    origins = topology.starts[records]
    return [Window(*row) for row in np.c_[records, starts - origins, ends - origins].tolist()]


def _reads_alike(edits: Array) -> Array:
    """Errors make reads spell one gap of several bases in many ways. So those count together."""
    reads: Array = edits["reads"].copy()
    rows = np.flatnonzero(kinds_of(edits["key"]) == OTHER_GAP)
    rows = rows[np.argsort(edits["key"][rows] & PLACE_MASK)]
    places = edits["key"][rows] & PLACE_MASK
    totals = starts_of(reads[rows])
    firsts = places.searchsorted(places - _SPELLINGS_APART)
    ends = places.searchsorted(places + _SPELLINGS_APART, "right")
    reads[rows] = totals[ends] - totals[firsts]
    return reads


def edited_windows(scales: Scales, coverage: Coverage, topology: Topology) -> list[Window]:
    tally = scales.reads.tally
    edits = tally.edits
    edits = edits.compress(coverage.holds(edits["key"] & PLACE_MASK))
    kinds = kinds_of(edits["key"])
    places = edits["key"] & PLACE_MASK
    depths = tally.depths(places)
    shares = edits["reads"] / np.maximum(depths.sum(axis=1), 1)
    noise = scales.rates.noise(classes_of(kinds, places, topology))
    is_chosen = _stand_out(tally.counts(kinds, places), depths, noise, _FIRST_LOOK * scales.proof)
    alike = _reads_alike(edits)
    is_chosen |= alike >= np.where(alike >= FEWEST_LAPSES, _LARGE_SHARE, 1 / 2) * depths.sum(axis=1)
    trusted = [each for each in np.unique(edits["quality"]) if each >= POOR and scales.trusts(each)]
    is_chosen |= (shares >= LEAST_SHARE) & np.isin(edits["quality"], trusted)
    # A gap rests on the base at each side of it too.
    margins = kinds[is_chosen] >= BASES
    windows = _windows_at(places[is_chosen], (places + edits["extent"])[is_chosen], topology)
    return [
        window._replace(start=window.start - margin, end=window.end + margin)
        for window, margin in zip(windows, margins.tolist(), strict=True)
    ]


def _gap_counts(places: Array, scales: Scales) -> tuple[Array, Array]:
    """The reads that have a gap near each place, and all that are there."""
    tally = scales.reads.tally
    depths = tally.depths(places) + tally.spanning(SKIPS, places)
    return np.minimum(tally.spanning(NEAR_A_GAP, places), depths), depths


def _extent_of_gaps(peak: int, scales: Scales) -> tuple[int, int]:
    places = np.arange(max(peak - LONGEST_LOCAL, 0), peak + LONGEST_LOCAL)
    shown, depths = (each.sum(axis=1) for each in _gap_counts(places, scales))
    usual = scales.rates.noise(NEAR_A_GAP_CLASS).rate.mean()
    outside = places[shown <= (2 * usual + RAREST_GAPS) * depths]
    start = outside[outside < peak].max(initial=places[0] - 1) + 1
    return int(start), int(outside[outside > peak].min(initial=places[-1]))


def gapped_windows(scales: Scales, topology: Topology) -> Iterator[Window]:
    """Where many reads have a gap, though no one gap need be common: as at a nuclease's cut."""
    places = scales.reads.tally.places_of(NEAR_A_GAP, NEAR_A_GAP + 1)
    shown, depths = _gap_counts(places, scales)
    every_noise = scales.rates.noise(np.full(len(places), NEAR_A_GAP_CLASS))
    rows = np.flatnonzero(_stand_out(shown, depths, every_noise, scales.proof))
    reads = shown[rows].sum(axis=1)
    taken: set[int] = set()
    for row in rows[np.lexsort((places[rows], -reads))].tolist():
        peak = int(places[row])
        noise = scales.rates.noise_near(peak, topology)
        others = depths[row] - shown[row]
        if peak in taken or evidence_of(shown[row], others, noise, noise).any < scales.proof:
            continue
        start, end = _extent_of_gaps(peak, scales)
        taken.update(range(start, end))
        never = noise._replace(rate=np.zeros_like(noise.rate))
        share = share_of(shown[row], others, noise, never)
        record, position, _ = topology.end_at(peak, LEFT)
        gaps = GapShare(position, share, int(depths[row].sum()))
        yield Window(record, position - (peak - start), position + (end - peak), (gaps,))


def _joined(first: Window, second: Window, shift: int = 0) -> Window:
    return first._replace(end=max(first.end, second.end + shift), gaps=first.gaps + second.gaps)


def _repeat_beyond(anchor: End, topology: Topology) -> int:
    """How many bases a run, or a repeat of a short unit, goes on beyond an anchor."""
    onwards = topology.beyond(anchor, LONGEST_LOCAL)
    behind = topology.turned(topology.behind(anchor, SLIPPING_UNIT))
    units = range(1, len(behind) + 1)
    lengths = {unit: shared_head(onwards, behind[-unit:] + onwards) for unit in units}
    return max((length for unit, length in lengths.items() if length >= unit), default=0)


def _clear_of_repeats(window: Window, topology: Topology) -> Window:
    """A slip in a repeat that an anchor cut in two would look like some other change."""
    record, start, end, *_ = window
    start -= _repeat_beyond(End(record, start - FLANK, RIGHT), topology)
    end += _repeat_beyond(End(record, end + FLANK, LEFT), topology)
    return window._replace(start=start, end=end)


def _on_first_turn(window: Window, topology: Topology) -> Window:
    start = topology.wrapped(End(window.record, window.start, RIGHT)).position
    shift = start - window.start if window.record in topology.circles else 0
    return window._replace(start=start, end=window.end + shift)


def merged(windows: Iterable[Window], topology: Topology) -> Iterator[Window]:
    """None has another's question within its flanks."""
    by_record: dict[int, list[Window]] = {}
    for window in sorted(
        _on_first_turn(_clear_of_repeats(each, topology), topology) for each in set(windows)
    ):
        own = by_record.setdefault(window.record, [])
        if own and window.start < own[-1].end + 2 * FLANK:
            own[-1] = _joined(own[-1], window)
        else:
            own.append(window)
    for record, own in by_record.items():
        size = topology.size(record)
        while record in topology.circles and own[1:] and own[0].start + size < own[-1].end + FLANK:
            first = own.pop(0)
            own[-1] = _joined(own[-1], first, size)
        yield from own
