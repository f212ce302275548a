"""Column maxima of a totally monotone matrix in linear time (Aggarwal et al. 1987; thesis 4.4).

In such a matrix the row of a column's maximum never moves up from left to right. REDUCE drops rows
until no more remain than columns; the maxima of every second column are found in the same way; and
each column between them is searched only between its neighbours' rows.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array

_NO_PATH = -(1 << 61)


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


def work_size(size: int) -> int:
    """How many integers `column_maxima` needs for a matrix of `size` rows."""
    return 5 * size + 64


@inline
def column_maxima(out: OutMatrix, maxima: Array, work: Array, finest: int) -> None:
    """Set `maxima[j]` to the first row that holds the maximum of column j, for level `finest`.

    Level l takes the columns before each multiple of 2**l. Its rows follow those of level l - 1
    in `work`.
    """
    size = out.size
    values, ends = 4 * size, 5 * size  # work[ends + l + 1] is where the rows of level l end
    for i in range(size):
        work[i] = i
    first, last, level = 0, size, finest
    work[ends + level] = size
    while size >> level:
        stride, kept = 1 << level, 0
        for place in range(first, last):  # REDUCE: the k-th row kept can win from column k on
            row = work[place]
            while kept and work[values + kept - 1] < out_entry(out, row, kept * stride - 1):
                kept -= 1
            if kept < size >> level:
                work[last + kept] = row
                work[values + kept] = out_entry(out, row, (kept + 1) * stride - 1)
                kept += 1
        first, last, level = last, last + kept, level + 1
        work[ends + level] = last

    while level > finest:
        level -= 1
        stride, place, last = 1 << level, work[ends + level], work[ends + level + 1]
        for j in range(stride - 1, size, 2 * stride):
            limit = maxima[j + stride] if j + stride < size else work[last - 1]
            best_row, best = work[place], out_entry(out, work[place], j)
            while work[place] < limit:
                place += 1
                value = out_entry(out, work[place], j)
                if value > best:
                    best_row, best = work[place], value
            maxima[j] = best_row
