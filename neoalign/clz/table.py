"""The layout of the block table: every block's arrays, end to end in a few flat arrays.

Block (r, c) aligns factor r of seq1, of length lr, with factor c of seq2, of length lc. Its borders
have t = lr + lc + 1 cells, numbered from the bottom-left corner (thesis figure 2.7):

    input    2 3 4 5      output   . . . 5
             1 . . .               . . . 4
             0 . . .               0 1 2 3

A block stores one column of DIST: the best paths from each input to its bottom-right cell. Only
rows whose factor is another's prefix are looked up again, so the others share a few scratch rows.
Input borders are kept for one *band* of rows at a time; the traceback fills each band again.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.clz.lz78 import Trie
from neoalign.clz.smawk import work_size
from neoalign.compiler.marks import inline
from neoalign.simd.lines import PADDING
from neoalign.support.arrays import Array

_ROWS_TOGETHER = 8
_LONG_FACTOR = 24
"""So many rows of blocks advance side by side, if the mean factor is this long: see `_together`."""
_SMALL_BAND = 1 << 20
"""A band of so few scores is not worth dividing, for each band is filled twice."""


class Scores(NamedTuple):
    """True scores by letter code, in the table's type."""

    pairs: Array
    deletions: Array
    insertions: Array


class BlockTable(NamedTuple):
    """All that the blocks of one pair of factorised sequences store."""

    rows: Trie
    columns: Trie
    scores: Scores
    local: bool
    together: int
    """How many rows advance side by side, so that the top prefixes they share stay in the cache."""
    dist: Array
    e_paths: Array
    """Local: E, the best path from each input to any cell of the block; laid out as `dist`."""
    s_paths: Array
    """Local: S[r, c], the best path from any cell of the block to its bottom-right one."""
    row_offsets: Array
    """Where each row of blocks begins in `dist`; the last entry is where the scratch rows do."""
    borders: Array
    """The input border of each block of the latest band."""
    border_offsets: Array
    frontier: Array
    """The latest score on each diagonal. A block's output replaces its input, cell for cell."""
    work: Array
    """For one block: where its columns of DIST lie, their best inputs, and SMAWK's lists."""


@inline
def border_size(table: BlockTable, r: int, c: int) -> int:
    """The t of block (r, c)."""
    return table.rows.lengths[r] + table.columns.lengths[c] + 1


@inline
def within_row(columns: Trie, c: int, height: int) -> int:
    """Where the t entries of block c begin, in a row of blocks whose factor has length `height`."""
    return c * (height + 1) + columns.starts[c]


@inline
def dist_at(table: BlockTable, r: int, c: int) -> int:
    """Where the column of block (r, c) begins in `dist` and `e_paths`."""
    return table.row_offsets[r] + within_row(table.columns, c, table.rows.lengths[r])


@inline
def border_at(table: BlockTable, r: int, c: int) -> int:
    """Where the input border of block (r, c) begins in `borders`."""
    return table.border_offsets[r] + within_row(table.columns, c, table.rows.lengths[r])


@inline
def frontier_at(table: BlockTable, r: int, c: int) -> int:
    """Where the border of block (r, c) begins in `frontier`: the diagonal of its bottom-left."""
    height = table.rows.starts[len(table.rows.parents)]
    return height - table.rows.starts[r + 1] + table.columns.starts[c]


@inline
def in_scratch(table: BlockTable, r: int) -> bool:
    """Whether later rows overwrite the columns of row r."""
    return table.row_offsets[r] >= table.row_offsets[len(table.rows.parents)]


def _together(rows: Trie) -> int:
    """Small blocks do better a row at a time, which keeps their left prefixes in the cache."""
    return _ROWS_TOGETHER if rows.starts[-1] >= _LONG_FACTOR * len(rows.parents) else 1


class _Placement(NamedTuple):
    """Where each row of blocks begins in a flat array, and that array's size."""

    offsets: Array
    size: int


class TablePlan(NamedTuple):
    """The sizes of a block table, which are known before it is made."""

    dist: _Placement
    borders: _Placement
    bands: list[int]
    """The first row of each band, then the number of rows."""
    items: int
    """How many scores the table and the frontiers above its bands hold."""


def _place_dist(rows: Trie, row_sizes: Array) -> _Placement:
    """The rows that are looked up again lie end to end. The rest take turns in the scratch rows."""
    is_prefix = np.zeros(len(row_sizes), bool)
    is_prefix[rows.parents] = True
    ends = np.cumsum(np.where(is_prefix, row_sizes, 0))
    scratch_start = ends[-1]
    scratch_rows = _together(rows)
    scratch_row_size = row_sizes[~is_prefix].max(initial=0)
    turns = np.arange(len(row_sizes)) % scratch_rows
    offsets = np.where(is_prefix, ends - row_sizes, scratch_start + turns * scratch_row_size)
    size = scratch_start + scratch_rows * scratch_row_size
    return _Placement(np.append(offsets, scratch_start), int(size))


def _cut_into_bands(row_sizes: Array, frontier_size: int) -> list[int]:
    """Memory is least if one band's borders take as much as the frontiers above all bands."""
    band_size = max(_SMALL_BAND, math.isqrt(int(row_sizes.sum()) * frontier_size))
    band_of_row = (np.cumsum(row_sizes) - row_sizes) // band_size
    _, first_rows = np.unique(band_of_row, return_index=True)
    return [*first_rows.tolist(), len(row_sizes)]


def plan_table(rows: Trie, columns: Trie, local: bool, traced: bool) -> TablePlan:
    """With `traced`, the table will hold what recovering a path needs."""
    row_count, column_count = len(rows.parents), len(columns.parents)
    frontier_size = int(rows.starts[-1] + columns.starts[-1])
    # Rows are not written in order, so each has its own padding for a vector that passes its end.
    row_sizes = column_count * (rows.lengths + 1) + columns.starts[-1] + PADDING
    dist = _place_dist(rows, row_sizes)

    if traced:  # each band's rows lie end to end, over those of the band before
        bands = _cut_into_bands(row_sizes, frontier_size)
        starts = np.cumsum(row_sizes) - row_sizes
        border_offsets = starts - np.repeat(starts[bands[:-1]], np.diff(bands))
    else:  # no border is read again, so all rows lie in one place
        bands = [0, row_count]
        border_offsets = np.zeros(row_count, np.int64)
    borders = _Placement(border_offsets, int((border_offsets + row_sizes).max()))

    items = dist.size + borders.size + len(bands) * frontier_size
    if local:
        items += dist.size + row_count * column_count  # E and S
    return TablePlan(dist, borders, bands, items)


def new_table(
    rows: Trie, columns: Trie, scores: Scores, local: bool, plan: TablePlan
) -> BlockTable:
    """A table in which nothing is filled in yet."""
    dtype = scores.pairs.dtype
    blocks = len(rows.parents), len(columns.parents)
    diagonals = rows.starts[-1] + columns.starts[-1] + 1
    longest_border = int(rows.lengths.max() + columns.lengths.max()) + 1
    return BlockTable(
        rows=rows,
        columns=columns,
        scores=scores,
        local=local,
        together=_together(rows),
        dist=np.empty(plan.dist.size, dtype),
        e_paths=np.empty(plan.dist.size if local else 0, dtype),
        s_paths=np.empty(blocks if local else (1, 1), dtype),
        row_offsets=plan.dist.offsets,
        borders=np.empty(plan.borders.size, dtype),
        border_offsets=plan.borders.offsets,
        frontier=np.empty(diagonals + PADDING, dtype),
        work=np.empty(2 * longest_border + work_size(longest_border), np.int64),
    )
