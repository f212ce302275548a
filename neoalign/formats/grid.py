"""The DP table as text, with an alignment's path in brackets, as in the thesis's figure 2.2."""

from neoalign.core.alignment import Alignment, columns_of, context_of, path_of
from neoalign.core.cigar import path_cells
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError

_LONGEST = 200


def check_table_size(n: int, m: int) -> None:
    if max(n, m) > _LONGEST:
        raise InputError(
            f"a table of {n:,} by {m:,} letters is too large to show: "
            f"take at most {_LONGEST} of each, or call dp_table in Python"
        )


def table_text(table: Array, alignment: Alignment) -> str:
    context, start = context_of(alignment), (alignment.start1, path_of(alignment).start2)
    down, across = path_cells(columns_of(alignment), *start)
    path = {start, *zip(down.tolist(), across.tolist(), strict=True)}
    rows = [[f"{letter} " for letter in " -" + context.text2]]
    for i, values in enumerate(table.tolist()):
        cells = (f"[{v:.12g}]" if (i, j) in path else f"{v:.12g} " for j, v in enumerate(values))
        rows.append([("-" + context.text1)[i] + " ", *cells])
    width = 1 + max(len(cell) for row in rows for cell in row)
    lines = (row[0] + "".join(cell.rjust(width) for cell in row[1:]) for row in rows)
    return "".join(line.rstrip() + "\n" for line in lines)
