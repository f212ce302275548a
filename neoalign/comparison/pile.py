"""A *pile*: more reads than anyone would look at one by one, summarised as they stream by.

No object is made for a read, and memory does not grow with their number.

read     which bases can be used, and which are doubted     pile_reads.py
sight    what each mapped read shows                        pile_runs.py, pile_edits.py
tally    how many reads show each thing                     pile_tally.py
choose   what enough of them share                          pile_shared.py
"""

import contextlib
import heapq
import statistics
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.comparer import Options, _basis_of, _check_references
from neoalign.comparison.pile_edits import Sighter
from neoalign.comparison.pile_shared import (
    FEWEST_READS,
    LEAST_SHARE,
    SAME_PLACE,
    Count,
    Namer,
    Shared,
    shared_counts,
)
from neoalign.comparison.pile_tally import Seen, Tally, Window, places_of
from neoalign.comparison.placement.placing import _LONGEST_UNSEEDED
from neoalign.comparison.results import Basis, Stretch, Verdict
from neoalign.comparison.spans import Span
from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record
from neoalign.mapping import reads as mapper
from neoalign.mapping.reference import Reference, indexed
from neoalign.support.arrays import Array

MOST_SINGLE_QUERIES = 2000
"""Five plates of 384 wells, and a few seconds of `compare`."""
_MOST_SHARED = 10_000
_MOST_STRETCHES = 1000
"""Of any more, only the commonest differences and the longest stretches are kept."""


class Coverage(NamedTuple):
    mean_depth: float
    median_depth: int
    uncovered_bases: int
    """Those that most reads show to be deleted count as covered."""
    thin_bases: int
    """They are covered, but by too few reads for a difference to be shared."""
    stretch_count: int
    not_covered: tuple[Stretch, ...]
    """The longest of those stretches, along the reference."""


class Pile(NamedTuple):
    basis: Basis
    verdicts: dict[Verdict, int]
    """How many reads have each. One that is identical counts as one that agrees."""
    coverage: Coverage
    shared_count: int
    shared: tuple[Shared, ...]
    """The commonest of those differences, along the reference."""


def is_pile(references: Sequence[Record], head: Sequence[Record], options: Options) -> bool:
    """Whether the queries that start with `head` are many, and are reads that can be mapped."""
    if len(head) <= MOST_SINGLE_QUERIES or options.sample is not None or options.whole:
        return False
    if any(each.circular or each.trace for each in head):
        return False
    are_primers = statistics.median(map(len, head)) <= _LONGEST_UNSEEDED and not head[0].quality
    return not are_primers and all(
        is_dna(each.sequence for each in side) for side in (references, head)
    )


class _Depths:
    """Follows the depth along the reference, a window at a time."""

    def __init__(self, namer: Namer) -> None:
        self._namer = namer
        self._spare_places = namer.starts[1:] - 1
        self._last = 0
        self._bases_by_depth = Counter[int]()
        self._stretches: list[Span] = []
        """The longest of those that are not covered, and the latest."""
        self._stretch_count = 0

    def along(self, window: Window) -> Array:
        """At the place before the window, and at each in it."""
        steps = window.sightings.compress(window.sightings["kind"] == Seen.STEP)
        depths = np.zeros(window.end - window.start + 1, np.int64)
        depths[0] = self._last
        depths[places_of(steps) - window.start + 1] = steps["reads"]
        depths = depths.cumsum()
        self._last = int(depths[-1])

        first, last = self._spare_places.searchsorted([window.start, window.end])
        is_base = np.ones(window.end - window.start, bool)
        is_base[self._spare_places[first:last] - window.start] = False
        values, counts = np.unique(depths[1:][is_base], return_counts=True)
        self._bases_by_depth.update(dict(zip(values.tolist(), counts.tolist(), strict=True)))
        for start, end in spans.spans_where(is_base & (depths[1:] == 0)):
            self._add_stretch(window.start + start, window.start + end)
        return depths

    def _add_stretch(self, start: int, end: int) -> None:
        if self._stretches and self._stretches[-1][1] == start:
            start, _ = self._stretches.pop()
        else:
            self._stretch_count += 1
        if len(self._stretches) > 2 * _MOST_STRETCHES:
            self._stretches = self._longest()
        self._stretches.append((start, end))

    def _longest(self) -> list[Span]:
        longest = heapq.nlargest(_MOST_STRETCHES, self._stretches, lambda span: span[1] - span[0])
        return sorted(longest)

    def _named(self, span: Span) -> Stretch:
        start, end = span
        record, position = self._namer.position_of(start)
        return Stretch(record.id, position, position + end - start)

    def coverage(self, deleted: Sequence[Span]) -> Coverage:
        longest = self._longest()
        left = spans.without(longest, deleted)
        explained = spans.total_length(longest) - spans.total_length(left)
        depths, bases = np.array(sorted(self._bases_by_depth.items())).T
        return Coverage(
            mean_depth=float(np.average(depths, weights=bases)),
            median_depth=int(depths[bases.cumsum().searchsorted(bases.sum() / 2)]),
            uncovered_bases=self._bases_by_depth[0] - explained,
            thin_bases=sum(self._bases_by_depth[depth] for depth in range(1, FEWEST_READS)),
            stretch_count=self._stretch_count + len(left) - len(longest),
            not_covered=tuple(map(self._named, left)),
        )


