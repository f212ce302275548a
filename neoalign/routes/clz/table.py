"""The layout of the block table: every block's arrays, end to end in a few flat arrays.

Block (r, c) aligns factor r of seq1, of length lr, with factor c of seq2, of length lc. Its borders
have t = lr + lc + 1 cells, numbered from the bottom-left corner (thesis figure 2.7):

    input    2 3 4 5      output   . . . 5
             1 . . .               . . . 4
             0 . . .               0 1 2 3

A block stores one column of DIST: the best paths from each input to its bottom-right cell. Only
rows whose factor is another's prefix are looked up again, so the others share a few scratch rows.
Input borders are kept for one *band* of rows at a time; the way back fills each band again.
"""

import math
from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.clz.lz78 import Trie
from neoalign.routes.clz.smawk import work_size
from neoalign.simd.lines import PADDING
from neoalign.support.arrays import Array

_ROWS_TOGETHER, _LONG_FACTOR = 8, 24
_SMALL_BAND = 1 << 20


class Scores(NamedTuple):
    pairs: Array
    deletions: Array
    insertions: Array


class BlockTable(NamedTuple):
    rows: Trie
    columns: Trie
    scores: Scores
    local: bool
    together: int
    """How many rows advance side by side, so that the top prefixes they share stay in the cache."""
    dist: Array
    ends: Array
    """Local: E, the best path from each input to any cell of the block; laid out as `dist`."""
    starts: Array
    """Local: S[r, c], the best path from any cell of the block to its bottom-right one."""
    row_offsets: Array
    """Where each row of blocks begins in `dist`; the last entry is where the scratch rows do."""
    borders: Array
    """The input border of each block of the latest band."""
    border_offsets: Array
    frontier: Array
    """The latest score on each diagonal. A block's output replaces its input, cell for cell."""
    work: Array


@inline
def within_row(table: BlockTable, r: int, c: int) -> int:
    """Where the t entries of block (r, c) begin in their row."""
    return c * (table.rows.lengths[r] + 1) + table.columns.starts[c]


@inline
def dist_at(table: BlockTable, r: int, c: int) -> int:
    """Where the column of block (r, c) begins in `dist` and `ends`."""
    return table.row_offsets[r] + within_row(table, r, c)


@inline
def in_scratch(table: BlockTable, r: int) -> bool:
    """Whether later rows overwrite the columns of row r."""
    return table.row_offsets[r] >= table.row_offsets[len(table.rows.parents)]


def _together(rows: Trie) -> int:
    """Small blocks do better a row at a time, which keeps their left prefixes in the cache."""
    return _ROWS_TOGETHER if rows.starts[-1] >= _LONG_FACTOR * len(rows.parents) else 1


class Layout(NamedTuple):
    row_offsets: Array
    dist_size: int
    border_offsets: Array
    border_size: int
    bands: list[int]
    """The first row of each band, then the number of rows."""
    items: int
    """How many scores the table and the frontiers above its bands hold."""


def layout(rows: Trie, columns: Trie, local: bool, traced: bool) -> Layout:
    """With `traced`, the table will hold what recovering a path needs."""
    count, frontier = len(rows.parents), int(rows.starts[-1] + columns.starts[-1])
    # Rows are not written in order, so each has its own room for a vector that runs past its end.
    sizes = len(columns.parents) * (rows.lengths + 1) + columns.starts[-1] + PADDING
    stored = np.zeros(count, bool)
    stored[rows.parents] = True
    ends = np.cumsum(sizes * stored)
    scratch = sizes[~stored].max(initial=0)
    scratch_offsets = ends[-1] + np.arange(count) % _together(rows) * scratch
    row_offsets = np.append(np.where(stored, ends - sizes, scratch_offsets), ends[-1])
    dist_size = int(ends[-1] + _together(rows) * scratch)

    bands, border_offsets = [0, count], np.zeros(count, np.int64)
    if traced:  # a band of this size takes as much as the frontiers above all bands
        starts = np.cumsum(sizes) - sizes
        numbers = starts // max(_SMALL_BAND, math.isqrt(int(sizes.sum()) * frontier))
        bands = [*np.unique(numbers, return_index=True)[1].tolist(), count]
        border_offsets = starts - np.repeat(starts[bands[:-1]], np.diff(bands))
    border_size = int((border_offsets + sizes).max())
    items = dist_size + border_size + len(bands) * frontier
    items += local * (dist_size + count * len(columns.parents))
    return Layout(row_offsets, dist_size, border_offsets, border_size, bands, items)


def new_table(rows: Trie, columns: Trie, scores: Scores, local: bool, places: Layout) -> BlockTable:
    row_offsets, dist_size, border_offsets, border_size, _, _ = places
    dtype = scores.pairs.dtype
    longest = int(rows.lengths.max() + columns.lengths.max()) + 1
    return BlockTable(
        rows,
        columns,
        scores,
        local,
        _together(rows),
        np.empty(dist_size, dtype),
        np.empty(dist_size * local, dtype),
        np.empty((len(rows.parents), len(columns.parents)) if local else (1, 1), dtype),
        row_offsets,
        np.empty(border_size, dtype),
        border_offsets,
        np.empty(rows.starts[-1] + columns.starts[-1] + 1 + PADDING, dtype),
        np.empty(2 * longest + work_size(longest), np.int64),
    )
