"""`neoalign map`."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated

from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.cluster import connected
from neoalign.core.record import each_record
from neoalign.formats.alignments import MAPPING_FORMATS, mapping_document
from neoalign.mapping.reads import mapped_batches
from neoalign.mapping.reference import Reference
from neoalign.mapping.result import Mapping
from neoalign.support.threads import thread_count


def _counted(batches: Iterable[list[Mapping]], counts: Counter[str]) -> Iterator[list[Mapping]]:
    for batch in batches:
        counts.update([each.kind for each in batch])
        yield batch


def map(
    reference: Annotated[str, shared.sequence("REFERENCE")],
    queries: Annotated[list[str], shared.sequence("QUERIES...")],
    circular: shared.Circular = False,
    trim: shared.Trim = False,
    format: Annotated[str | None, shared.format_option(", ".join(MAPPING_FORMATS))] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
    cluster: shared.Cluster = None,
) -> None:
    """Map reads, contigs or a genome to a reference.

    This is a heuristic, for reads of any length and on both strands. It writes SAM, or what the
    ending of -o names; vcf lists the differences. Mates are mapped singly, and reads are not
    spliced. Example:

    neoalign map genome.fa reads.fq.gz -o reads.sam
    """
    inputs.check_one_standard_input(reference, *queries)
    chosen = console.format_by_ending(format, output, MAPPING_FORMATS, "sam")
    thread_count(threads)
    files = [inputs.records(each, "query", may_be_empty=True) for each in queries]
    reads = itertools.chain.from_iterable(files)
    references = inputs.records(reference, "reference")
    write_mappings(
        references,
        inputs.trimmed(reads) if trim else reads,
        circular,
        chosen,
        output,
        verbose,
        threads,
        cluster,
    )


def write_mappings(
    reference: Iterable[inputs.Entry],
    queries: Iterable[inputs.Entry],
    circular: bool,
    format: str,
    output: str | None,
    verbose: bool,
    threads: int | None,
    cluster: str | None = None,
) -> None:
    counts = Counter[str]()
    with console.working(verbose) as progress, connected(cluster) as executor:
        indexed, records = (
            Reference(reference, circular=circular),
            each_record(queries, "query", "queries"),
        )
        batches = mapped_batches(indexed, records, threads, progress, executor)
        if watched := verbose or progress is not None:
            batches = _counted(batches, counts)
        references = [(each.id, each.sequence) for each in indexed.records]
        style = console.style(output, labelled=True, stranded=True)
        console.write(mapping_document(batches, format, style, references), output)
    if watched and (total := counts["primary"] + counts["unmapped"]):
        mapped = counts["primary"]
        console.note(
            f"mapped {mapped:,} of {total:,} queries ({mapped / total:.1%}), "
            f"with {counts['supplementary']:,} supplementary parts"
        )
