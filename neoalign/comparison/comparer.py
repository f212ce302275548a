"""`compare`: queries against a reference, with every choice made.

read     which bases of a query can be used           placement/reading.py
place    by the mapper, or exactly                    placement/reader.py, samples/placing.py
account  for every base of a read that is alone       variants/accounting.py
weigh    the reads of a sample together               samples/weighing.py
judge    and name what the differences do             verdicts.py, effects/

With no reference, `assembler.py` first makes one from the reads.
"""

import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from neoalign.comparison.assembler import assembly_of
from neoalign.comparison.best_match import JUDGED_LETTERS, best_records
from neoalign.comparison.placement.reader import Options, Reader, other_kind
from neoalign.comparison.placement.reading import reading_of
from neoalign.comparison.placement.two_reads import Pair, masked, pair_of
from neoalign.comparison.planning import is_read
from neoalign.comparison.recommending import is_mixed
from neoalign.comparison.results import (
    Basis,
    Caution,
    Comparison,
    Sample,
    Stretch,
    basis_of,
    with_caution,
)
from neoalign.comparison.samples.placing import Entries
from neoalign.comparison.verdicts import Judge
from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record, SequenceLike, each_record, refuse_path
from neoalign.mapping.batches import unbatched
from neoalign.support.errors import InputError, OptionError, plain, warn
from neoalign.support.options import yes_or_no
from neoalign.support.progress import Meter, Progress
from neoalign.support.spool import Spool
from neoalign.support.threads import thread_count

_SAMPLED_RECORDS = 20
"""So many of each side tell DNA from protein."""

Sequences = SequenceLike | Iterable[SequenceLike]
Groups = Iterable[tuple[str, Entries]]
"""Each sample's name, and its reads."""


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
    records = [
        masked(reading_of(each, dna)) if dna and is_read(each) else each
        for each in references
        if each.sequence
    ]
    circles = frozenset(each.id for each in records if dna and (circular or each.circular))
    return Basis(tuple(records), circles, dna)


class _Comparer:
    """Judges samples against the whole reference, or each against its best match."""

    def __init__(self, basis: Basis, options: Options) -> None:
        self._basis = basis
        self._options = options
        self._spool = Spool()
        self._meter = Meter(options.progress)
        self._judge = self._judge_for(basis)
        self._judge_of_record = functools.cache(self._judge_of_one)
        self._chooses = options.best_match and len(basis.records) > 1

    def _judge_for(self, basis: Basis) -> Judge:
        return Judge(Reader(basis, self._options), self._spool, self._meter)

    def _judge_of_one(self, id: str) -> Judge:
        basis = self._basis
        own = basis._replace(records=(basis.record(id),), circles=basis.circles & {id})
        return self._judge_for(own)

    def _against_the_best(self, name: str, entries: Entries) -> Sample:
        rest = iter(entries)
        head: list[Record] = []
        letters = 0
        while letters < JUDGED_LETTERS and (entry := next(rest, None)) is not None:
            head += (records := unbatched(entry))
            letters += sum(map(len, records))
        ids = best_records(self._judge.reader, head, lambda id: self._judge_of_record(id).reader)
        judge = self._judge_of_record(ids[0]) if ids else self._judge
        sample = judge.sample(name, itertools.chain(head, rest))
        if len(ids) < 2:
            return sample
        rivals = tuple(Stretch(id, 0, len(self._basis.record(id))) for id in ids[1:])
        return with_caution(sample, Caution("several fit", stretches=rivals))

    def samples(self, groups: Groups) -> Iterator[Sample]:
        judged = self._against_the_best if self._chooses else self._judge.sample
        yield from itertools.starmap(judged, groups)
        self._meter.finish()

    def each_alone(self, queries: Iterable[Record]) -> Iterator[Sample]:
        """The same as `samples`, but the mapper takes them by the batch."""
        if self._chooses:
            yield from self.samples((query.id, [query]) for query in queries)
            return
        yield from (self._judge.alone(read.id, read) for read in self._judge.reader.reads(queries))
        self._meter.finish()


def _grouped(queries: Iterable[Record], pattern: re.Pattern[str]) -> Groups:
    """A query whose id does not fit the pattern is a sample under that id."""
    groups: dict[str, list[Record]] = {}
    misfits = []
    for query in queries:
        match = pattern.search(query.id)
        name = match.group() if match else ""
        groups.setdefault(name or query.id, []).append(query)
        if not name:
            misfits.append(query.id)
    if misfits:
        others = f" and {len(misfits) - 1:,} more" if len(misfits) > 1 else ""
        warn(f"the sample pattern does not fit {plain(misfits[0])}{others}: each is judged alone")
    return groups.items()


def _pair_among(references: list[Record], head: list[Record]) -> Pair | None:
    """If the inputs are just two reads of DNA."""
    reads = references + head
    if len(references) != 1 or len(head) != 1 or not all(map(is_read, reads)):
        return None
    if not _is_dna(references, head) or is_mixed(references[0].sequence, head[0].sequence):
        return None
    return pair_of(*(reading_of(each, dna=True) for each in reads))


