"""Computing the blocks (Crochemore, Landau and Ziv-Ukelson 2003; thesis 2.4 and 4.3).

A block is its three prefix blocks plus one cell. *Encoding* derives its new DIST column from
theirs. *Propagation* finds its output border as the column maxima of OUT = input + DIST, where the
other columns of DIST are those of shorter prefix blocks. Both take O(t) for a border of t cells,
so the table takes O(n^2 / log n) time and space.

A local path may also start inside a block (an S-path), end inside one (an E-path), or do both (a
C-path). A C-path is the S-path of the prefix block in whose corner it ends, and that block is in
the table too, so it is found there.
"""

from neoalign.compiler.marks import inline
from neoalign.routes.clz.smawk import OutMatrix, column_maxima
from neoalign.routes.clz.table import BlockTable, dist_at, in_scratch, within_row
from neoalign.simd.lines import best_of_three, best_sum, copy_run, find_sum
from neoalign.support.arrays import Array

MONOTONE_FROM, SMAWK_FROM = 64, 1024
"""The border sizes from which each way to find column maxima is used: see docs/clz.md."""
_LEVEL = 4
"""Every 2**4-th column is searched first: a vector of 16 scores then spans a typical range."""


@inline
def edge_scores(table: BlockTable, r: int, c: int) -> tuple[int, int, int]:
    """The scores of the left, diagonal and top edges into the new cell of block (r, c)."""
    scores, a, b = table.scores, table.rows.letters[r], table.columns.letters[c]
    return scores.insertions[b], scores.pairs[a, b], scores.deletions[a]


@inline
def prefix_columns(table: BlockTable, r: int, c: int) -> tuple[int, int, int]:
    """Where the columns of the left, diagonal and top prefix blocks begin."""
    x, y = table.rows.parents[r], table.columns.parents[c]
    return dist_at(table, r, y), dist_at(table, x, y), dist_at(table, x, c)


@inline
def encode(table: BlockTable, r: int, c: int) -> None:
    """The new DIST column of block (r, c). Input i of the block is input i - 1 of those above."""
    dist = table.dist
    here = dist_at(table, r, c)
    last = table.rows.lengths[r] + table.columns.lengths[c]
    left, diagonal, top = prefix_columns(table, r, c)
    insertion, substitution, deletion = edge_scores(table, r, c)
    if r and c:
        gains = insertion, substitution, deletion
        best_of_three(dist, here + 1, last - 1, dist, (left + 1, diagonal, top), gains)
    else:  # a block with an empty factor is a line, with one way along it
        for i in range(1, last):
            dist[here + i] = dist[left + i] + insertion if c else dist[top + i - 1] + deletion
    dist[here] = dist[left] + insertion if c else 0
    dist[here + last] = dist[top + last - 1] + deletion if r else 0


@inline
def _encode_local(table: BlockTable, r: int, c: int) -> None:
    """The block's E and S."""
    dist, ends, starts = table.dist, table.ends, table.starts
    here, last = dist_at(table, r, c), table.rows.lengths[r] + table.columns.lengths[c]
    left, _, top = prefix_columns(table, r, c)
    if r and c:
        best_of_three(ends, here + 1, last - 1, dist, (left + 1, here + 1, top), (0, 0, 0))
    else:
        for i in range(1, last):
            ends[here + i] = max(dist[here + i], ends[left + i if c else top + i - 1])
    ends[here] = max(dist[here], ends[left]) if c else 0
    ends[here + last] = max(dist[here + last], ends[top + last - 1]) if r else 0

    x, y = table.rows.parents[r], table.columns.parents[c]
    insertion, substitution, deletion = edge_scores(table, r, c)
    starts[r, c] = max(
        0,
        starts[r, y] + insertion if c else 0,
        starts[x, y] + substitution if r and c else 0,
        starts[x, c] + deletion if r else 0,
    )


@inline
def _propagate(table: BlockTable, r: int, c: int, border: int, crossovers: tuple[int, int]) -> None:
    """Turn the block's input border into its output border, in the frontier.

    Output j <= lc is the corner of the left prefix of length j. Output lc + k is the corner of the
    top prefix that is k rows shorter. The first and last outputs are inputs too, and stay.
    """
    rows = table.rows
    columns = table.columns
    frontier = table.frontier
    borders = table.borders
    dist = table.dist
    lr = rows.lengths[r]
    lc = columns.lengths[c]
    bottom = rows.starts[r + 1]
    left = columns.starts[c]
    size, first = lr + lc + 1, rows.starts[len(rows.parents)] - bottom + left
    copy_run(frontier, first, borders, border, size)
    if size < crossovers[0]:
        for j in range(1, lc + 1):
            column = dist_at(table, r, columns.prefixes[left + j])
            frontier[first + j] = best_sum(borders, border, dist, column, lr + j + 1)
        for k in range(1, lr):
            column = dist_at(table, rows.prefixes[bottom - k], c)
            frontier[first + lc + k] = best_sum(borders, border + k, dist, column, size - k)
    else:
        assemble_dist(table, r, c)
        out = OutMatrix(borders, border, dist, table.work, size, lr, lc)
        _monotone_maxima(out, frontier[first:], table.work[size:], size >= crossovers[1])
    if table.local:
        for j in range(1, lc + 1):
            s_path = table.starts[r, columns.prefixes[left + j]]
            frontier[first + j] = max(frontier[first + j], s_path)
        for k in range(1, lr):
            s_path = table.starts[rows.prefixes[bottom - k], c]
            frontier[first + lc + k] = max(frontier[first + lc + k], s_path)


