"""The layout of the block table: every block's arrays, end to end in a few flat arrays.

Block (r, c) aligns factor r of seq1, of length lr, with factor c of seq2, of length lc. Its borders
have t = lr + lc + 1 cells, numbered from the bottom-left corner (thesis figure 2.7):

    input    2 3 4 5      output   . . . 5
             1 . . .               . . . 4
             0 . . .               0 1 2 3

A block stores one column of DIST: the best paths from each input to its bottom-right cell. Only
rows whose factor is another's prefix are looked up again, so the other rows share one scratch row.
"""

from typing import NamedTuple

import numpy as np

from neoalign.clz.lz78 import Trie
from neoalign.clz.smawk import work_size
from neoalign.core.arrays import Array
from neoalign.simd.jit import inline
from neoalign.simd.lines import PADDING


class Scores(NamedTuple):
    pairs: Array
    deletions: Array
    insertions: Array


class BlockTable(NamedTuple):
    rows: Trie
    columns: Trie
    scores: Scores
    local: bool
    dist: Array
    ends: Array
    """Local: E, the best path from each input to any cell of the block; laid out as `dist`."""
    starts: Array
    """Local: S[r, c], the best path from any cell of the block to its bottom-right one."""
    row_offsets: Array
    """Where each row of blocks begins in `dist`; the last entry is the scratch row."""
    borders: Array
    """Each block's input border. Without `keep`, all rows share the space of one."""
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


def _offsets(rows: Trie, columns: Trie, stored: Array) -> tuple[Array, int]:
    """Where each row begins if only the `stored` ones have their own place, and the total size."""
    sizes = len(columns.parents) * (rows.lengths + 1) + columns.starts[-1]
    ends = np.cumsum(sizes * stored)
    offsets = np.append(np.where(stored, ends - sizes, ends[-1]), ends[-1])
    return offsets, int(ends[-1] + sizes[~stored].max(initial=0)) + PADDING


def _layout(rows: Trie, columns: Trie, keep: bool) -> tuple[Array, int, Array, int]:
    is_prefix = np.zeros(len(rows.parents), bool)
    is_prefix[rows.parents] = True
    return *_offsets(rows, columns, is_prefix), *_offsets(
        rows, columns, np.full_like(is_prefix, keep)
    )


def table_items(rows: Trie, columns: Trie, local: bool, keep: bool) -> int:
    """How many scores the table holds."""
    _, dist_size, _, border_size = _layout(rows, columns, keep)
    return dist_size + border_size + local * (dist_size + len(rows.parents) * len(columns.parents))


def new_table(rows: Trie, columns: Trie, scores: Scores, local: bool, keep: bool) -> BlockTable:
    """An empty table. With `keep`, it will hold what recovering a path needs."""
    row_offsets, dist_size, border_offsets, border_size = _layout(rows, columns, keep)
    dtype = scores.pairs.dtype
    longest = int(rows.lengths.max() + columns.lengths.max()) + 1
    return BlockTable(
        rows,
        columns,
        scores,
        local,
        np.empty(dist_size, dtype),
        np.empty(dist_size * local, dtype),
        np.empty((len(rows.parents), len(columns.parents)) if local else (1, 1), dtype),
        row_offsets,
        np.empty(border_size, dtype),
        border_offsets,
        np.empty(rows.starts[-1] + columns.starts[-1] + 1 + PADDING, dtype),
        np.empty(2 * longest + work_size(longest), np.int64),
    )