def _of_two_reads(pair: Pair, reads: list[Record], options: Options) -> Stream:
    """They are one sample, unless one is plainly the other's control."""
    is_asked = options.sample is not None
    plain_options = Options(threads=options.threads)
    if pair.control and not is_asked:
        basis = Basis((masked(pair.control),), frozenset(), dna=True, origin="control")
        others = [each for each in reads if each is not pair.control.given]
        return Stream(basis, _Comparer(basis, plain_options).each_alone(others))
    basis = Basis((pair.consensus,), frozenset(), dna=True, origin="two reads")
    samples = _Comparer(basis, plain_options).samples([(pair.consensus.id, reads)])
    if pair.may_be_two_samples and not is_asked:
        samples = (with_caution(each, Caution("two samples")) for each in samples)
    return Stream(basis, samples)


def streamed(references: list[Record], queries: Iterator[Record], options: Options) -> Stream:
    """`compare`, for more queries than memory holds. Samples of several reads wait for the last."""
    pattern = _pattern_of(options.sample)
    _check_references(references)
    head = list(itertools.islice(queries, 2))
    if pair := _pair_among(references, head):
        return _of_two_reads(pair, references + head, options)
    basis = _basis_of(references, head, options.circular)
    if len(head) == 1 and (advice := other_kind(basis, head[0])):
        raise InputError(advice)
    if pattern and len(references) == 1 and is_read(references[0]):
        head = references + head  # the read that stands in for a map belongs to a sample too
    comparer = _Comparer(basis, options)
    queries = itertools.chain(head, queries)
    if pattern is None:
        return Stream(basis, comparer.each_alone(queries))
    return Stream(basis, comparer.samples(_grouped(queries, pattern)))


def _refuse_a_pattern(options: Options) -> None:
    if options.sample is not None:
        raise OptionError(
            "sample is for grouping reads, but these have their samples: leave it out"
        )


def streamed_by_name(references: list[Record], groups: Groups, options: Options) -> Stream:
    """For samples that have been named. No more than a batch of their reads is held at a time."""
    _refuse_a_pattern(options)
    _check_references(references)
    basis = _basis_of(references, [], options.circular)
    return Stream(basis, _Comparer(basis, options).samples(groups))


def _stream_of(whole: Comparison) -> Stream:
    return Stream(basis_of(whole), iter(whole.samples))


def assembled(queries: Iterable[Record], options: Options) -> Stream:
    """For reads with no reference. Those of each sample are assembled by themselves."""
    pattern = _pattern_of(options.sample)
    groups = _grouped(queries, pattern) if pattern else [(None, queries)]
    return _stream_of(assembly_of(groups, options))


def assembled_by_name(groups: Groups, options: Options) -> Stream:
    _refuse_a_pattern(options)
    return _stream_of(assembly_of(groups, options))


def _groups_in(samples: Mapping[str, Sequences]) -> Groups:
    for name, reads in samples.items():
        if not isinstance(name, str):
            raise InputError(f"a sample is named {name!r}: give each a str as its name")
        refuse_path(reads)
        yield name, each_record(reads, name, name)


def compare(
    reference: Sequences | None,
    queries: Sequences | Mapping[str, Sequences],
    *,
    circular: bool = False,
    whole: bool = False,
    sample: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    best_match: bool = False,
) -> Comparison:
    """Whether each sample matches a reference, and how it differs. This is partly a heuristic.

    A sample is one query, or the reads that a dict has under its name. With `sample`, a regular
    expression, queries whose ids give the same first match are one sample of that name. The reads
    of a sample are weighed together, by the error rates that they show.

    `circular` joins the reference's ends. `whole` joins each query's, so that what it lacks of the
    reference is deleted, and not just uncovered. A record that says that it is circular needs
    neither. With `best_match`, the reference's records are alternatives, and each sample is judged
    against the one that fits it best. Two reads alone give their consensus.

    With None for the reference, reads that overlap are assembled. Each contig's reads are then a
    sample, whose `consensus` is the contig.

    >>> (clone,) = compare("GATTACAGGCTTAACCGTAGCTAGGATCC", "GATTACAGGCTTCACCGTAGCTAGG").samples
    >>> clone.verdict, [(each.position, each.ref, each.alt) for each in clone.differences]
    ('differs', [(12, 'A', 'C')])
    """
    refuse_path(reference)
    refuse_path(queries)
    thread_count(threads)
    options = Options(
        circular=yes_or_no("circular", circular),
        whole=yes_or_no("whole", whole),
        sample=sample,
        threads=threads,
        progress=progress,
        best_match=yes_or_no("best_match", best_match),
    )
    if reference is None and isinstance(queries, Mapping):
        stream = assembled_by_name(_groups_in(queries), options)
    elif reference is None:
        stream = assembled(each_record(queries, "read", "reads"), options)
    else:
        references = list(each_record(reference, "reference", "reference"))
        if isinstance(queries, Mapping):
            stream = streamed_by_name(references, _groups_in(queries), options)
        else:
            stream = streamed(references, each_record(queries, "query", "queries"), options)
    return Comparison(tuple(stream.samples), stream.basis)