@inline
def _monotone_maxima(out: OutMatrix, maxima: Array, work: Array, by_smawk: bool) -> None:
    """Find the best inputs of some columns, and search the rest only between their neighbours'.

    SMAWK gives every 16th column's in O(t). For a smaller block, halving the strides is quicker.
    """
    size, stride = out.size, 1 << _LEVEL
    if by_smawk:
        column_maxima(out, work, work[size:], _LEVEL)
    while not by_smawk and stride <= size:
        stride *= 2
    while stride > 1 << _LEVEL:
        for j in range(stride // 2 - 1, size, stride):
            low, high = _inputs_between(out, work, j - stride // 2, j + stride // 2)
            low, high = max(low, j - out.width), min(high, j + out.height)
            start1, start2 = out.start + low, out.columns[j] + low
            best = best_sum(out.border, start1, out.dist, start2, high - low + 1)
            work[j] = low + find_sum(out.border, start1, out.dist, start2, best)
        stride //= 2
    for first in range(0, size, stride):
        least, most = _inputs_between(out, work, first - 1, first + stride - 1)
        for j in range(first, min(first + stride, size)):
            if least == most:
                maxima[j] = out.border[out.start + least] + out.dist[out.columns[j] + least]
            else:
                low, high = max(least, j - out.width), min(most, j + out.height)
                maxima[j] = best_sum(
                    out.border, out.start + low, out.dist, out.columns[j] + low, high - low + 1
                )


@inline
def _inputs_between(out: OutMatrix, sources: Array, before: int, after: int) -> tuple[int, int]:
    """The best inputs of two columns; past either end, that end's input."""
    low = sources[before] if before >= 0 else 0
    high = sources[after] if after < out.size else out.size - 1
    return low, high


@inline
def assemble_dist(table: BlockTable, r: int, c: int) -> None:
    """Point `table.work[j]` at column j of the block's DIST, so that row i lies i further on."""
    rows, columns = table.rows, table.columns
    lr, lc = rows.lengths[r], columns.lengths[c]
    for j in range(lc + 1):
        table.work[j] = dist_at(table, r, columns.prefixes[columns.starts[c] + j] if j else 0)
    for k in range(1, lr + 1):
        prefix = rows.prefixes[rows.starts[r + 1] - k] if k < lr else 0
        table.work[lc + k] = dist_at(table, prefix, c) - k


@inline
def _e_path_end(table: BlockTable, r: int, c: int, border: int, score: int) -> tuple[int, int]:
    """The cell in which the block's E-path of `score` ends."""
    rows, columns, ends = table.rows, table.columns, table.ends
    x, y, source = r, c, find_sum(table.borders, border, ends, dist_at(table, r, c), score)
    gain = ends[dist_at(table, r, c) + source]
    while table.dist[dist_at(table, x, y) + source] != gain:
        reaches_left = y and source < rows.lengths[x] + columns.lengths[y]
        if reaches_left and ends[dist_at(table, x, columns.parents[y]) + source] == gain:
            y = columns.parents[y]
        else:
            x, source = rows.parents[x], source - 1
    return rows.starts[r] + rows.lengths[x], columns.starts[c] + columns.lengths[y]


@inline
def _higher_peak(
    table: BlockTable, r: int, c: int, border: int, peak: tuple[int, int, int]
) -> tuple[int, int, int]:
    """The score and end of the block's E-path or C-path, if one beats `peak`."""
    size = table.rows.lengths[r] + table.columns.lengths[c] + 1
    e_path = best_sum(table.borders, border, table.ends, dist_at(table, r, c), size)
    if e_path > peak[0]:
        i, j = _e_path_end(table, r, c, border, e_path)
        peak = e_path, i, j
    if table.starts[r, c] > peak[0]:
        peak = table.starts[r, c], table.rows.starts[r + 1], table.columns.starts[c + 1]
    return peak


@inline
def fill_rows(
    table: BlockTable,
    first: int,
    last: int,
    width: int,
    wanted: int,
    crossovers: tuple[int, int],
    again: bool,
) -> tuple[int, int, int]:
    """Compute `width` blocks of rows `first` to `last - 1`; `again`, for their borders.

    Returns the best local score of at least `wanted` and its cell, or a row of -1 for none.
    """
    peak = wanted - 1, -1, -1
    for start in range(first, last, table.together):
        end = min(start + table.together, last)
        for r in range(start, end):
            if again and not in_scratch(table, r):
                continue
            for c in range(width):
                encode(table, r, c)
            for c in range(width if table.local else 0):
                _encode_local(table, r, c)
        for c in range(1, width):
            for r in range(max(start, 1), end):
                border = table.border_offsets[r] + within_row(table, r, c)
                _propagate(table, r, c, border, crossovers)
                if table.local and not again:
                    peak = _higher_peak(table, r, c, border, peak)
    return peak
