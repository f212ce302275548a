"""`neoalign map`."""

import bisect
import functools
import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated

import numpy as np

from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.cluster import connected
from neoalign.cli.mates import File, note_inserts, with_hint
from neoalign.cli.read_tags import each_holds_pairs, with_tags
from neoalign.core.record import Record, record_of
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.pairing.mates import first_parts, templates_of
from neoalign.mapping.parts.secondary import secondary_count
from neoalign.mapping.reads import Mapped, Options, in_pairs, mapping_lists, placed_batches
from neoalign.mapping.reference import Reference
from neoalign.support.archives import ending_of
from neoalign.support.errors import OptionError, plain
from neoalign.support.options import choice
from neoalign.support.threads import thread_count
from neoalign.writers.bam import bam_document, bam_library
from neoalign.writers.documents.mappings import MAPPING_FORMATS, genome_document
from neoalign.writers.sam_batches import SamOptions, batch_document, batch_lines
from neoalign.writers.shared.read_group import NO_READ_GROUP, read_group_of

_SAM_FORMATS = ("sam", "bam")
_FORMATS = (*MAPPING_FORMATS, "bam")
_PLAIN_SAM = SamOptions()

_Paired = Annotated[
    bool,
    shared.option("--paired", panel="Input", help="Mates: two files in step, or one interleaved."),
]
_Trim = Annotated[
    bool, shared.option("--trim", panel="Input", help="Soft-clip the poor ends of reads.")
]
_ReadGroup = Annotated[
    str | None,
    shared.option("--read-group", metavar="ID", panel="Output", help="An id, or a whole @RG line."),
]
_Cigar = Annotated[
    str | None,
    shared.option(
        "--cigar", metavar="m|eqx", panel="Output", help="M, as in BAM; or = and X, as in SAM."
    ),
]
_Md = Annotated[bool, shared.option("--md", panel="Output", help="Add the MD tag.")]
_Secondary = Annotated[
    int,
    shared.option("--secondary", metavar="N", panel="Output", help="List up to N other places."),
]
_KeepTags = Annotated[
    bool, shared.option("--keep-tags", panel="Output", help="Copy FASTQ comments, as SAM tags.")
]
_Index = Annotated[
    str | None,
    shared.option(
        "--index", metavar="FILE", panel="Resources", help="Keep the index here, for later runs."
    ),
]


def map(
    reference: Annotated[str, shared.sequence("REFERENCE")],
    queries: Annotated[list[str], shared.sequence("QUERIES...")],
    circular: shared.Circular = False,
    trim: _Trim = False,
    paired: _Paired = False,
    format: Annotated[str | None, shared.format_option(", ".join(_FORMATS))] = None,
    read_group: _ReadGroup = None,
    cigar: _Cigar = None,
    md: _Md = False,
    secondary: _Secondary = 0,
    keep_tags: _KeepTags = False,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    index: _Index = None,
    threads: shared.Threads = None,
    cluster: shared.Cluster = None,
) -> None:
    """Map reads, contigs or a genome to a reference.

    This is a heuristic, for reads of any length and on both strands. It writes SAM, or what the
    ending of -o names; vcf lists the differences. Reads are not spliced. Examples:

    neoalign map genome.fa reads.fq.gz -o reads.sam

    neoalign map genome.fa reads_1.fq.gz reads_2.fq.gz --paired -o pairs.bam
    """
    inputs.check_one_standard_input(reference, *queries)
    format = console.format_by_ending(format, output, _FORMATS, "sam")
    thread_count(threads)
    are_lanes = paired and len(queries) > 1 and each_holds_pairs(queries)
    if paired and len(queries) > 2 and not are_lanes:
        raise OptionError(
            f"--paired takes one or two files of reads, not {len(queries)}: map each run by itself"
        )
    sam = _sam_options(format, output, read_group, cigar, md, keep_tags)
    secondary = secondary_count(secondary)
    if index and output and os.path.realpath(index) == os.path.realpath(output):
        raise OptionError(f"-o {plain(output)} would replace the index: choose another name")
    files = [inputs.reads(each, paired) for each in queries]
    names = [inputs.shown_name(each) for each in queries]
    records = inputs.records(reference, "reference")
    if format in _SAM_FORMATS:
        files, group = with_tags(queries, files, keep_tags, sam.read_group)
        sam = sam._replace(read_group=group)
    ends = _FileEnds()
    if not paired:
        files = [ends.noting(number, file) for number, file in enumerate(files)]
    write_mappings(
        records,
        _pairs(files, names, are_lanes) if paired else with_hint(files, names),
        circular=circular,
        format=format,
        output=output,
        verbose=verbose,
        threads=threads,
        cluster=cluster,
        paired=paired,
        trim=trim,
        sam=sam,
        secondary=secondary,
        file_of=ends.file_of,
        index=index,
    )