def _shared_in(window: Window, depths: Array) -> list[Count]:
    """Depth falls at a gap, so its reads are those beside it. A long one's place is rough."""
    found = window.sightings.compress(window.sightings["kind"] != Seen.STEP)
    offsets = places_of(found) - window.start + 1
    there = depths[offsets]
    is_substitution = (found["extent"] == 1) & (found["detail"] > 0)
    is_short_gap = (found["kind"] == Seen.SHORT_EDIT) & ~is_substitution
    there = np.where(is_short_gap, np.maximum(depths[offsets - 1], there), there)
    is_long = np.isin(found["kind"], (Seen.LONG_EDIT, Seen.JUNCTION))
    near = offsets[is_long, None] + np.arange(-SAME_PLACE, SAME_PLACE + 1)
    there[is_long] = depths.take(near, mode="clip").max(axis=1)
    return list(shared_counts(found, there))


def _summed_up(basis: Basis, verdicts: dict[Verdict, int], tally: Tally, namer: Namer) -> Pile:
    depths = _Depths(namer)
    counts: list[Count] = []
    shared_count = 0
    for window in tally.windows():
        found = _shared_in(window, depths.along(window))
        shared_count += len(found)
        counts += found
        if len(counts) > 2 * _MOST_SHARED:
            counts = _commonest(counts)
    counts = _commonest(counts)
    shared = tuple(namer.shared(counts, basis.circles))
    coverage = depths.coverage([span for each in counts for span in _deleted_by(each, namer)])
    return Pile(basis, verdicts, coverage, shared_count + len(shared) - len(counts), shared)


def _deleted_by(count: Count, namer: Namer) -> list[Span]:
    if count.kind not in (Seen.SHORT_EDIT, Seen.LONG_EDIT) or count.share <= LEAST_SHARE:
        return []
    record, position = namer.position_of(count.place)
    origin = count.place - position
    on_record = spans.on_one_turn(position, position + count.extent, len(record), True)
    return [(origin + start, origin + end) for start, end in on_record]


def _commonest(counts: list[Count]) -> list[Count]:
    return heapq.nlargest(_MOST_SHARED, counts, lambda count: count.share)


def pile_of(references: list[Record], reads: mapper.Reads, options: Options) -> Pile:
    """Of DNA. Each read is trimmed, mapped, and judged by the rules of `compare`."""
    _check_references(references)
    basis = _basis_of(references, [], options.circular)
    reference = Reference(basis.records, circular=options.circular)
    namer = Namer(basis.records)
    mapping = mapper.Options(trim=True, threads=options.threads, progress=options.progress)
    verdicts: dict[Verdict, int] = {"failed": 0, "unrelated": 0, "differs": 0, "agrees": 0}
    with contextlib.closing(Tally(int(namer.starts[-1]))) as tally:
        for mapped in mapper.placed_batches(reference, reads, mapping):
            sighter = Sighter(indexed(reference), mapped)
            tally.add(sighter.sightings())
            verdicts["failed"] += int(sighter.is_failed.sum())
            verdicts["unrelated"] += int((~sighter.is_failed & ~sighter.is_mapped).sum())
            verdicts["differs"] += int(sighter.differs.sum())
            verdicts["agrees"] += int((sighter.is_mapped & ~sighter.differs).sum())
        return _summed_up(basis, verdicts, tally, namer)
