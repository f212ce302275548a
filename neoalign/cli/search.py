"""`neoalign search`."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import neoalign
from neoalign.cli import console, inputs, scheme
from neoalign.cli import options as shared
from neoalign.cli.cluster import connected
from neoalign.cli.options import option
from neoalign.core.nucleotides import is_dna
from neoalign.formats.reports import HIT_FORMATS, hit_document
from neoalign.support.options import choice

_HELD_LETTERS = 12_000_000


def _held_if_small(records: Iterator[Any]) -> neoalign.Database | Iterable[Any]:
    """A database that ends soon is held in memory, so that progress has a total."""
    held, letters = deque[Any](), 0
    for record in records:
        held.append(record)
        letters += len(record) + 100
        if letters > _HELD_LETTERS:
            return itertools.chain((held.popleft() for _ in range(len(held))), records)
    return neoalign.Database(held)


def search(
    query: Annotated[str, shared.sequence("QUERY")],
    database: Annotated[str, shared.sequence("DB")],
    words: shared.Scheme = None,
    method: Annotated[
        str,
        option(
            "--method", metavar="M", help="exact (for proteins) or seeded (for DNA), by default."
        ),
    ] = "auto",
    evalue: Annotated[
        float, option("--evalue", metavar="E", help="The highest E-value to report.")
    ] = 10,
    max_hits: Annotated[
        int, option("--max-hits", metavar="N", help="Keep each query's best N.")
    ] = 500,
    mask: Annotated[
        bool, option("--mask", help="Hide the queries' low-complexity stretches.")
    ] = False,
    word_size: Annotated[
        int, option("--word-size", metavar="N", help="The length of a DNA seed.")
    ] = 11,
    gap_open: shared.GapOpen = None,
    gap: shared.Gap = None,
    alphabet: shared.Alphabet = "auto",
    strand: shared.Strand = "both",
    format: Annotated[
        str | None,
        shared.format_option(", ".join(HIT_FORMATS)),
    ] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
    cluster: Annotated[
        str | None,
        option("--cluster", metavar="ADDRESS", panel="Resources", help="A Dask scheduler."),
    ] = None,
) -> None:
    """Search a database, with E-values.

    DB is any sequence file; it needs no index. The default schemes are BLOSUM62 with --gap-open
    -11 --gap -1, and S 2 -3 -2 with --gap-open -5. The seeded method can miss hits. Example:

    neoalign search queries.fa proteins.fa.gz --evalue 1e-3
    """
    inputs.check_one_standard_input(query, database)
    chosen = choice(
        "format", format or ("table" if console.on_terminal(output) else "blast"), HIT_FORMATS
    )
    options: Any = {"method": method, "evalue": evalue, "max_hits": max_hits, "alphabet": alphabet}
    options |= {"strand": strand, "word_size": word_size, "mask": mask, "threads": threads}
    with console.working(verbose) as progress, connected(cluster) as executor:
        queries, records = list(inputs.records(query, "query")), inputs.records(database, "subject")
        head = list(itertools.islice(records, 1))
        if words or gap_open or gap:
            dna = is_dna([head[0].sequence, queries[0].sequence], options["alphabet"])
            options["scoring"] = scheme.Choices(
                words, gap_open, gap, "blastn" if dna else "blastp"
            ).scoring(dna)
        subjects = _held_if_small(itertools.chain(head, records))
        hits = neoalign.search(queries, subjects, **options, progress=progress, executor=executor)
        first = list(itertools.islice(hits, 1))
        if not first and console.on_terminal(output):
            console.note(f"no hits at an E-value of {evalue:g} or less")
        console.write(
            hit_document(itertools.chain(first, hits), chosen, console.style(output)), output
        )
