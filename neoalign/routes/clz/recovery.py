"""Recovering a path from the block table (thesis 2.4.3).

Every cell is the corner of a prefix of the block that it lies in. That prefix's DIST column and
the block's input border give the input from which the best path comes, and the columns of ever
shorter prefixes give its moves. Directions are derived where needed and not stored, at a cost of
O(t^2) for each of the few blocks on the path.
"""

from neoalign.compiler.marks import inline
from neoalign.routes.clz.blocks import edge_scores, encode, prefix_columns
from neoalign.routes.clz.table import BlockTable, dist_at, in_scratch, within_row
from neoalign.simd.lines import best_sum, find_sum
from neoalign.support.arrays import Array
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP


@inline
def _dist_move(table: BlockTable, x: int, y: int, source: int) -> int:
    """The last move of the best path from input `source` to the corner of block (x, y)."""
    dist, last = table.dist, table.rows.lengths[x] + table.columns.lengths[y]
    left, diagonal, _ = prefix_columns(table, x, y)
    insertion, substitution, _ = edge_scores(table, x, y)
    score = dist[dist_at(table, x, y) + source]
    if source < last and dist[left + source] + insertion == score:
        return LEFT
    if 0 < source < last and dist[diagonal + source - 1] + substitution == score:
        return DIAGONAL
    return UP


@inline
def _s_path_move(table: BlockTable, x: int, y: int) -> int:
    """The last move of the S-path of block (x, y)."""
    starts, parent_x, parent_y = table.starts, table.rows.parents[x], table.columns.parents[y]
    insertion, substitution, _ = edge_scores(table, x, y)
    if starts[x, y] == 0:
        return DONE
    if starts[x, parent_y] + insertion == starts[x, y]:
        return LEFT
    return DIAGONAL if starts[parent_x, parent_y] + substitution == starts[x, y] else UP


@inline
def recover(
    table: BlockTable, top: int, i: int, j: int, moves: Array, count: int
) -> tuple[int, int, int, int]:
    """Walk from cell (i, j) to row `top`, column 0 or a local start, as `dp.walk.walk` does."""
    rows, columns = table.rows, table.columns
    r, c = len(rows.parents) - 1, len(columns.parents) - 1
    while i > top and j > 0:
        while rows.starts[r] >= i:
            r -= 1
        while columns.starts[c] >= j:
            c -= 1
        x, y = rows.prefixes[i], columns.prefixes[j]
        if in_scratch(table, x):
            encode(table, x, 0)
            for position in range(columns.starts[c] + 1, j + 1):
                encode(table, x, columns.prefixes[position])

        border = table.border_offsets[r] + within_row(table, r, c) + rows.starts[r + 1] - i
        column = dist_at(table, x, y)
        score = best_sum(
            table.borders, border, table.dist, column, rows.lengths[x] + columns.lengths[y] + 1
        )
        source = find_sum(table.borders, border, table.dist, column, score)
        starts_inside = table.local and table.starts[x, y] >= score

        while x and y:
            move = _s_path_move(table, x, y) if starts_inside else _dist_move(table, x, y, source)
            if move == DONE:
                return i, j, DONE, count
            moves[count] = move
            count += 1
            if move != UP:
                y, j = columns.parents[y], j - 1
            if move != LEFT:
                x, i, source = rows.parents[x], i - 1, source - 1
    return i, j, DIAGONAL, count