def _check_bam(output: str | None) -> None:
    if console.on_terminal(output):
        raise OptionError("BAM is not for a terminal: give -o, or a pipe")
    if output and ending_of(output):
        raise OptionError(f"-o {plain(output)} would pack BAM a second time: end the name in .bam")
    bam_library()


def _sam_options(
    format: str,
    output: str | None,
    read_group: str | None,
    cigar: str | None,
    md: bool,
    keep_tags: bool,
) -> SamOptions:
    given = {"read_group": read_group, "cigar": cigar, "md": md, "keep_tags": keep_tags}
    for name, value in given.items():
        if value not in (None, False) and format not in _SAM_FORMATS:
            raise OptionError(
                f"{console.flag(name)} is for SAM and BAM, and the format is {format}: leave it out"
            )
    if format == "bam":
        _check_bam(output)
    if cigar is None:
        cigar = "m" if format == "bam" else "eqx"
    return SamOptions(
        read_group=NO_READ_GROUP if read_group is None else read_group_of(read_group),
        has_m_runs=choice("cigar", cigar.lower(), ("m", "eqx")) == "m",
        has_md=md,
    )


class _FileEnds:
    """Where each file ends among the queries, once it has been read."""

    def __init__(self) -> None:
        self._sizes: dict[int, int] = {}
        self._ends: list[int] = []

    def noting(self, number: int, file: File) -> File:
        size = 0
        for entry in file:
            size += len(entry) if isinstance(entry, ReadBatch) else 1
            yield entry
        self._sizes[number] = size
        while len(self._ends) in self._sizes:  # a peek may have finished a later file first
            self._ends.append(sum(self._ends[-1:]) + self._sizes[len(self._ends)])

    def file_of(self, query: int) -> int:
        return bisect.bisect_right(self._ends, query)


def _named(reads: Iterable["inputs.Entry | ReadBatch"]) -> Iterator[Record | ReadBatch]:
    """A read without an id is called by its number."""
    count = 0
    for each in reads:
        if isinstance(each, ReadBatch):
            count += len(each)
            yield each
        else:
            yield record_of(each, f"queries[{count}]")
            count += 1


def _pairs(files: list[File], names: list[str], are_lanes: bool) -> Iterator[ReadBatch]:
    if not are_lanes:
        return in_pairs([_named(file) for file in files], names)
    lanes = (in_pairs([_named(file)], [name]) for file, name in zip(files, names, strict=True))
    return itertools.chain.from_iterable(lanes)


def _counted(batches: Iterable[Mapped], paired: bool, counts: Counter[str]) -> Iterator[Mapped]:
    for each in batches:
        parts = each.found.parts
        firsts = first_parts(parts, len(each.batch))
        counts["queries"] += len(each.batch)
        counts["mapped"] += int(np.count_nonzero(np.diff(firsts)))
        counts["parts"] += int(np.count_nonzero(~parts["is_secondary"]))
        if paired:
            counts["proper"] += int(np.count_nonzero(templates_of(parts, firsts).is_proper))
        yield each


def _note_counts(counts: Counter[str], paired: bool) -> None:
    mapped, total = counts["mapped"], counts["queries"]
    proper = f"; {counts['proper'] / total:.1%} are in proper pairs" if paired else ""
    console.note(
        f"mapped {mapped:,} of {total:,} queries ({mapped / total:.1%}), "
        f"with {counts['parts'] - mapped:,} supplementary parts{proper}"
    )


def write_mappings(
    reference: Iterable[inputs.Entry],
    queries: Iterable["inputs.Entry | ReadBatch"],
    *,
    circular: bool,
    format: str,
    output: str | None,
    verbose: bool,
    threads: int | None,
    cluster: str | None = None,
    paired: bool = False,
    trim: bool = False,
    sam: SamOptions = _PLAIN_SAM,
    secondary: int = 0,
    file_of: Callable[[int], int] = lambda _: 0,
    index: str | None = None,
) -> None:
    counts = Counter[str]()
    with console.working(verbose) as progress, connected(cluster) as executor:
        genome = Reference(reference, circular=circular, index=index)
        on_learnt = note_inserts if verbose else None
        options = Options(paired, trim, threads, progress, executor, on_learnt, secondary)
        write = functools.partial(batch_lines, paired, sam) if format in _SAM_FORMATS else None
        batches = placed_batches(genome, _named(queries), options, write)
        if verbose or progress is not None:
            batches = _counted(batches, paired, counts)
        if format in _SAM_FORMATS:
            document = batch_document(genome, sam.read_group, (each.written for each in batches))
            console.write(bam_document(document) if format == "bam" else document, output)
        else:
            mappings = mapping_lists(genome, batches, paired)
            style = console.style(output, labelled=True, stranded=True)
            console.write(
                genome_document(mappings, format, style, genome, circular, file_of), output
            )
    if counts["queries"]:
        _note_counts(counts, paired)
