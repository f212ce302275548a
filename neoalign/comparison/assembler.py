"""Reads with no reference: they are joined into contigs, and each contig's reads are a sample."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from neoalign.comparison.placement.placing import is_mappable
from neoalign.comparison.placement.reader import Options, Reader
from neoalign.comparison.results import Basis, Comparison, Sample, ids_of
from neoalign.comparison.samples import polishing
from neoalign.comparison.samples.assembly import Contig, contigs_of, with_likely_qualities
from neoalign.comparison.samples.placing import Entries
from neoalign.comparison.samples.scales import is_main
from neoalign.comparison.variants.differences import EDITS
from neoalign.comparison.verdicts import Judge
from neoalign.core.record import Record
from neoalign.core.trace import BASES
from neoalign.core.variants import Variant
from neoalign.mapping.batches import unbatched
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.support.progress import Meter
from neoalign.support.spool import Spool

MOST_READS = 1000
MOST_BASES = 2_000_000
"""Of one sample. Every read is compared with every other, so more would take minutes."""
_POLISHINGS = 2


def _checked(entries: Entries) -> list[Record]:
    """In an order that does not depend on how they were given."""
    records = itertools.chain.from_iterable(map(unbatched, entries))
    reads = list(itertools.islice(records, MOST_READS + 1))
    if len(reads) > MOST_READS or sum(map(len, reads)) > MOST_BASES:
        raise InputError(
            f"an assembly is of at most {MOST_READS:,} reads and {MOST_BASES:,} bases: "
            "give fewer reads, or a reference to compare them with"
        )
    for read in reads:
        if not is_mappable(read):
            raise InputError(f"{plain(read.id)} is not DNA: only reads of DNA can be assembled")
    return sorted(map(with_likely_qualities, reads), key=lambda read: (read.id, read.sequence))


def _corrections(sample: Sample, length: int) -> list[Variant]:
    """Where most reads outvote the draft, which has only the best read's letter."""
    return [
        Variant(each.position, each.ref, each.alt)
        for each in sample.differences
        if each.kind in EDITS
        and is_main(each)
        and not each.alt.strip(BASES)
        and each.position + len(each.ref) <= length
    ]


def _basis_of(records: Sequence[Record], circles: Iterable[str] = ()) -> Basis:
    return Basis(tuple(records), frozenset(circles), dna=True, origin="assembly")


class _Assembler:
    def __init__(self, options: Options) -> None:
        self._threads = options.threads
        self._spool = Spool()
        self.meter = Meter(options.progress)
        self.records: list[Record] = []
        self.circles: list[str] = []

    def _judge(self, record: Record, is_circle: bool = False) -> Judge:
        basis = _basis_of([record], [record.id] if is_circle else [])
        options = Options(circular=is_circle, threads=self._threads)
        return Judge(Reader(basis, options), self._spool, self.meter)

    def _of_contig(self, name: str, contig: Contig, reads: Sequence[Record]) -> Sample:
        own = [reads[number] for number in contig.reads]
        record = Record(name, "", contig.draft.letters)
        sample = self._judge(record, contig.is_circle).together(name, own)
        for _ in range(_POLISHINGS):
            if corrections := _corrections(sample, len(record)):
                record = Record(name, "", polishing.applied(record.sequence, corrections))
                sample = self._judge(record, contig.is_circle).together(name, own)
        self.records.append(record)
        self.circles += [name] * contig.is_circle
        return sample

    def samples(self, name: str | None, entries: Entries) -> Iterator[Sample]:
        """One for each contig, and then one for each read that is in none."""
        reads = _checked(entries)
        contigs = contigs_of(reads, self._threads)
        for number, contig in enumerate(contigs, 1):
            own = f"contig{number}"
            if name is not None:
                own = f"{name}_{own}" if len(contigs) > 1 else name
            yield self._of_contig(own, contig, reads)
        joined = {number for contig in contigs for number in contig.reads}
        for number, read in enumerate(reads):
            if number not in joined:
                judge = self._judge(Record(read.id, "", read.sequence or "N"))
                yield judge.alone(read.id, judge.reader.unplaced(read))


def assembly_of(groups: Iterable[tuple[str | None, Entries]], options: Options) -> Comparison:
    """Each group of reads is assembled by itself. Its contigs have its name, if it has one."""
    for option in ("circular", "whole", "best_match"):
        if getattr(options, option):
            raise OptionError(
                f"{option} is about a reference, and an assembly has none: leave it out"
            )
    assembler = _Assembler(options)
    samples = [sample for group in groups for sample in assembler.samples(*group)]
    assembler.meter.finish()
    if sum(len(ids_of(each)) for each in samples) < 2:
        raise InputError("an assembly takes two reads or more: give others, or a reference")
    return Comparison(tuple(samples), _basis_of(assembler.records, assembler.circles))
