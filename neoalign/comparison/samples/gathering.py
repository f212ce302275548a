"""The first pass over a sample's reads, which keeps them, and counts what they show."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.comparison.placement.batches import PlacedBatch
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.samples.tally import Tallier
from neoalign.comparison.variants.blocks import blocks_of
from neoalign.comparison.variants.breakends import Break, are_in_line, breaks_of, lengths_of
from neoalign.comparison.variants.doubts import Doubts
from neoalign.comparison.variants.observations import (
    GAP_REACH,
    NEAR_A_GAP,
    SKIPS,
    observations_of,
    span_observations,
)
from neoalign.core.nucleotides import as_dna
from neoalign.mapping.batches import ReadBatch
from neoalign.support.arrays import Array, distinct
from neoalign.support.spool import Spool, Ticket
from neoalign.support.structs import Struct, joined_tables

LONGEST_LOCAL = 100
"""A change of up to so many bases is weighed with the other alleles of its place."""


class ReadFacts(Struct):
    bases_start: int
    quality_start: int
    """In the spool, or else negative."""
    length: np.int32
    start: np.int32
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


class Tickets(NamedTuple):
    """A batch's text is kept apart, so that one read's letters can be had without the rest."""

    text: Ticket
    tables: Ticket


def stored_in(spool: Spool, tickets: Tickets) -> Stored:
    layouts, spans, found, blocks, first = spool.get(tickets.tables)
    batch = ReadBatch(np.frombuffer(spool.get_bytes(tickets.text), np.uint8), layouts)
    return Stored(PlacedBatch(batch, spans, found), blocks, first)


def _facts_of(placed: PlacedBatch, blocks: Array, text: Ticket, topology: Topology) -> Array:
    spans = placed.spans
    facts = ReadFacts.zeros(len(spans))
    lengths = blocks["end1"] - blocks["start1"]
    sizes = topology.lengths[topology.records_at(blocks["start1"])]
    facts["bases_start"] = text.offset + spans["bases_start"]
    has_qualities = spans["quality_start"] >= 0
    facts["quality_start"] = np.where(has_qualities, text.offset + spans["quality_start"], -1)
    facts["length"] = spans["length"]
    facts["start"] = spans["start"]
    facts["bases"] = spans["end"] - spans["start"]
    facts["errors"] = spans["errors"]
    facts["aligned"] = np.bincount(blocks["read"], lengths, len(spans))
    facts["turns"] = np.bincount(blocks["read"], lengths / sizes, len(spans))
    facts["is_poor"] = spans["is_poor"]
    facts["is_trimmed"] = facts["bases"] < spans["length"]
    facts["is_tied"] = np.bincount(blocks["read"], ~blocks["is_tied"], len(spans)) == 0
    facts["is_tied"] &= facts["aligned"] > 0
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
        self.tickets: list[Tickets] = []
        self.firsts: list[int] = []
        self._spool = spool
        tallier = Tallier()
        facts = [ReadFacts.table(0)]
        breaks = [Break.table(0)]
        for placed in batches:
            blocks = blocks_of(placed, topology)
            observations, differs = observations_of(placed, blocks, topology)
            breaks.append(breaks_of(blocks, placed.spans))
            breaks[-1]["read"] += len(self.ids)
            tallier.add(observations, *_long_gaps(breaks[-1]))
            text = spool.put_bytes(placed.batch.text.data)
            facts.append(_facts_of(placed, blocks, text, topology))
            facts[-1]["differs"] = differs
            tables = placed.batch.reads, placed.spans, placed.found, blocks, len(self.ids)
            self.tickets.append(Tickets(text, spool.put(tables)))
            self.firsts.append(len(self.ids))
            self.ids += placed.batch.names()
        self.tally = tallier.tally()
        self.facts = joined_tables(facts)
        self.breaks = self._by_id(joined_tables(breaks))

    def _by_id(self, breaks: Array) -> Array:
        """So that the order of the reads decides no tie."""
        ids = list(map(self.ids.__getitem__, breaks["read"].tolist()))
        return breaks.take(sorted(range(len(ids)), key=ids.__getitem__))

    def stored(self) -> Iterator[Stored]:
        return (stored_in(self._spool, each) for each in self.tickets)

    def _text(self, read: int, field: str, start: int, end: int | None) -> str:
        facts = self.facts[read]
        length = int(facts["length"])
        ticket = Ticket(int(facts[field]), length).part(start, min(end or length, length))
        return self._spool.get_bytes(ticket).decode("latin-1")

    def letters(self, read: int, start: int = 0, end: int | None = None) -> str:
        """Of the read as it was given, in capitals."""
        return self._text(read, "bases_start", start, end).upper()

    def bases(self, read: int, start: int = 0, end: int | None = None) -> str:
        return as_dna(self.letters(read, start, end))

    def qualities(self, read: int, start: int, end: int) -> str | None:
        has_none = self.facts["quality_start"][read] < 0
        return None if has_none else self._text(read, "quality_start", start, end)

    def has_good_bases(self, read: int, start: int, end: int, dna: bool) -> bool:
        """In a span, and at each side of it."""
        first = max(start - 1, 0)
        letters = self.letters(read, first, end + 1)
        quality = self.qualities(read, first, first + len(letters))
        return not Doubts(letters, quality, dna).about_span(start - first, end - first)

    def used_span(self, read: int) -> tuple[int, int]:
        start = int(self.facts["start"][read])
        return start, start + int(self.facts["bases"][read])

    def first_by_id(self, reads: Array) -> int:
        """Which of these has the least id. No choice may rest on their order."""
        ids = list(map(self.ids.__getitem__, reads.tolist()))
        return ids.index(min(ids))

    def named(self, reads: Array) -> tuple[str, ...]:
        """Each once, in the order of their ids."""
        return tuple(sorted(map(self.ids.__getitem__, distinct(reads).tolist())))
