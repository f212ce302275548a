"""What a sample's reads cover, and how deeply."""

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.tally import Tally
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.observations import COVERS, COVERS_POORLY, NEAR_A_GAP
from neoalign.support.arrays import Array, starts_of

_POOR_READS = 3
"""So many reads that would each have failed cover a base between them."""


class Coverage:
    def __init__(self, tally: Tally) -> None:
        steps = tally.places_of(COVERS, NEAR_A_GAP)
        good = tally.spanning(COVERS, steps[:-1]).sum(axis=1)
        poor = tally.spanning(COVERS_POORLY, steps[:-1]).sum(axis=1)
        is_covered = (good > 0) | (poor >= _POOR_READS)
        self._starts = steps[:-1][is_covered]
        self._lengths = np.diff(steps)[is_covered]
        self._depths = (good + poor)[is_covered]
        self.bases = int(self._lengths.sum())

    def bases_under(self, depth: int) -> int:
        """Of those that are covered."""
        return int(self._lengths[self._depths < depth].sum())

    @property
    def median_depth(self) -> int:
        if not self.bases:
            return 0
        order = np.argsort(self._depths)
        middle = self._lengths[order].cumsum().searchsorted(self.bases / 2)
        return int(self._depths[order[middle]])

    def holds(self, places: Array) -> Array:
        numbers = self._starts.searchsorted(places, "right")
        ends = np.r_[0, self._starts + self._lengths]
        are_held: Array = places < ends[numbers]
        return are_held

    def some_places(self, most: int) -> Array:
        """Evenly spread over what is covered."""
        ranks = np.arange(0, self.bases, self.bases // most + 1)
        before = starts_of(self._lengths)
        numbers = before.searchsorted(ranks, "right") - 1
        places: Array = self._starts[numbers] + ranks - before[numbers]
        return places

    def depths(self, topology: Topology) -> dict[str, Array]:
        """For each record's id, rows of a start, an end, and the reads that cover that span."""
        records = topology.records_at(self._starts)
        starts = self._starts - topology.starts[records]
        rows = np.c_[starts, starts + self._lengths, self._depths]
        numbers, firsts = np.unique(records, return_index=True)
        ids = (topology.records[number].id for number in numbers.tolist())
        return dict(zip(ids, np.split(rows, firsts[1:]), strict=False))

    def by_record(self, topology: Topology) -> dict[int, list[Span]]:
        ends = self._starts + self._lengths
        firsts = self._starts[~np.isin(self._starts, ends)]
        lasts = ends[~np.isin(ends, self._starts)]
        records = topology.records_at(firsts)
        origins = topology.starts[records]
        found: dict[int, list[Span]] = {}
        for record, *span in np.c_[records, firsts - origins, lasts - origins].tolist():
            found.setdefault(record, []).append(tuple(span))
        return {record: spans.united(own) for record, own in found.items()}
