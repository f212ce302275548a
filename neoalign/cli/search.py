"""`neoalign search`."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Annotated, cast

import neoalign
from neoalign.cli import console, inputs, scheme
from neoalign.cli import options as shared
from neoalign.cli.cluster import connected
from neoalign.cli.inputs import Entry
from neoalign.cli.options import option
from neoalign.core.alignment import Strands
from neoalign.core.nucleotides import AlphabetName
from neoalign.database.chunks import CHUNK_LETTERS
from neoalign.database.preparing import Translate, program_for
from neoalign.database.search import Method
from neoalign.formats.blast import Outfmt
from neoalign.formats.reports import HIT_FORMATS, check_format, hit_document
from neoalign.support.errors import OptionError
from neoalign.support.options import share

_HELD_LETTERS, _JUDGED = 12_000_000, 500


def _start(records: Iterator[Entry]) -> tuple[list[Entry], Iterator[Entry]]:
    """Enough of the first records to tell the alphabet by, and the rest."""
    head, letters = list[Entry](), 0
    while (
        len(head) < _JUDGED
        and letters < CHUNK_LETTERS
        and (record := next(records, None)) is not None
    ):
        head.append(record)
        letters += len(record.sequence)
    return head, records


def _held_if_small(records: Iterator[Entry]) -> neoalign.Database | Iterable[Entry]:
    """A database that ends soon is held in memory, so that progress has a total."""
    held, letters = deque[Entry](), 0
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
        option("--method", metavar="M", help="exact, the default for two proteins, or seeded."),
    ] = "auto",
    evalue: Annotated[
        float, option("--evalue", metavar="E", help="The highest E-value to report.")
    ] = 10,
    max_hits: Annotated[
        int, option("--max-hits", metavar="N", help="Keep each query's best N.")
    ] = 500,
    max_hsps: Annotated[
        int | None, option("--max-hsps", metavar="N", help="The most hits to a record; 0 for all.")
    ] = None,
    min_identity: Annotated[
        float, option("--min-identity", metavar="PERCENT", help="Of a hit's columns.")
    ] = 0,
    min_coverage: Annotated[
        float, option("--min-coverage", metavar="PERCENT", help="Of the query, by one hit.")
    ] = 0,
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
        int, option("--word-size", metavar="N", help="The length of a DNA seed.")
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
    default schemes are BLAST's. The seeded method can miss hits. Example:

    neoalign search queries.fa proteins.fa.gz --evalue 1e-3 --outfmt "6 std qcovs"
    """
    inputs.check_one_standard_input(query, database)
    if format and outfmt:
        raise OptionError("--format and --outfmt do not go together: choose one")
    layout = None if outfmt is None else Outfmt.parsed(outfmt)
    default = "table" if console.on_terminal(output) else "blast"
    check_format(
        chosen := default if layout else console.format_of(format, output, HIT_FORMATS, default),
        False,
    )
    kind, side = cast(AlphabetName, alphabet), cast(Translate | None, translate)
    with console.working(verbose) as progress, connected(cluster) as executor:
        queries = list(inputs.records(query, "query", may_be_empty=True))
        head, records = _start(inputs.records(database, "subject"))
        program = program_for(
            [each.sequence for each in queries[:_JUDGED]],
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
            max_hits=max_hits,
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
            threads=threads,
            progress=progress,
            executor=executor,
        )
        check_format(chosen, program.translates_query or program.translates_database)
        if translate is None and program.name in ("blastx", "tblastn"):
            side_name = "the queries are" if program.translates_query else "the database is"
            console.note(
                f"{side_name} DNA, and will be translated in six frames, as by {program.name}"
            )
        pieces = (
            layout.document(found, database)
            if layout
            else hit_document(found.by_query, chosen, console.style(output))
        )
        if not console.write(pieces, output) and console.on_terminal(output):
            console.note(f"no hits at an E-value of {evalue:g} or less")
