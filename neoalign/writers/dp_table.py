"""The DP table as text, with an alignment's path in brackets, as in the thesis's figure 2.2."""

from neoalign.core.alignment import Alignment, columns_of, path_of
from neoalign.core.cigar import path_cells
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain

_LONGEST_SHOWN = 200
"""Nobody reads a larger table."""


def check_table_size(length1: int, length2: int) -> None:
    if max(length1, length2) > _LONGEST_SHOWN:
        raise InputError(
            f"a table of {length1:,} by {length2:,} letters is too large to show: "
            f"take at most {_LONGEST_SHOWN} of each, or call dp_table in Python"
        )


def _cells_on_path(alignment: Alignment) -> set[tuple[int, int]]:
    path = path_of(alignment)
    rows, columns = path_cells(columns_of(alignment), path.start1, path.start2)
    return {(path.start1, path.start2), *zip(rows.tolist(), columns.tolist(), strict=True)}


def _cell_texts(table: Array, alignment: Alignment, text1: str, text2: str) -> list[list[str]]:
    """The first row and the first column hold the letters."""
    on_path = _cells_on_path(alignment)
    rows = [[f"{plain(letter)} " for letter in " -" + text2]]
    letters1 = "-" + text1
    for i, scores in enumerate(table.tolist()):
        row = [f"{plain(letters1[i])} "]
        for j, score in enumerate(scores):
            row.append(f"[{score:.12g}]" if (i, j) in on_path else f"{score:.12g} ")
        rows.append(row)
    return rows


def table_text(
    table: Array, alignment: Alignment, texts: tuple[str, str], line_width: int | None
) -> str:
    """A table that is wider than the line comes in panels, one below the other."""
    rows = _cell_texts(table, alignment, *texts)
    cell_width = 1 + max(len(cell) for row in rows for cell in row)
    indent = max(len(row[0]) for row in rows)
    columns = len(rows[0]) - 1
    panel_columns = columns
    if line_width is not None:
        panel_columns = max((line_width - indent) // cell_width, 1)
    panels = []
    for start in range(0, columns, panel_columns):
        lines = []
        for letter, *cells in rows:
            shown = "".join(cell.rjust(cell_width) for cell in cells[start : start + panel_columns])
            lines.append((letter.ljust(indent) + shown).rstrip() + "\n")
        panels.append("".join(lines))
    return "\n".join(panels)
