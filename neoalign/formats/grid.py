"""The DP table as text, with an alignment's path in brackets, as in the thesis's figure 2.2."""

from neoalign.core.alignment import Alignment, path_cells
from neoalign.core.arrays import Array
from neoalign.core.errors import InputError

_LONGEST = 200


def check_table_size(n: int, m: int) -> None:
    if max(n, m) > _LONGEST:
        raise InputError(
            f"a table of {n:,} by {m:,} letters is too large to show: "
            f"take at most {_LONGEST} of each, or call dp_table in Python"
        )


def table_text(table: Array, alignment: Alignment) -> str:
    context, start = alignment._context, (alignment.start1, alignment._span2[0])
    down, across = path_cells(alignment._columns, *start)
    path = {start, *zip(down.tolist(), across.tolist(), strict=True)}
    rows = [[f"{letter} " for letter in " -" + context.text2]]
    for i, values in enumerate(table.tolist()):
        cells = (f"[{v:.12g}]" if (i, j) in path else f"{v:.12g} " for j, v in enumerate(values))
        rows.append([("-" + context.text1)[i] + " ", *cells])
    width = 1 + max(len(cell) for row in rows for cell in row)
    lines = (row[0] + "".join(cell.rjust(width) for cell in row[1:]) for row in rows)
    return "".join(line.rstrip() + "\n" for line in lines)
