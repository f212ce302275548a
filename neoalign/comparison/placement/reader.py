"""From queries to `Read`s, one by one: each is read, placed and accounted for as if alone."""

import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from neoalign.comparison.placement.exact import Resources
from neoalign.comparison.placement.mixed_traces import through_mixtures
from neoalign.comparison.placement.placing import Placer, Placing, on_whole_query
from neoalign.comparison.placement.reading import Reading, reading_of
from neoalign.comparison.placement.tails import without_stray_tail
from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.placement.whole import (
    Recut,
    closes_seamlessly,
    crosses_the_origin,
    explains_more,
    has_a_clean_seam,
    may_be_closed,
    may_be_turned,
    recut,
    recut_in_vector,
    runs_off_an_end,
)
from neoalign.comparison.recommending import is_mixed
from neoalign.comparison.results import Basis, Method, Read
from neoalign.comparison.variants.accounting import accounted_for
from neoalign.comparison.variants.differences import Annotator
from neoalign.core.record import Record
from neoalign.support.batching import in_batches
from neoalign.support.errors import plain, warn
from neoalign.support.progress import Progress

_BATCH_LETTERS = 1 << 20
_BATCH_QUERIES = 2000


class Options(NamedTuple):
    circular: bool = False
    whole: bool = False
    sample: str | None = None
    threads: int | None = None
    progress: Progress | None = None
    best_match: bool = False


def other_kind(basis: Basis, query: Record) -> str:
    """What to do if one is DNA and the other protein; otherwise nothing."""
    reference = basis.records[0]
    if not is_mixed(reference.sequence, query.sequence):
        return ""
    names = f"{plain(reference.id)} and {plain(query.id)}"
    return f"of {names}, one is DNA and the other protein: use search, which translates"


class Reader:
    def __init__(self, basis: Basis, options: Options) -> None:
        self.basis = basis
        self.options = options
        resources = Resources(options.threads, options.progress)
        self.placer = Placer(basis, options.circular and basis.dna, resources)
        self.annotator = Annotator(basis.records, basis.circles, basis.dna)

    def __reduce__(self) -> tuple[object, ...]:
        return Reader, (self.basis, self.options._replace(progress=None))

    @functools.cached_property
    def topology(self) -> Topology:
        return Topology(self.basis.records, self.basis.circles, self.basis.dna)

    def is_whole(self, query: Record) -> bool:
        return self.basis.dna and (self.options.whole or query.circular)

    def _reading(self, query: Record) -> Reading:
        if advice := other_kind(self.basis, query):
            warn(advice)
            return Reading(query, query, 0, 0)
        reading = reading_of(query, self.basis.dna)
        if self.is_whole(query):  # a circle has no ends to be poor
            return reading._replace(start=0, end=len(query))
        return reading

    def _as_whole(self, read: Read) -> Read:
        query = read.reading.record
        cut = recut(self.placer, query)
        if not cut.mappings:  # it is too short or too remote for the mapper
            cut = Recut(list(read.mappings), 0, is_turned=False)
        ids = {part.id1 for part in cut.parts}
        if ids.isdisjoint(self.basis.circles):
            cut = recut_in_vector(self.placer, query, cut) or cut
        annotator = self.annotator.with_circles(() if cut.is_in_vector else ids)
        return accounted_for(self.basis, annotator, read._replace(cut=cut))

    def _round_the_origin(self, read: Read) -> Read | None:
        """A query that runs off a record's end, and on at its start, shows it to be a circle."""
        if not runs_off_an_end(self.basis, read):
            return None
        (mappings,) = self.placer.mapped([read.reading.readable], on_circles=True)
        around = read._replace(mappings=on_whole_query(read.reading, mappings))
        if not crosses_the_origin(around.parts) or not explains_more(around, read):
            return None
        command = ("map", "--circular", *(word for word in read.method.command if word == "--trim"))
        return around._replace(method=Method("DNA that goes round a circle, so mapping", command))

    def _with_tail_unaligned(self, read: Read) -> Read | None:
        """None unless a poly-A tail has been placed apart from the rest."""
        shorter = without_stray_tail(read.reading, read.differences) if self.basis.dna else None
        if shorter is None:
            return None
        (placing,) = self.placer.placings([shorter])
        if not placing.mappings:
            return None
        method = Method("DNA, placed without its poly-A tail", command=())
        tailed = Read(read.reading, on_whole_query(shorter, placing.mappings), method)
        return accounted_for(self.basis, self.annotator, tailed)

    def _on_a_line(self, read: Read) -> Read:
        line = accounted_for(self.basis, self.annotator, read)
        if may_be_turned(line) and has_a_clean_seam(whole := self._as_whole(read)):
            return whole
        return self._with_tail_unaligned(line) or line

    def _on_a_circle(self, read: Read) -> Read:
        basis = self.basis._replace(circles=self.basis.circles | {read.parts[0].id1})
        line = accounted_for(basis, self.annotator.with_circles(basis.circles), read)
        if may_be_closed(line) and closes_seamlessly(whole := self._as_whole(read), line):
            return whole
        return line

    def _read(self, reading: Reading, placing: Placing) -> Read:
        """The query is a circle or a line, and so is its record."""
        if reading.mixed_stretches and placing.mappings and not self.is_whole(reading.given):
            reading, placing = through_mixtures(reading, placing, self.placer, self.basis.circles)
        method = placing.method
        if method.command and reading.end - reading.start < len(reading.record):
            method = method._replace(command=(*method.command, "--trim"))
        read = Read(reading, on_whole_query(reading, placing.mappings), method)
        if not read.parts:
            return accounted_for(self.basis, self.annotator, read)
        if self.is_whole(reading.given):
            return self._as_whole(read)
        around = self._round_the_origin(read)
        if around or read.parts[0].id1 in self.basis.circles:
            return self._on_a_circle(around or read)
        return self._on_a_line(read)

    def unplaced(self, query: Record) -> Read:
        """For one that is known to match nothing."""
        return self._read(self._reading(query), Placing([], Method("it overlaps no other", ())))

    def reads(self, queries: Iterable[Record]) -> Iterator[Read]:
        for batch in in_batches(queries, len, _BATCH_LETTERS, _BATCH_QUERIES):
            readings = list(map(self._reading, batch))
            yield from map(self._read, readings, self.placer.placings(readings))
