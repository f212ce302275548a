"""The first pass over a sample's reads, which keeps them, and counts what they show."""

import bisect
import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.batches import PlacedBatch, qualities_of
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.tally import Counter
from neoalign.comparison.variants.blocks import blocks_of
from neoalign.comparison.variants.breakends import Break, are_in_line, breaks_of, lengths_of
from neoalign.comparison.variants.observations import (
    GAP_REACH,
    NEAR_A_GAP,
    SKIPS,
    observations_of,
    span_observations,
)
from neoalign.core.nucleotides import as_dna
from neoalign.mapping.batches import ReadBatch
from neoalign.support.arrays import Array
from neoalign.support.spool import Spool, Ticket
from neoalign.support.structs import Struct, joined_tables

LONGEST_LOCAL = 100
"""A change of up to so many bases is weighed with the other alleles of its place."""
_KEPT_BATCHES = 4


class ReadFacts(Struct):
    bases: np.int32
    """Those that are used."""
    errors: np.float32
    aligned: np.int32
    turns: np.float32
    """How many times its aligned bases would cover the record that it starts on."""
    is_poor: bool
    is_trimmed: bool
    is_tied: bool
    differs: bool


class Stored(NamedTuple):
    placed: PlacedBatch
    blocks: Array
    first: int
    """The number of its first read, in the sample."""


def _facts_of(placed: PlacedBatch, blocks: Array, differs: Array, topology: Topology) -> Array:
    spans = placed.spans
    facts = ReadFacts.zeros(len(spans))
    lengths = blocks["end1"] - blocks["start1"]
    sizes = topology.lengths[topology.records_at(blocks["start1"])]
    facts["bases"] = spans["end"] - spans["start"]
    facts["errors"] = spans["errors"]
    facts["aligned"] = np.bincount(blocks["read"], lengths, len(spans))
    facts["turns"] = np.bincount(blocks["read"], lengths / sizes, len(spans))
    facts["is_poor"] = spans["is_poor"]
    facts["is_trimmed"] = facts["bases"] < spans["length"]
    facts["is_tied"] = np.bincount(blocks["read"], ~blocks["is_tied"], len(spans)) == 0
    facts["is_tied"] &= facts["aligned"] > 0
    facts["differs"] = differs
    return facts


def _long_gaps(breaks: Array) -> list[Array]:
    """The observations of those that lie between two blocks, and could be an edit at a cut."""
    skipped = breaks["place2"] - breaks["place1"]
    is_local = are_in_line(breaks) & (skipped >= 0) & (skipped <= LONGEST_LOCAL)
    gaps = breaks.compress(is_local & (skipped != lengths_of(breaks)))
    starts = gaps["place1"]
    ends = gaps["place2"]
    near_starts = np.maximum(starts - GAP_REACH, 0)
    return [
        span_observations(SKIPS, gaps["is_turned"], starts, ends),
        span_observations(NEAR_A_GAP, gaps["is_turned"], near_starts, ends + GAP_REACH),
    ]


class Reads:
    """The reads of one sample, which are known by their numbers."""

    def __init__(self, batches: Iterable[PlacedBatch], topology: Topology, spool: Spool) -> None:
        self.ids: list[str] = []
        self.tickets: list[Ticket] = []
        self.firsts: list[int] = []
        self._load = functools.lru_cache(_KEPT_BATCHES)(spool.get)
        counter = Counter()
        facts = [ReadFacts.table(0)]
        breaks = [Break.table(0)]
        for placed in batches:
            blocks = blocks_of(placed, topology)
            observations, differs = observations_of(placed, blocks, topology)
            breaks.append(breaks_of(blocks, placed.spans))
            breaks[-1]["read"] += len(self.ids)
            counter.add(observations, *_long_gaps(breaks[-1]))
            facts.append(_facts_of(placed, blocks, differs, topology))
            bare = placed._replace(batch=ReadBatch(placed.batch.text, placed.batch.reads))
            self.tickets.append(spool.put(Stored(bare, blocks, len(self.ids))))
            self.firsts.append(len(self.ids))
            self.ids += placed.batch.names()
        self.tally = counter.tally()
        self.facts = joined_tables(facts)
        self.breaks = joined_tables(breaks)

    def stored(self) -> Iterator[Stored]:
        return map(self._load, self.tickets)

    def _holding(self, read: int) -> tuple[PlacedBatch, int]:
        """With the read's number in that batch."""
        stored = self._load(self.tickets[bisect.bisect_right(self.firsts, read) - 1])
        return stored.placed, read - stored.first

    def letters(self, read: int, start: int = 0, end: int | None = None) -> str:
        """Of the read as it was given, in capitals."""
        placed, number = self._holding(read)
        span = placed.spans[number]
        own = placed.batch.text[span["bases_start"] :][: span["length"]]
        return own[start:end].tobytes().decode("ascii", "replace").upper()

    def bases(self, read: int, start: int = 0, end: int | None = None) -> str:
        return as_dna(self.letters(read, start, end))

    def qualities(self, read: int, start: int, end: int) -> str | None:
        return qualities_of(*self._holding(read), start, end)

    def used_span(self, read: int) -> tuple[int, int]:
        placed, number = self._holding(read)
        return int(placed.spans["start"][number]), int(placed.spans["end"][number])

    def first_by_id(self, reads: Array) -> int:
        """Which of these has the least id. No choice may rest on their order."""
        ids = list(map(self.ids.__getitem__, reads.tolist()))
        return ids.index(min(ids))

    def named(self, reads: Array) -> tuple[str, ...]:
        """Each once, in the order of their ids."""
        return tuple(sorted(map(self.ids.__getitem__, np.unique(reads).tolist())))
