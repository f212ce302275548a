"""Computing the blocks (Crochemore, Landau and Ziv-Ukelson 2003; thesis 2.4 and 4.3).

A block is its three prefix blocks plus one cell. *Encoding* derives its new DIST column from
theirs. *Propagation* finds its output border as the column maxima of OUT = input + DIST, where the
other columns of DIST are those of shorter prefix blocks. Both take O(t) for a border of t cells,
so the table takes O(n^2 / log n) time and space.

A local path may also start inside a block (an S-path), end inside one (an E-path), or do both (a
C-path). A C-path is the S-path of the prefix block in whose corner it ends, and that block is in
the table too, so it is found there.
"""

from neoalign.clz.encoding import encode, encode_e_paths, encode_s_path
from neoalign.clz.propagation import propagate
from neoalign.clz.table import BlockTable, border_at, border_size, dist_at, in_scratch
from neoalign.compiler.marks import inline
from neoalign.simd.lines import best_sum, find_sum
from neoalign.tiles.problem import Peak

NO_CELL = -1
"""As a peak's row and column: no local path has reached the score that was wanted."""


@inline
def _e_path_end(table: BlockTable, r: int, c: int, score: int) -> Peak:
    """The cell in which the block's E-path of `score` ends.

    That is the corner of some prefix block (x, y): the one whose DIST gives what E does.
    """
    rows, columns, e_paths = table.rows, table.columns, table.e_paths
    source = find_sum(table.borders, border_at(table, r, c), e_paths, dist_at(table, r, c), score)
    gain = e_paths[dist_at(table, r, c) + source]
    x, y = r, c
    while table.dist[dist_at(table, x, y) + source] != gain:
        reaches_left = y and source < border_size(table, x, y) - 1
        if reaches_left and e_paths[dist_at(table, x, columns.parents[y]) + source] == gain:
            y = columns.parents[y]
        else:
            x = rows.parents[x]
            source -= 1
    return Peak(score, rows.starts[r] + rows.lengths[x], columns.starts[c] + columns.lengths[y])


@inline
def _higher_peak(table: BlockTable, r: int, c: int, border: int, peak: Peak) -> Peak:
    """The score and end of the block's E-path or C-path, if one beats `peak`."""
    size = border_size(table, r, c)
    e_path = best_sum(table.borders, border, table.e_paths, dist_at(table, r, c), size)
    if e_path > peak.score:
        peak = _e_path_end(table, r, c, e_path)
    best = max(peak.score, table.s_paths[r, c])
    if best > peak.score:
        peak = Peak(best, table.rows.starts[r + 1], table.columns.starts[c + 1])
    return peak


@inline
def _encode_row(table: BlockTable, r: int, width: int) -> None:
    for c in range(width):
        encode(table, r, c)
    if table.local:
        for c in range(width):
            encode_e_paths(table, r, c)
            encode_s_path(table, r, c)


@inline
def fill_rows(
    table: BlockTable,
    first: int,
    last: int,
    width: int,
    wanted: int,
    crossovers: tuple[int, int],
    again: bool,
) -> Peak:
    """Compute `width` blocks of rows `first` to `last - 1`; `again`, only for their borders.

    Returns the best local score of at least `wanted` and its cell, or `NO_CELL`.
    """
    peak = Peak(wanted - 1, NO_CELL, NO_CELL)
    for start in range(first, last, table.together):
        end = min(start + table.together, last)
        for r in range(start, end):
            if not again or in_scratch(table, r):
                _encode_row(table, r, width)
        # Row 0 and column 0 are of the empty factors: they serve as prefixes, and hold no cells.
        for c in range(1, width):
            for r in range(max(start, 1), end):
                border = border_at(table, r, c)
                propagate(table, r, c, border, crossovers)
                if table.local and not again:
                    peak = _higher_peak(table, r, c, border, peak)
    return peak
