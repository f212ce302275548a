"""`neoalign tree`."""

from typing import Annotated, Any

import neoalign
from neoalign.cli import console
from neoalign.cli import options as shared
from neoalign.cli.family import AdjustStrand, aligned_family, family_records
from neoalign.cli.options import option
from neoalign.core.record import Record
from neoalign.writers.documents.trees import TREE_FORMATS, tree_document

_PICTURE_FORMATS = ("png", "pdf")
"""Only the ending of -o can ask for these."""


def tree(
    files: Annotated[list[str], shared.sequence("FILE...")],
    method: Annotated[
        str,
        option(
            "--method",
            metavar="NAME",
            help="nj (neighbour joining), me (minimum evolution: more accurate) or upgma.",
        ),
    ] = "nj",
    root: Annotated[
        str | None, option("--root", metavar="ID", help="An outgroup's id, or midpoint.")
    ] = None,
    bootstrap: Annotated[
        int, option("--bootstrap", metavar="N", help="Give each branch's support in N resamplings.")
    ] = 0,
    uncorrected: Annotated[
        bool, option("--uncorrected", help="Distances are the plain shares that differ.")
    ] = False,
    align: Annotated[
        bool, option("--align", panel="Input", help="Align afresh, even what looks aligned.")
    ] = False,
    adjust_strand: AdjustStrand = False,
    alphabet: shared.Alphabet = "auto",
    format: Annotated[str | None, shared.format_option(", ".join(TREE_FORMATS))] = None,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    threads: shared.Threads = None,
) -> None:
    """Build a tree from sequences, or from their alignment.

    Sequences with gaps, or all of one length, are taken as aligned. A terminal gets a drawing, a
    pipe Newick, and -o what its ending names, such as .nwk, .png or .pdf. Example:

    neoalign tree globins.fa --method me --bootstrap 100 -o tree.png
    """
    from neoalign.trees.phylogeny import check_options, looks_aligned

    formats = (*TREE_FORMATS, *_PICTURE_FORMATS) if format is None else TREE_FORMATS
    default = "text" if console.on_terminal(output) else "newick"
    format = console.format_by_ending(format, output, formats, default)
    records = family_records(files)
    check_options(method, bootstrap, root, [each.id for each in records])
    with console.working(verbose) as progress:
        options: Any = {"alphabet": alphabet, "threads": threads, "progress": progress}
        rows: list[Record] | neoalign.MultipleAlignment = records
        if align or adjust_strand or not looks_aligned(records):
            report = verbose or progress is not None
            rows = aligned_family(records, report, adjust_strand=adjust_strand, **options)
        elif not any("-" in each.sequence for each in records):
            console.note(
                "the sequences have one length, and are taken as aligned: if not, add --align"
            )
        options |= {"method": method, "bootstrap": bootstrap, "corrected": not uncorrected}
        found = neoalign.build_tree(rows, root=root, **options)
    if format in TREE_FORMATS:
        console.write([tree_document(found, format, console.style(output))], output)
    else:
        _save_picture(found, str(output))


def _save_picture(found: "neoalign.Tree", output: str) -> None:
    from neoalign.cli.pictures import drawn
    from neoalign.plots.trees import draw_tree, size_of
    from neoalign.trees.layout import layout_of

    layout = layout_of(found)
    with drawn(output, *size_of(layout)) as axes:
        draw_tree(layout, axes)
