"""`neoalign distance`."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import neoalign
from neoalign.cli import console, inputs
from neoalign.cli import options as shared
from neoalign.cli.options import option
from neoalign.cli.pairing import pairs_of
from neoalign.core.alphabet import PRINTABLE
from neoalign.support.errors import InputError, plain
from neoalign.support.limits import MAX_CELLS
from neoalign.writers.shared.names import word


def _table(first: str, second: str, line_width: int | None) -> str:
    """Any characters will do, for each is aligned as a printable one that stands in for it.

    All those that only one of the texts has can share a stand-in, since they match nothing.
    """
    from neoalign.writers.dp_table import check_table_size, table_text

    check_table_size(len(first), len(second))
    only_in_first, only_in_second, *for_common = list(PRINTABLE)
    common = sorted(set(first) & set(second))
    if len(common) > len(for_common):
        raise InputError(
            f"the texts share {len(common)} characters, too many for a table: shorten them"
        )
    stand_ins = dict(zip(common, for_common, strict=False))
    text1 = "".join(stand_ins.get(character, only_in_first) for character in first)
    text2 = "".join(stand_ins.get(character, only_in_second) for character in second)
    unit_costs = neoalign.Scoring(0, -1, -1, case_sensitive=True)
    distances = -neoalign.dp_table(text1, text2, unit_costs)
    alignment = neoalign.align(text1, text2, unit_costs)
    return table_text(distances, alignment, (first, second), line_width)


def _in_upper_case(records: Sequence[inputs.Entry]) -> list[neoalign.Record]:
    return [neoalign.Record(each.id, "", each.sequence.upper()) for each in records]


def _sides(
    seq1: str, seq2: str, as_text: bool, paired: bool, case_sensitive: bool
) -> tuple[Sequence[inputs.Entry], Sequence[inputs.Entry]]:
    """If either input is a sequence file, case is ignored in both."""
    first = inputs.texts(seq1, "seq1", as_text, paired)
    second = inputs.texts(seq2, "seq2", as_text, paired)
    if first.are_sequences != second.are_sequences:
        other = seq2 if first.are_sequences else seq1
        if not other.startswith(inputs.LITERAL):
            console.note(
                f"warning: {plain(other)} is in no known sequence format, so all of it counts"
            )
    if (first.are_sequences or second.are_sequences) and not case_sensitive:
        return _in_upper_case(first.records), _in_upper_case(second.records)
    return first.records, second.records


def _edit_line(edit: "neoalign.Edit") -> str:
    positions = f"{edit.position1 + 1}\t{edit.position2 + 1}"
    return f"{edit.operation}\t{positions}\t{plain(edit.old)}\t{plain(edit.new)}\n"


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
    firsts, seconds = _sides(seq1, seq2, text, paired, case_sensitive)
    pairs = pairs_of(firsts, seconds, paired)

    def lines(**options: Any) -> Iterator[str]:
        for first, second in pairs.each:
            label = f"{word(first.id)}\t{word(second.id)}\t" if pairs.several else ""
            if show_table:
                yield _table(first.sequence, second.sequence, console.line_width(output)) + "\n"
            if script:
                edits = neoalign.edit_script(first, second, **options)
                yield f"{label}{len(edits)}\n"
                yield from map(_edit_line, edits)
            else:
                yield f"{label}{neoalign.edit_distance(first, second, **options)}\n"

    console.check_ending(output, "text")
    with console.working(verbose) as progress:
        console.write(lines(max_cells=max_cells, progress=progress), output)
