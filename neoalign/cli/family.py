"""`neoalign msa` and `neoalign tree`."""

from typing import Annotated, Any

import neoalign
from neoalign.cli import console, inputs, scheme
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record
from neoalign.formats.families import FAMILY_FORMATS, family_document
from neoalign.formats.trees import TREE_FORMATS, tree_text
from neoalign.support.errors import plain

_AdjustStrand = Annotated[
    bool, option("--adjust-strand", panel="Input", help="Turn DNA that is on the other strand.")
]


def _records(files: list[str]) -> list[Record]:
    inputs.check_one_standard_input(*files)
    return [record for each in files for record in inputs.family(each)]


def _aligned(records: list[Record], told: bool, **options: Any) -> neoalign.MultipleAlignment:
    """Any gaps that they had are dropped first."""
    bare = [Record(each.id, each.description, each.sequence.replace("-", "")) for each in records]
    found = neoalign.align_multiple(bare, **options)
    described = zip(records, found.descriptions, strict=True)
    if turned := [plain(each.id) for each, text in described if text != each.description]:
        console.note(
            f"turned to the other strand: {', '.join(turned[:10])}{', ...' * (len(turned) > 10)}"
        )
    if told:
        count, width = len(found.rows), len(found.rows[0])
        console.note(
            f"aligned {count:,} sequences in {width:,} columns by the {found.method} method"
        )
    return found


def write_family(
    records: list[Record], format: str | None, output: str | None, verbose: bool, **options: Any
) -> None:
    default = "pair" if console.on_terminal(output) else "fasta"
    format = console.format_by_ending(format, output, FAMILY_FORMATS, default)
    with console.working(verbose) as progress:
        told = verbose or progress is not None or options.get("method", "auto") == "auto"
        found = _aligned(records, told, progress=progress, **options)
        console.write(family_document(found, format, console.style(output)), output)


def msa(
    files: Annotated[list[str], shared.sequence("FILE...")],
    method: Annotated[
        str, option("--method", metavar="NAME", help="auto, accurate, fast or star.")
    ] = "auto",
    adjust_strand: _AdjustStrand = False,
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
    records, scoring = _records(files), None
    if matrix or gap_open or gap or preset:
        dna = is_dna((each.sequence.replace("-", "") for each in records), alphabet)  # type: ignore[arg-type]
        base = preset or ("blastn" if dna else "blastp")
        scoring = scheme.Choices(["M", matrix] if matrix else None, gap_open, gap, base).scoring(
            dna
        )
    options = {"method": method, "adjust_strand": adjust_strand, "alphabet": alphabet}
    write_family(records, format, output, verbose, scoring=scoring, threads=threads, **options)


def tree(
    files: Annotated[list[str], shared.sequence("FILE...")],
    method: Annotated[
        str, option("--method", metavar="NAME", help="nj (neighbour joining) or upgma.")
    ] = "nj",
    bootstrap: Annotated[
        int, option("--bootstrap", metavar="N", help="Give each branch's support in N resamplings.")
    ] = 0,
    uncorrected: Annotated[
        bool, option("--uncorrected", help="Distances are the plain shares that differ.")
    ] = False,
    align: Annotated[
        bool, option("--align", panel="Input", help="Align afresh, even what looks aligned.")
    ] = False,
    adjust_strand: _AdjustStrand = False,
    alphabet: shared.Alphabet = "auto",
    format: Annotated[str | None, shared.format_option(", ".join(TREE_FORMATS))] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
) -> None:
    """Build a tree from sequences, or from their alignment.

    Sequences with gaps, or all of one length, are taken as aligned. A terminal gets a drawing, a
    pipe Newick, and -o what its ending names, such as .nwk, .png or .pdf. Example:

    neoalign tree globins.fa --bootstrap 100 -o tree.png
    """
    from neoalign.multiple.phylogeny import check_options, looks_aligned

    formats = TREE_FORMATS + ("png", "pdf") * (format is None)
    format = console.format_by_ending(
        format, output, formats, "text" if console.on_terminal(output) else "newick"
    )
    records = _records(files)
    check_options(method, bootstrap, len(records))
    with console.working(verbose) as progress:
        options: Any = {"alphabet": alphabet, "threads": threads, "progress": progress}
        given, told = records, verbose or progress is not None
        if align or adjust_strand or not looks_aligned(records):
            given = _aligned(records, told, adjust_strand=adjust_strand, **options)  # type: ignore[assignment]
        elif not any("-" in each.sequence for each in records):
            console.note(
                "the sequences have one length, and are taken as aligned: if not, add --align"
            )
        options |= {"method": method, "bootstrap": bootstrap, "corrected": not uncorrected}
        found = neoalign.build_tree(given, **options)
    if format in TREE_FORMATS:
        console.write([tree_text(found, format, console.style(output))], output)
        return
    from neoalign.cli.pictures import drawn
    from neoalign.plots.figures import MOST_NAMED, draw_tree

    with drawn(
        str(output), 8, 1.2 + 0.18 * (len(records) if len(records) <= MOST_NAMED else 100)
    ) as axes:
        draw_tree(found, axes)
