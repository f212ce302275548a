"""`neoalign distance`."""

from collections.abc import Iterator
from typing import Annotated

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.formats.summary import word
from neoalign.support.errors import plain
from neoalign.support.limits import MAX_CELLS


def distance(
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    script: Annotated[
        bool, option("--script", panel="Output", help="List the edits too, with positions from 1.")
    ] = False,
    case_sensitive: shared.CaseSensitive = False,
    text: shared.Text = False,
    paired: shared.Paired = False,
    output: shared.Output = None,
    verbose: shared.Verbose = False,
    max_cells: shared.MaxCells = MAX_CELLS,
) -> None:
    """The edit distance between two sequences or texts.

    Case is ignored in sequence files, and counts in any other text. Example:

    neoalign distance asis:kitten asis:sitting --script
    """
    inputs.check_one_standard_input(seq1, seq2)
    firsts, letters1 = inputs.texts(seq1, "seq1", text, paired)
    seconds, letters2 = inputs.texts(seq2, "seq2", text, paired)
    if letters1 != letters2 and not (as_text := seq2 if letters1 else seq1).startswith(
        inputs.LITERAL
    ):
        console.note(
            f"warning: {plain(as_text)} is in no known sequence format, so all of it counts"
        )
    if (letters1 or letters2) and not case_sensitive:
        firsts, seconds = (
            [neoalign.Record(each.id, "", each.sequence.upper()) for each in side]
            for side in (firsts, seconds)
        )
    pairs, several, *_ = inputs.pairs(firsts, seconds, paired)

    def lines() -> Iterator[str]:
        for first, second in pairs:
            label = f"{word(first.id)}\t{word(second.id)}\t" if several else ""
            if not script:
                found = neoalign.edit_distance(
                    first, second, max_cells=max_cells, progress=progress
                )
                yield f"{label}{found}\n"
                continue
            edits = neoalign.edit_script(first, second, max_cells=max_cells, progress=progress)
            yield f"{label}{len(edits)}\n"
            for operation, position1, position2, old, new in edits:
                yield f"{operation}\t{position1 + 1}\t{position2 + 1}\t{plain(old)}\t{plain(new)}\n"

    with console.working(verbose) as progress:
        console.write(lines(), output)
