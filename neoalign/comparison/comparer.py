"""`compare`: queries against a reference, with every choice made.

read     which bases of a query can be used           reading.py
place    exactly, or by the mapper                    placing.py, whole.py
account  for every base                               accounting.py, differences.py
judge    the reads of each sample together            reconciling.py, weighing.py, verdicts.py
"""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from neoalign.comparison.placement.exact import Resources
from neoalign.comparison.placement.placing import Placer, Placing, on_whole_query
from neoalign.comparison.placement.reading import Reading, reading_of
from neoalign.comparison.placement.tails import without_stray_tail
from neoalign.comparison.placement.two_reads import consensus_of_two, masked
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
from neoalign.comparison.planning import is_read
from neoalign.comparison.recommending import is_mixed
from neoalign.comparison.reconciling import reconciled
from neoalign.comparison.results import Basis, Comparison, Method, Read, Sample
from neoalign.comparison.variants.accounting import accounted_for
from neoalign.comparison.variants.differences import Annotator
from neoalign.comparison.verdicts import Judge
from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record, SequenceLike, each_record, refuse_path
from neoalign.support.batching import in_batches
from neoalign.support.errors import InputError, OptionError, plain, warn
from neoalign.support.options import yes_or_no
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import thread_count

_BATCH_LETTERS = 1 << 20
_BATCH_QUERIES = 2000
_SAMPLED_RECORDS = 20
"""So many of each side tell DNA from protein."""


class Options(NamedTuple):
    circular: bool = False
    whole: bool = False
    sample: str | None = None
    threads: int | None = None
    progress: Progress | None = None


class Stream(NamedTuple):
    """A comparison whose samples are judged as they are asked for."""

    basis: Basis
    samples: Iterator[Sample]


def _pattern_of(sample: str | None) -> re.Pattern[str] | None:
    if sample is None:
        return None
    try:
        pattern = re.compile(sample)
        pattern.search("")
    except (re.error, TypeError) as error:
        raise OptionError(
            f"sample is {sample!r}, which is no regular expression ({error}): try '^[^_]+'"
        ) from None
    return pattern


def _check_references(records: Sequence[Record]) -> None:
    if not any(map(len, records)):
        raise InputError("the reference has no letters: give a sequence")
    for first, second in itertools.pairwise(sorted(record.id for record in records)):
        if first == second:
            raise InputError(f"two references are named '{plain(first)}': rename one")


def _is_dna(references: Sequence[Record], queries: Sequence[Record]) -> bool:
    """The reference decides, so that no query's answer depends on the others."""
    texts = [record.sequence for record in references[:_SAMPLED_RECORDS]]
    return is_dna(texts) or (bool(queries) and is_dna([*texts, queries[0].sequence]))


def _basis_of(references: list[Record], head: list[Record], circular: bool) -> Basis:
    """`head` has the first two queries, if there are so many."""
    dna = _is_dna(references, head)
    if dna and len(references) == len(head) == 1 and all(map(is_read, references + head)):
        consensus = consensus_of_two(reading_of(references[0], dna), reading_of(head[0], dna))
        if consensus:
            return Basis((consensus,), frozenset(), dna, is_consensus=True)
    records = [
        masked(reading_of(each, dna)) if dna and is_read(each) else each
        for each in references
        if each.sequence
    ]
    circles = frozenset(each.id for each in records if dna and (circular or each.circular))
    return Basis(tuple(records), circles, dna)


def _other_kind(basis: Basis, query: Record) -> str:
    """What to do if one is DNA and the other protein; otherwise nothing."""
    reference = basis.records[0]
    if not is_mixed(reference.sequence, query.sequence):
        return ""
    names = f"{plain(reference.id)} and {plain(query.id)}"
    return f"of {names}, one is DNA and the other protein: use search, which translates"


