"""`neoalign search`."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Annotated, cast

import neoalign
from neoalign.cli import console, inputs, scheme
from neoalign.cli import options as shared
from neoalign.cli.cluster import connected
from neoalign.cli.forecast import Forecast
from neoalign.cli.inputs import Entry
from neoalign.cli.options import option
from neoalign.core.alignment import Strands
from neoalign.core.nucleotides import AlphabetName
from neoalign.database.chunks import CHUNK_LETTERS
from neoalign.database.preparing import Program, Translate, program_for
from neoalign.database.search import DEFAULT_MAX_HITS, Method, Search
from neoalign.support.errors import OptionError
from neoalign.support.options import share
from neoalign.writers.documents.hits import HIT_FORMATS, check_format, hit_document
from neoalign.writers.documents.outfmt import Outfmt

_HELD_LETTERS = 12_000_000
"""A database of up to about this many bytes is read whole before the search starts."""
_RECORD_OVERHEAD = 100
"""Roughly the bytes that a record takes beside its letters."""
_JUDGED_RECORDS = 500
"""Enough to tell DNA from protein."""


def _head_of(records: Iterator[Entry]) -> list[Entry]:
    """Takes enough of the first records to tell the alphabet by."""
    head = []
    letters = 0
    for record in records:
        head.append(record)
        letters += len(record.sequence)
        if len(head) >= _JUDGED_RECORDS or letters >= CHUNK_LETTERS:
            break
    return head


def _emptying(held: deque[Entry]) -> Iterator[Entry]:
    """Lets go of each record once it has been passed on."""
    while held:
        yield held.popleft()


def _held_if_small(records: Iterator[Entry]) -> neoalign.Database | Iterable[Entry]:
    """A database that ends soon is held in memory, so that progress has a total."""
    held: deque[Entry] = deque()
    letters = 0
    for record in records:
        held.append(record)
        letters += len(record) + _RECORD_OVERHEAD
        if letters > _HELD_LETTERS:
            return itertools.chain(_emptying(held), records)
    return neoalign.Database(held)


def _tell_of_translation(program: Program) -> None:
    if program.name in ("blastx", "tblastn"):
        side = "the queries are" if program.translates_query else "the database is"
        console.note(f"{side} DNA, and will be translated in six frames, as by {program.name}")


def _tell_of_full_lists(count: int) -> None:
    if count:
        queries_have = "1 query has" if count == 1 else f"{count:,} queries have"
        console.note(
            f"{queries_have} the most hits that are listed, {DEFAULT_MAX_HITS}, and may have "
            "more: raise --max-hits"
        )


def _nothing_found(found: Search) -> str:
    if tolerance := found.task.tolerance:
        kind = "edits" if tolerance.allows_gaps else "mismatches"
        return f"no sites with {tolerance.most} {kind} or fewer"
    return f"no hits at an E-value of {found.evalue:g} or less"


def _formats(
    format: str | None, outfmt: str | None, output: str | None
) -> tuple[str, Outfmt | None]:
    """Our own format, and BLAST's if that is asked for instead."""
    if format and outfmt:
        raise OptionError("--format and --outfmt do not go together: choose one")
    blast_format = None if outfmt is None else Outfmt.parsed(outfmt)
    default = "table" if console.on_terminal(output) else "blast"
    format = default if blast_format else console.format_of(format, output, HIT_FORMATS, default)
    check_format(format, translated=False)
    return format, blast_format


