"""Propagation: a block's output border, as the column maxima of OUT = input + DIST (thesis 2.4).

A block of lr rows and lc columns stores only one column of DIST. The rest belong to shorter prefix
blocks: output j <= lc is the corner of the left prefix of j columns, and output lc + k is the
corner of the top prefix that is k rows shorter, whose input 0 is the block's input k.
"""

from neoalign.clz.smawk import OutMatrix, column_maxima
from neoalign.clz.table import BlockTable, dist_at, frontier_at, within_row
from neoalign.compiler.marks import inline
from neoalign.simd.lines import best_sum, copy_run, find_sum, unsigned
from neoalign.support.arrays import Array

CROSSOVERS = 64, 1024
"""The border sizes from which halving, and then SMAWK, find the maxima: see docs/clz.md."""
_LEVEL = 4
_STRIDE = 1 << _LEVEL
"""Every 16th column is searched first: a vector of 16 scores then spans a typical range."""


@inline
def propagate(table: BlockTable, r: int, c: int, border: int, crossovers: tuple[int, int]) -> None:
    """Keep the block's input at `borders[border]`, and turn it into its output, in the frontier.

    The first and last outputs are inputs too, and stay.
    """
    halving_from, smawk_from = crossovers
    height = table.rows.lengths[r]
    width = table.columns.lengths[c]
    size = height + width + 1
    output = frontier_at(table, r, c)
    copy_run(table.frontier, output, table.borders, border, size)
    if size < halving_from:
        _try_every_input(table, r, c, border, output)
    else:
        assemble_dist(table, r, c)
        out = OutMatrix(table.borders, border, table.dist, table.work, size, height, width)
        sources = table.work[size:]
        if size < smawk_from:
            _sources_by_halving(out, sources)
        else:
            column_maxima(out, sources, sources[size:], _LEVEL)
        _maxima_between_sources(out, sources, table.frontier[output:])
    if table.local:
        _admit_s_paths(table, r, c, output)


@inline
def _try_every_input(table: BlockTable, r: int, c: int, border: int, output: int) -> None:
    """O(t^2), which in vectors is the quickest for a small block.

    Most of the time is spent here, so the loops work out `dist_at` from what they already know.
    """
    rows, columns = table.rows, table.columns
    frontier, borders, dist = table.frontier, table.borders, table.dist
    height = rows.lengths[r]
    width = columns.lengths[c]
    bottom = rows.starts[r + 1]
    left = columns.starts[c]
    row = table.row_offsets[r]
    for j in range(1, width + 1):
        column = row + within_row(columns, columns.prefixes[left + j], height)
        frontier[unsigned(output + j)] = best_sum(borders, border, dist, column, height + j + 1)
    place = within_row(columns, c, height)
    for k in range(1, height):
        prefix = rows.prefixes[bottom - k]
        # In the prefix's row, each of the c blocks before this one has k entries fewer.
        column = table.row_offsets[prefix] + place - c * k
        inputs = height - k + width + 1
        frontier[unsigned(output + width + k)] = best_sum(borders, border + k, dist, column, inputs)


@inline
def _admit_s_paths(table: BlockTable, r: int, c: int, output: int) -> None:
    """Raise each output to the best local path that starts inside the block."""
    rows, columns, frontier = table.rows, table.columns, table.frontier
    width = columns.lengths[c]
    bottom = rows.starts[r + 1]
    left = columns.starts[c]
    for j in range(1, width + 1):
        s_path = table.s_paths[r, columns.prefixes[left + j]]
        frontier[output + j] = max(frontier[output + j], s_path)
    for k in range(1, rows.lengths[r]):
        s_path = table.s_paths[rows.prefixes[bottom - k], c]
        frontier[output + width + k] = max(frontier[output + width + k], s_path)


@inline
def assemble_dist(table: BlockTable, r: int, c: int) -> None:
    """Point `table.work[j]` at column j of the block's DIST, so that row i lies i further on."""
    rows, columns = table.rows, table.columns
    height = rows.lengths[r]
    width = columns.lengths[c]
    for j in range(width + 1):
        prefix = columns.prefixes[columns.starts[c] + j] if j else 0
        table.work[j] = dist_at(table, r, prefix)
    for k in range(1, height + 1):
        prefix = rows.prefixes[rows.starts[r + 1] - k] if k < height else 0
        table.work[width + k] = dist_at(table, prefix, c) - k


@inline
def _sources_between(out: OutMatrix, sources: Array, before: int, after: int) -> tuple[int, int]:
    """The *sources*, or best inputs, of two columns; past either end, that end's input.

    Best paths need not cross, so the columns between those two have their sources in this range.
    """
    low = sources[before] if before >= 0 else 0
    high = sources[after] if after < out.size else out.size - 1
    return low, high


@inline
def _sources_by_halving(out: OutMatrix, sources: Array) -> None:
    """The source of every 16th column, each found between those of two that are twice as sparse."""
    stride = _STRIDE
    while stride <= out.size:
        stride *= 2
    while stride > _STRIDE:
        half = stride // 2
        for j in range(half - 1, out.size, stride):
            least, most = _sources_between(out, sources, j - half, j + half)
            low = max(least, j - out.width)
            high = min(most, j + out.height)
            inputs = out.start + low
            column = out.columns[j] + low
            best = best_sum(out.border, inputs, out.dist, column, high - low + 1)
            sources[j] = low + find_sum(out.border, inputs, out.dist, column, best)
        stride = half


@inline
def _maxima_between_sources(out: OutMatrix, sources: Array, maxima: Array) -> None:
    """Every column's maximum, given the source of every 16th column."""
    for first in range(0, out.size, _STRIDE):
        least, most = _sources_between(out, sources, first - 1, first + _STRIDE - 1)
        for j in range(first, min(first + _STRIDE, out.size)):
            if least == most:
                maxima[j] = out.border[out.start + least] + out.dist[out.columns[j] + least]
            else:
                low = max(least, j - out.width)
                high = min(most, j + out.height)
                column = out.columns[j] + low
                maxima[j] = best_sum(out.border, out.start + low, out.dist, column, high - low + 1)
