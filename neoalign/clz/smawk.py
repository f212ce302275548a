"""Column maxima of a totally monotone matrix in linear time (Aggarwal et al. 1987; thesis 4.4).

In such a matrix the row of a column's maximum never moves up from left to right. REDUCE drops rows
until no more remain than columns; the maxima of every second column are found in the same way; and
each column between them is searched only between its neighbours' rows.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array

_NO_PATH = -(1 << 61)
"""Below every score, even though twice this must fit 64 bits."""
_MOST_LEVELS = 64


class OutMatrix(NamedTuple):
    """OUT[i, j] = border[start + i] + dist[columns[j] + i], square and never built.

    Output j can be reached from inputs `j - width` to `j + height` alone.
    """

    border: Array
    start: int
    dist: Array
    columns: Array
    size: int
    height: int
    width: int


@inline
def out_entry(out: OutMatrix, i: int, j: int) -> int:
    """OUT[i, j]. Entries with no path rank lower the further off they are, to keep the order."""
    if i > j + out.height:
        return 2 * _NO_PATH - i
    if i < j - out.width:
        return _NO_PATH + i
    return out.border[out.start + i] + out.dist[out.columns[j] + i]


class _Lists(NamedTuple):
    """SMAWK's recursion, laid flat. Level l has the columns before each multiple of 2**l."""

    rows: Array
    """All rows, and then for each level in turn, those that REDUCE keeps."""
    starts: Array
    """Where each level's rows start. The next entry is where they end."""
    values: Array
    """During REDUCE: the entry of the k-th row kept, in the level's k-th column."""


def work_size(size: int) -> int:
    """How many integers `column_maxima` needs for a matrix of `size` rows."""
    rows = _row_list_size(size)
    values = size
    return rows + values + _MOST_LEVELS


@inline
def _row_list_size(size: int) -> int:
    """All rows; then level l keeps at most size / 2**l, which is under 2 * size in all."""
    return size + 2 * size


@inline
def _reduce(out: OutMatrix, lists: _Lists, level: int, first: int) -> None:
    """Keep at most one row for each column of a level, of those listed from `first` up to its own.

    The k-th row kept can win only from the level's k-th column on.
    """
    rows, values = lists.rows, lists.values
    stride = 1 << level
    column_count = out.size >> level
    start = lists.starts[level]
    kept = 0
    for place in range(first, start):
        row = rows[place]
        while kept and values[kept - 1] < out_entry(out, row, kept * stride - 1):
            kept -= 1
        if kept < column_count:
            rows[start + kept] = row
            values[kept] = out_entry(out, row, (kept + 1) * stride - 1)
            kept += 1
    lists.starts[level + 1] = start + kept


@inline
def _interpolate(out: OutMatrix, lists: _Lists, level: int, maxima: Array) -> None:
    """Find the maxima of a level's columns that lie between those of the next level."""
    rows = lists.rows
    stride = 1 << level
    place = lists.starts[level]
    last_row = rows[lists.starts[level + 1] - 1]
    for j in range(stride - 1, out.size, 2 * stride):
        limit = maxima[j + stride] if j + stride < out.size else last_row
        best_row = rows[place]
        best = out_entry(out, best_row, j)
        while rows[place] < limit:
            place += 1
            value = out_entry(out, rows[place], j)
            if value > best:
                best_row = rows[place]
                best = value
        maxima[j] = best_row


@inline
def column_maxima(out: OutMatrix, maxima: Array, work: Array, finest: int) -> None:
    """Set `maxima[j]` to the first row that holds column j's maximum, in level `finest`."""
    rows_end = _row_list_size(out.size)
    values_end = rows_end + out.size
    lists = _Lists(rows=work[:rows_end], starts=work[values_end:], values=work[rows_end:values_end])
    for i in range(out.size):
        lists.rows[i] = i
    lists.starts[finest] = out.size

    level = finest
    candidates = 0  # where the rows start that this level chooses from
    while 1 << level <= out.size:
        _reduce(out, lists, level, candidates)
        candidates = lists.starts[level]
        level += 1
    while level > finest:
        level -= 1
        _interpolate(out, lists, level, maxima)