class _Reader:
    """Takes queries to `Read`s, a batch at a time."""

    def __init__(self, basis: Basis, options: Options) -> None:
        self._basis = basis
        self._whole = options.whole
        self._meter = Meter(options.progress)
        resources = Resources(options.threads, options.progress)
        self._placer = Placer(basis, options.circular and basis.dna, resources)
        self._annotator = Annotator(basis.records, basis.circles, basis.dna)
        all_ids = frozenset(record.id for record in basis.records)
        self._circles_annotator = Annotator(basis.records, all_ids, basis.dna)
        """For a query that goes round a record, though that is not said to be a circle."""

    def _is_whole(self, query: Record) -> bool:
        return self._basis.dna and (self._whole or query.circular)

    def _reading(self, query: Record) -> Reading:
        if advice := _other_kind(self._basis, query):
            warn(advice)
            return Reading(query, query, 0, 0)
        reading = reading_of(query, self._basis.dna)
        if self._is_whole(query):  # a circle has no ends to be poor
            return reading._replace(start=0, end=len(query))
        return reading

    def _read(self, reading: Reading, placing: Placing) -> Read:
        method = placing.method
        if method.command and reading.end - reading.start < len(reading.record):
            method = method._replace(command=(*method.command, "--trim"))
        mappings = on_whole_query(reading, placing.mappings)
        read = Read(reading, mappings, method, is_whole=False)
        if not read.parts:
            return accounted_for(self._basis, self._annotator, read, None)
        if self._is_whole(reading.given):
            return self._as_whole(self._basis, read)
        basis = self._basis
        annotator = self._annotator
        if around := self._round_the_origin(read):
            read = around
            basis = basis._replace(circles=basis.circles | {read.parts[0].id1})
            annotator = self._circles_annotator
        line = accounted_for(basis, annotator, read, None)
        if tailed := self._with_tail_unaligned(basis, line):
            return tailed
        if may_be_closed(basis, line):
            whole = self._as_whole(basis, read)
            return whole if closes_seamlessly(whole, line) else line
        if may_be_turned(line):
            whole = self._as_whole(basis, read)
            return whole if has_a_clean_seam(whole) else line
        return line

    def _with_tail_unaligned(self, basis: Basis, read: Read) -> Read | None:
        """None unless a poly-A tail has been placed apart from the rest."""
        if not basis.dna or read.parts[0].id1 in basis.circles:
            return None
        shorter = without_stray_tail(read.reading, read.differences)
        if shorter is None:
            return None
        (placing,) = self._placer.placings([shorter])
        if not placing.mappings:
            return None
        method = Method("DNA, placed without its poly-A tail", command=())
        mappings = on_whole_query(shorter, placing.mappings)
        tailed = Read(read.reading, mappings, method, is_whole=False)
        return accounted_for(basis, self._annotator, tailed, None)

    def _round_the_origin(self, read: Read) -> Read | None:
        """A query that runs off a record's end, and on at its start, shows it to be a circle."""
        if not runs_off_an_end(self._basis, read):
            return None
        (mappings,) = self._placer.mapped([read.reading.readable], on_circles=True)
        around = read._replace(mappings=on_whole_query(read.reading, mappings))
        if not crosses_the_origin(around.parts) or not explains_more(around, read):
            return None
        command = ("map", "--circular", *(word for word in read.method.command if word == "--trim"))
        return around._replace(method=Method("DNA that goes round a circle, so mapping", command))

    def _as_whole(self, basis: Basis, read: Read) -> Read:
        query = read.reading.record
        read = read._replace(is_whole=True)
        cut = recut(self._placer, query)
        if not cut.parts:  # it is too short or too remote for the mapper
            cut = Recut(read.parts, 0, is_turned=False)
        is_line = basis.circles.isdisjoint(part.id1 for part in cut.parts)
        if is_line and (in_vector := recut_in_vector(self._placer, query, cut)):
            return accounted_for(basis, self._annotator, read, in_vector)
        return accounted_for(basis, self._circles_annotator, read, cut)

    def reads(self, queries: Iterable[Record]) -> Iterator[Read]:
        for batch in in_batches(queries, len, _BATCH_LETTERS, _BATCH_QUERIES):
            readings = list(map(self._reading, batch))
            for reading, placing in zip(readings, self._placer.placings(readings), strict=True):
                yield self._read(reading, placing)
                self._meter.advance()
        self._meter.finish()

    def reconciled(self, reads: Sequence[Read]) -> list[Read]:
        return list(reconciled(self._basis, self._annotator, reads))


def _grouped(reads: Iterable[Read], pattern: re.Pattern[str]) -> dict[str, list[Read]]:
    """A query whose id does not fit the pattern is a sample under that id."""
    groups: dict[str, list[Read]] = {}
    misfits = []
    for read in reads:
        match = pattern.search(read.id)
        name = match.group() if match else ""
        groups.setdefault(name or read.id, []).append(read)
        if not name:
            misfits.append(read.id)
    if misfits:
        others = f" and {len(misfits) - 1:,} more" if len(misfits) > 1 else ""
        warn(f"the sample pattern does not fit {plain(misfits[0])}{others}: each is judged alone")
    return groups


def streamed(references: list[Record], queries: Iterator[Record], options: Options) -> Stream:
    """`compare`, for more queries than memory holds. Samples of several reads wait for the last."""
    pattern = _pattern_of(options.sample)
    _check_references(references)
    head = list(itertools.islice(queries, 2))
    basis = _basis_of(references, head, options.circular)
    if len(head) == 1 and (advice := _other_kind(basis, head[0])):
        raise InputError(advice)
    judge = Judge(basis)
    if basis.is_consensus:
        both = _Reader(basis, Options(threads=options.threads)).reads(references + head)
        return Stream(basis, iter([judge.sample(basis.records[0].id, list(both))]))
    if pattern and len(references) == 1 and is_read(references[0]):
        head = references + head  # the read that stands in for a map belongs to a sample too
    reader = _Reader(basis, options)
    reads = reader.reads(itertools.chain(head, queries))
    if pattern is None:
        return Stream(basis, (judge.sample(read.id, [read]) for read in reads))
    groups = _grouped(reads, pattern).items()
    return Stream(basis, (judge.sample(name, reader.reconciled(own)) for name, own in groups))


def compare(
    reference: SequenceLike | Iterable[SequenceLike],
    queries: SequenceLike | Iterable[SequenceLike],
    *,
    circular: bool = False,
    whole: bool = False,
    sample: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Whether each sample matches a reference, and how it differs. This is partly a heuristic.

    A sample is one query. With `sample`, a regular expression, queries whose ids give the same
    first match are one sample of that name. `circular` joins the reference's ends. `whole` joins
    each query's, so that what it lacks of the reference is deleted, and not just uncovered. A
    record that says that it is circular needs neither. Two reads alone give their consensus.

    >>> (clone,) = compare("GATTACAGGCTTAACCGTAGCTAGGATCC", "GATTACAGGCTTCACCGTAGCTAGG").samples
    >>> clone.verdict, [(each.position, each.ref, each.alt) for each in clone.differences]
    ('differs', [(12, 'A', 'C')])
    """
    refuse_path(reference)
    refuse_path(queries)
    thread_count(threads)
    options = Options(
        yes_or_no("circular", circular), yes_or_no("whole", whole), sample, threads, progress
    )
    references = list(each_record(reference, "reference", "reference"))
    stream = streamed(references, each_record(queries, "query", "queries"), options)
    return Comparison(tuple(stream.samples), stream.basis)
