"""The DP table as text, with an alignment's path in brackets, as in the thesis's figure 2.2."""

from neoalign.core.alignment import Alignment, columns_of, path_of
from neoalign.core.cigar import path_cells
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain

_LONGEST = 200


def check_table_size(n: int, m: int) -> None:
    if max(n, m) > _LONGEST:
        raise InputError(
            f"a table of {n:,} by {m:,} letters is too large to show: "
            f"take at most {_LONGEST} of each, or call dp_table in Python"
        )


def table_text(table: Array, alignment: Alignment, texts: tuple[str, str], room: int | None) -> str:
    """A table that is wider than the `room` comes in panels, one below the other."""
    start = alignment.start1, path_of(alignment).start2
    down, across = path_cells(columns_of(alignment), *start)
    path = {start, *zip(down.tolist(), across.tolist(), strict=True)}
    rows = [[f"{plain(letter)} " for letter in " -" + texts[1]]]
    for i, values in enumerate(table.tolist()):
        cells = (f"[{v:.12g}]" if (i, j) in path else f"{v:.12g} " for j, v in enumerate(values))
        rows.append([plain(("-" + texts[0])[i]) + " ", *cells])
    width = 1 + max(len(cell) for row in rows for cell in row)
    indent, columns = max(len(row[0]) for row in rows), len(rows[0]) - 1
    step = columns if room is None else max((room - indent) // width, 1)
    return "\n".join(
        "".join(
            (
                row[0].ljust(indent) + "".join(cell.rjust(width) for cell in row[k : k + step])
            ).rstrip()
            + "\n"
            for row in rows
        )
        for k in range(1, columns + 1, step)
    )
