"""`neoalign map`."""

import functools
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated

import numpy as np

from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.cluster import connected
from neoalign.cli.mates import note_inserts, with_hint
from neoalign.core.record import Record, record_of
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.pairing.mates import first_parts, templates_of
from neoalign.mapping.reads import Mapped, Options, in_pairs, mapping_lists, placed_batches
from neoalign.mapping.reference import Reference
from neoalign.support.errors import OptionError, plain
from neoalign.support.threads import thread_count
from neoalign.writers.documents.mappings import MAPPING_FORMATS, genome_document
from neoalign.writers.sam_batches import batch_document, batch_lines
from neoalign.writers.shared.read_group import NO_READ_GROUP, ReadGroup, read_group_of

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
    format: Annotated[str | None, shared.format_option(", ".join(MAPPING_FORMATS))] = None,
    read_group: _ReadGroup = None,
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

    neoalign map genome.fa reads_1.fq.gz reads_2.fq.gz --paired -o pairs.sam
    """
    inputs.check_one_standard_input(reference, *queries)
    format = console.format_by_ending(format, output, MAPPING_FORMATS, "sam")
    thread_count(threads)
    if paired and len(queries) > 2:
        raise OptionError(
            f"--paired takes one or two files of reads, not {len(queries)}: map each run by itself"
        )
    if read_group is not None and format != "sam":
        raise OptionError(f"--read-group is for SAM, and the format is {format}: leave it out")
    if index and output and os.path.realpath(index) == os.path.realpath(output):
        raise OptionError(f"-o {plain(output)} would replace the index: choose another name")
    files = [inputs.reads(each, paired) for each in queries]
    names = [inputs.shown_name(each) for each in queries]
    write_mappings(
        inputs.records(reference, "reference"),
        in_pairs([_named(file) for file in files], names) if paired else with_hint(files, names),
        circular=circular,
        format=format,
        output=output,
        verbose=verbose,
        threads=threads,
        cluster=cluster,
        paired=paired,
        trim=trim,
        read_group=NO_READ_GROUP if read_group is None else read_group_of(read_group),
        index=index,
    )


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


def _counted(batches: Iterable[Mapped], paired: bool, counts: Counter[str]) -> Iterator[Mapped]:
    for each in batches:
        parts = each.found.parts
        firsts = first_parts(parts, len(each.batch))
        counts["queries"] += len(each.batch)
        counts["mapped"] += int(np.count_nonzero(np.diff(firsts)))
        counts["parts"] += len(parts)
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
    read_group: ReadGroup = NO_READ_GROUP,
    index: str | None = None,
) -> None:
    counts = Counter[str]()
    with console.working(verbose) as progress, connected(cluster) as executor:
        genome = Reference(reference, circular=circular, index=index)
        on_learnt = note_inserts if verbose else None
        options = Options(paired, trim, threads, progress, executor, on_learnt)
        write = functools.partial(batch_lines, paired, read_group) if format == "sam" else None
        batches = placed_batches(genome, _named(queries), options, write)
        if verbose or progress is not None:
            batches = _counted(batches, paired, counts)
        if format == "sam":
            lines = (each.written for each in batches)
            console.write(batch_document(genome, read_group, lines), output)
        else:
            mappings = mapping_lists(genome, batches, paired)
            style = console.style(output, labelled=True, stranded=True)
            console.write(genome_document(mappings, format, style, genome, circular), output)
    if counts["queries"]:
        _note_counts(counts, paired)