def search(
    query: Annotated[str, shared.sequence("QUERY")],
    database: Annotated[str, shared.sequence("DB")],
    words: shared.Scheme = None,
    method: Annotated[
        str,
        option("--method", metavar="M", help="exact (for two proteins), seeded or fast."),
    ] = "auto",
    evalue: Annotated[
        float, option("--evalue", metavar="E", help="The highest E-value to report.")
    ] = 10,
    max_hits: Annotated[
        int | None,
        option(
            "--max-hits",
            metavar="N",
            help="Keep each query's best N.",
            default=str(DEFAULT_MAX_HITS),
        ),
    ] = None,
    max_hsps: Annotated[
        int | None, option("--max-hsps", metavar="N", help="The most hits to a record; 0 for all.")
    ] = None,
    min_identity: Annotated[
        float, option("--min-identity", metavar="PERCENT", help="Of a hit's columns.")
    ] = 0,
    min_coverage: Annotated[
        float, option("--min-coverage", metavar="PERCENT", help="Of the query, by one hit.")
    ] = 0,
    cull: Annotated[
        int | None,
        option("--cull", metavar="N", help="Drop a hit if N better ones cover most of it."),
    ] = None,
    max_edits: Annotated[
        int | None,
        option("--max-edits", metavar="K", help="List every site of a primer within K edits."),
    ] = None,
    max_mismatches: Annotated[
        int | None, option("--max-mismatches", metavar="K", help="The same, without gaps.")
    ] = None,
    circular: shared.Circular = False,
    translate: Annotated[
        str | None,
        option("--translate", metavar="SIDE", panel="Input", help="query, database or both."),
    ] = None,
    genetic_code: shared.GeneticCode = 1,
    no_composition: Annotated[
        bool, option("--no-composition", help="Take all proteins to be of typical composition.")
    ] = False,
    mask: Annotated[
        bool, option("--mask", help="Start no hit from low-complexity stretches.")
    ] = False,
    word_size: Annotated[
        int, option("--word-size", metavar="N", help="The length of a DNA seed, 4 to 64.")
    ] = 11,
    gap_open: shared.GapOpen = None,
    gap: shared.Gap = None,
    wildcards: shared.Wildcards = False,
    alphabet: shared.Alphabet = "auto",
    strand: shared.Strand = "both",
    format: Annotated[
        str | None,
        shared.format_option(", ".join(HIT_FORMATS)),
    ] = None,
    outfmt: Annotated[
        str | None,
        option(
            "--outfmt",
            metavar="SPEC",
            panel="Output",
            help="As in BLAST: 0, 5, '6 std qlen', 7, 10.",
        ),
    ] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
    cluster: shared.Cluster = None,
) -> None:
    """Search a database, with E-values.

    DB is any sequence file; it needs no index. DNA is translated if the other side is protein. The
    default schemes are BLAST's. The seeded and fast methods can miss hits. Examples:

    neoalign search queries.fa proteins.fa.gz --evalue 1e-3 --outfmt "6 std qcovs"

    neoalign search guides.fa genome.fa --max-edits 3
    """
    inputs.check_one_standard_input(query, database)
    format, blast_format = _formats(format, outfmt, output)
    kind = cast(AlphabetName, alphabet)
    side = cast(Translate | None, translate)
    with console.working(verbose) as bar, connected(cluster) as executor:
        forecast = Forecast(bar, database) if bar else None
        queries = list(inputs.records(query, "query", may_be_empty=True))
        records = inputs.records(database, "subject")
        head = _head_of(records)
        program = program_for(
            [each.sequence for each in queries[:_JUDGED_RECORDS]],
            [each.sequence for each in head],
            kind,
            side,
        )
        choices = scheme.Choices(
            words, gap_open, gap, "blastn" if program.dna else "blastp", wildcards=wildcards
        )
        found = neoalign.search(
            queries,
            _held_if_small(itertools.chain(head, records)),
            choices.scoring(program.dna),
            method=cast(Method, method),
            evalue=evalue,
            max_hits=DEFAULT_MAX_HITS if max_hits is None else max_hits,
            alphabet=kind,
            strand=cast(Strands, strand),
            word_size=word_size,
            mask=mask,
            translate=side,
            genetic_code=genetic_code,
            composition=not no_composition,
            max_hsps=max_hsps,
            min_identity=share("min_identity", min_identity, 100),
            min_coverage=share("min_coverage", min_coverage, 100),
            cull=cull,
            max_edits=max_edits,
            max_mismatches=max_mismatches,
            circular=circular,
            threads=threads,
            progress=forecast,
            executor=executor,
        )
        if forecast:
            forecast.watch(found.task)
        check_format(format, program.translates_query or program.translates_database)
        if translate is None:
            _tell_of_translation(program)
        if blast_format:
            pieces = blast_format.document(found, database)
        else:
            pieces = hit_document(found.by_query, format, console.style(output))
        if not console.write(pieces, output) and console.on_terminal(output):
            console.note(_nothing_found(found))
        if max_hits is None:
            _tell_of_full_lists(found.ranking.full_queries)
