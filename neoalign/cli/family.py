"""`neoalign msa`."""

from typing import Annotated, Any, cast

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.core.nucleotides import AlphabetName, is_dna
from neoalign.core.record import Record
from neoalign.support.errors import InputError, plain
from neoalign.writers.documents.families import FAMILY_FORMATS, family_document

_MOST_NAMED_IN_A_NOTE = 10

AdjustStrand = Annotated[
    bool, option("--adjust-strand", panel="Input", help="Turn DNA that is on the other strand.")
]


def family_records(files: list[str]) -> list[Record]:
    inputs.check_one_standard_input(*files)
    return [record for each in files for record in inputs.family(each)]


def _without_gaps(record: Record) -> Record:
    has_gaps = "-" in record.sequence  # far quicker to find out than by replacing them
    letters = record.sequence.replace("-", "") if has_gaps else record.sequence
    return Record(record.id, record.description, letters)


def _note_reversed(records: list[Record], alignment: neoalign.MultipleAlignment) -> None:
    """The aligner marks the description of a sequence that it has reversed."""
    described = zip(records, alignment.descriptions[-len(records) :], strict=True)
    ids = [plain(record.id) for record, text in described if text != record.description]
    if len(ids) > _MOST_NAMED_IN_A_NOTE:
        ids = [*ids[:_MOST_NAMED_IN_A_NOTE], "..."]
    if ids:
        console.note(f"turned to the other strand: {', '.join(ids)}")


def aligned_family(
    records: list[Record], report: bool, **options: Any
) -> neoalign.MultipleAlignment:
    """Any gaps that they had are dropped first."""
    found = neoalign.align_multiple(list(map(_without_gaps, records)), **options)
    _note_reversed(records, found)
    if report:
        size = f"{len(found.rows):,} sequences in {len(found.rows[0]):,} columns"
        if found.method:
            console.note(f"aligned {size} by the {found.method} method")
        else:
            console.note(f"added {len(records):,}, which makes {size}")
    return found


def _given_alignment(argument: str) -> neoalign.MultipleAlignment:
    """That of `--to`."""
    records = inputs.family(argument)
    if len(set(map(len, records))) > 1:
        raise InputError(
            f"{inputs.shown_name(argument)} has sequences of different lengths: give --to one "
            "sequence, or align them first with 'neoalign msa'"
        )
    ids = tuple(each.id for each in records)
    rows = tuple(each.sequence for each in records)
    return neoalign.MultipleAlignment(ids, rows, tuple(each.description for each in records))


def write_family(
    records: list[Record], format: str | None, output: str | None, verbose: bool, **options: Any
) -> None:
    default = "pair" if console.on_terminal(output) else "fasta"
    format = console.format_by_ending(format, output, FAMILY_FORMATS, default)
    with console.working(verbose) as progress:
        report = verbose or progress is not None or options.get("method", "auto") == "auto"
        found = aligned_family(records, report, progress=progress, **options)
        console.write(family_document(found, format, console.style(output)), output)


def msa(
    files: Annotated[list[str], shared.sequence("FILE...")],
    method: Annotated[
        str, option("--method", metavar="NAME", help="auto, accurate, fast or star.")
    ] = "auto",
    to: Annotated[
        str | None,
        option("--to", metavar="FILE", help="Add them to this alignment, or to one reference."),
    ] = None,
    keep_length: Annotated[
        bool, option("--keep-length", help="With --to: drop letters that need new columns.")
    ] = False,
    adjust_strand: AdjustStrand = False,
    alphabet: shared.Alphabet = "auto",
    matrix: Annotated[
        str | None,
        option(
            "--matrix", metavar="MATRIX", panel="Scoring", help="Your own scores: a file or a name."
        ),
    ] = None,
    gap_open: shared.GapOpen = None,
    gap: shared.Gap = None,
    preset: shared.Preset = None,
    format: Annotated[str | None, shared.format_option(", ".join(FAMILY_FORMATS))] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
) -> None:
    """Align three or more proteins, DNA or RNA sequences.

    This is a heuristic, with nothing to tune. A terminal gets a coloured view, a pipe aligned
    FASTA, and -o what its ending names. Example:

    neoalign msa globins.fa -o globins.aln
    """
    inputs.check_one_standard_input(*files, to or "")
    given = None if to is None else _given_alignment(to)
    records = family_records(files)
    scoring = None
    if matrix or gap_open or gap or preset:
        from neoalign.cli import scheme

        sequences = (each.sequence.replace("-", "") for each in records)
        dna = is_dna(sequences, cast(AlphabetName, alphabet))
        words = ["M", matrix] if matrix else None
        preset = preset or ("blastn" if dna else "blastp")
        scoring = scheme.Choices(words, gap_open, gap, preset).scoring(dna)
    write_family(
        records,
        format,
        output,
        verbose,
        scoring=scoring,
        threads=threads,
        method=method,
        adjust_strand=adjust_strand,
        alphabet=alphabet,
        to=given,
        keep_length=keep_length,
    )
