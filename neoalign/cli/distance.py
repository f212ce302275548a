"""`neoalign distance`."""

from collections.abc import Iterator
from typing import Annotated

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.core.alphabet import PRINTABLE
from neoalign.formats.grid import check_table_size, table_text
from neoalign.formats.summary import word
from neoalign.support.errors import InputError, plain
from neoalign.support.limits import MAX_CELLS


def _table(first: str, second: str, room: int | None) -> str:
    """Any characters will do, so each is aligned as a printable one."""
    check_table_size(len(first), len(second))
    common = sorted(set(first) & set(second))
    if len(common) > len(PRINTABLE) - 2:
        raise InputError(
            f"the texts share {len(common)} characters, too many for a table: shorten them"
        )
    names = dict(zip(common, PRINTABLE[2:], strict=False))
    pair = [
        "".join(names.get(c, PRINTABLE[k]) for c in text) for k, text in enumerate((first, second))
    ]
    scoring = neoalign.Scoring(0, -1, -1, case_sensitive=True)
    table, path = (
        neoalign.dp_table(pair[0], pair[1], scoring),
        neoalign.align(pair[0], pair[1], scoring),
    )
    return table_text(-table, path, (first, second), room)


def distance(
    seq1: shared.Seq1,
    seq2: shared.Seq2,
    script: Annotated[
        bool, option("--script", panel="Output", help="List the edits too, with positions from 1.")
    ] = False,
    show_table: Annotated[
        bool, option("--show-table", panel="Output", help="Print the DP table, its path marked.")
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
            if show_table:
                yield _table(first.sequence, second.sequence, console.line_width(output)) + "\n"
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
