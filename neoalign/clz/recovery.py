"""Recovering a path from the block table (thesis 2.4.3).

Every cell is the corner of a prefix of the block that it lies in. That prefix's DIST column and
the block's input border give the input from which the best path comes, and the columns of ever
shorter prefixes give its moves. Directions are derived where needed and not stored, at a cost of
O(t^2) for each of the few blocks on the path.
"""

from neoalign.clz.encoding import edge_scores, encode, prefix_columns
from neoalign.clz.table import BlockTable, border_at, border_size, dist_at, in_scratch
from neoalign.compiler.marks import inline
from neoalign.simd.lines import best_sum, find_sum
from neoalign.support.arrays import Array
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP, Position


@inline
def _dist_move(table: BlockTable, x: int, y: int, source: int) -> int:
    """The last move of the best path from input `source` to the corner of block (x, y)."""
    dist = table.dist
    last = border_size(table, x, y) - 1
    prefixes = prefix_columns(table, x, y)
    edges = edge_scores(table, x, y)
    score = dist[dist_at(table, x, y) + source]
    if source < last and dist[prefixes.left + source] + edges.insertion == score:
        return LEFT
    if 0 < source < last and dist[prefixes.diagonal + source - 1] + edges.substitution == score:
        return DIAGONAL
    return UP


@inline
def _s_path_move(table: BlockTable, x: int, y: int) -> int:
    """The last move of the S-path of block (x, y)."""
    parent_x = table.rows.parents[x]
    parent_y = table.columns.parents[y]
    edges = edge_scores(table, x, y)
    score = table.s_paths[x, y]
    if score == 0:
        return DONE
    if table.s_paths[x, parent_y] + edges.insertion == score:
        return LEFT
    if table.s_paths[parent_x, parent_y] + edges.substitution == score:
        return DIAGONAL
    return UP


@inline
def _cross_block(table: BlockTable, r: int, c: int, position: Position, moves: Array) -> Position:
    """Trace back from a cell of block (r, c) to its input border, or to a local start."""
    rows, columns = table.rows, table.columns
    i, j, count = position.i, position.j, position.length
    # The cell is the corner of the prefix block (x, y).
    x = rows.prefixes[i]
    y = columns.prefixes[j]
    if in_scratch(table, x):  # later rows have overwritten its columns
        encode(table, x, 0)
        for place in range(columns.starts[c] + 1, j + 1):
            encode(table, x, columns.prefixes[place])

    rows_below = rows.starts[r + 1] - i
    inputs = border_at(table, r, c) + rows_below
    column = dist_at(table, x, y)
    score = best_sum(table.borders, inputs, table.dist, column, border_size(table, x, y))
    source = find_sum(table.borders, inputs, table.dist, column, score)
    starts_inside = table.local and table.s_paths[x, y] >= score

    while x and y:
        move = _s_path_move(table, x, y) if starts_inside else _dist_move(table, x, y, source)
        if move == DONE:
            return Position(i, j, DONE, count)
        moves[count] = move
        count += 1
        if move != UP:
            y = columns.parents[y]
            j -= 1
        if move != LEFT:
            x = rows.parents[x]
            i -= 1
            source -= 1
    return Position(i, j, DIAGONAL, count)  # gaps are linear, so the last move does not matter


@inline
def recover(table: BlockTable, top: int, position: Position, moves: Array) -> Position:
    """Trace back to row `top`, column 0 or a local start, as `routes.dp.walk` does."""
    r = len(table.rows.parents) - 1
    c = len(table.columns.parents) - 1
    while position.i > top and position.j > 0 and position.move != DONE:
        while table.rows.starts[r] >= position.i:
            r -= 1
        while table.columns.starts[c] >= position.j:
            c -= 1
        position = _cross_block(table, r, c, position, moves)
    return position
