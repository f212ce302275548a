"""Encoding a block: what it stores, from what its three prefix blocks do (thesis 2.4 and 4.3).

Block (r, c) is its left, diagonal and top prefix blocks plus one *new cell*, at its bottom right.
The left prefix lacks the last letter of factor c, the top one that of factor r, and the diagonal
one both. Input i of the block is input i of the left prefix, and input i - 1 of the other two.
Time O(t) for a border of t cells.
"""

from typing import NamedTuple

from neoalign.clz.table import BlockTable, border_size, dist_at
from neoalign.compiler.marks import inline
from neoalign.simd.lines import best_of_three


class Edges(NamedTuple):
    """The scores of the edges into a block's new cell: from the left, the diagonal and the top."""

    insertion: int
    substitution: int
    deletion: int


class Prefixes(NamedTuple):
    """Where the columns of a block's prefix blocks begin."""

    left: int
    diagonal: int
    top: int


@inline
def edge_scores(table: BlockTable, r: int, c: int) -> Edges:
    scores = table.scores
    letter1 = table.rows.letters[r]
    letter2 = table.columns.letters[c]
    substitution = scores.pairs[letter1, letter2]
    return Edges(scores.insertions[letter2], substitution, scores.deletions[letter1])


@inline
def prefix_columns(table: BlockTable, r: int, c: int) -> Prefixes:
    parent_r = table.rows.parents[r]
    parent_c = table.columns.parents[c]
    left = dist_at(table, r, parent_c)
    diagonal = dist_at(table, parent_r, parent_c)
    top = dist_at(table, parent_r, c)
    return Prefixes(left, diagonal, top)


@inline
def encode(table: BlockTable, r: int, c: int) -> None:
    """The new DIST column of block (r, c): the best path from each input to the new cell.

    new[i] = max(left[i] + insertion, diagonal[i - 1] + substitution, top[i - 1] + deletion)
    """
    dist = table.dist
    here = dist_at(table, r, c)
    last = border_size(table, r, c) - 1
    left, diagonal, top = prefix_columns(table, r, c)
    edges = edge_scores(table, r, c)
    if r and c:
        best_of_three(dist, here + 1, last - 1, dist, (left + 1, diagonal, top), edges)
    elif c:  # a block with an empty factor is a line, with one way along it
        for i in range(1, last):
            dist[here + i] = dist[left + i] + edges.insertion
    else:
        for i in range(1, last):
            dist[here + i] = dist[top + i - 1] + edges.deletion
    # The first input lies in the new cell's row, and the last in its column.
    dist[here] = dist[left] + edges.insertion if c else 0
    dist[here + last] = dist[top + last - 1] + edges.deletion if r else 0


@inline
def encode_e_paths(table: BlockTable, r: int, c: int) -> None:
    """E of block (r, c). A path from an input ends in the new cell, or in the left or top prefix.

    E[i] = max(left E[i], new DIST[i], top E[i - 1])
    """
    dist, e_paths = table.dist, table.e_paths
    here = dist_at(table, r, c)
    last = border_size(table, r, c) - 1
    left = dist_at(table, r, table.columns.parents[c])
    top = dist_at(table, table.rows.parents[r], c)
    if r and c:
        best_of_three(e_paths, here + 1, last - 1, dist, (left + 1, here + 1, top), (0, 0, 0))
    else:
        for i in range(1, last):
            in_prefix = e_paths[left + i] if c else e_paths[top + i - 1]
            e_paths[here + i] = max(dist[here + i], in_prefix)
    e_paths[here] = max(dist[here], e_paths[left]) if c else 0
    e_paths[here + last] = max(dist[here + last], e_paths[top + last - 1]) if r else 0


@inline
def encode_s_path(table: BlockTable, r: int, c: int) -> None:
    """S of block (r, c): Smith and Waterman's recurrence, over the prefix blocks."""
    s_paths = table.s_paths
    parent_r = table.rows.parents[r]
    parent_c = table.columns.parents[c]
    edges = edge_scores(table, r, c)
    left = s_paths[r, parent_c] + edges.insertion if c else 0
    diagonal = s_paths[parent_r, parent_c] + edges.substitution if r and c else 0
    top = s_paths[parent_r, c] + edges.deletion if r else 0
    s_paths[r, c] = max(0, left, diagonal, top)
