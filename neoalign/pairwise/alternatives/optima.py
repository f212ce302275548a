"""All best paths of a `StateTable`, their number, and the best local paths that share no pair.

Two paths differ if their moves do. A local path has no stretch of score zero at either end.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_columns, path_cells
from neoalign.core.runs import DIFFERENT, SAME
from neoalign.pairwise.alternatives.states import StateTable, cell_before, step_scores
from neoalign.support.arrays import new_tuple
from neoalign.tiles.ends import cigar_of
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP

_PREFERRED = LEFT, DIAGONAL, UP
"""The order in which a traceback tries the moves: the tie rule of `align`."""


class Node(NamedTuple):
    """A cell and the move into it. With the move `DONE`, a path starts there."""

    i: int
    j: int
    move: int


def best_score(table: StateTable) -> int:
    if table.costs.local:
        return max(table.peaks).score
    return table.cell(len(table.costs.codes1), len(table.costs.codes2))[DONE]


def _ends(table: StateTable, score: int) -> Iterator[Node]:
    """The last nodes of the paths of the best score, in order of preference."""
    n, m = len(table.costs.codes1), len(table.costs.codes2)
    if n + m == 0 or (table.costs.local and score == 0):
        yield Node(0, 0, DONE)
    elif not table.costs.local:
        yield from (Node(n, m, move) for move in _PREFERRED if table.cell(n, m)[move] == score)
    else:
        best_blocks = [index for index, peak in enumerate(table.peaks) if peak.score == score]
        for index in best_blocks:
            is_best = table.block(index)[:, :, _PREFERRED] == score
            for row, j, k in np.argwhere(is_best).tolist():
                yield Node(index * table.height + row, j, _PREFERRED[k])


def _before(table: StateTable, node: Node, best: int) -> list[Node]:
    """The nodes that lead to `node` on a path of the `best` score, in order of preference."""
    i, j, move = node
    local = table.costs.local
    gain, opening = step_scores(table.costs, i, j, move)
    wanted = table.cell(i, j)[move] - int(gain)
    i, j = cell_before(i, j, move)
    may_start = local or i + j == 0
    if may_start and wanted == opening:
        return [Node(i, j, DONE)]
    scores = table.cell(i, j)
    nodes = []
    for last_move in _PREFERRED:
        score = scores[last_move]
        if local and score == best:  # a path ends there, and the rest would add nothing
            continue
        if last_move != move:
            score += opening
        if score == wanted:
            nodes.append(new_tuple(Node, (i, j, last_move)))
    return nodes


def _path(table: StateTable, score: int, start: Node, trail: list[Node]) -> Path:
    """`trail` has the nodes after the start, the last first."""
    end = trail[0] if trail else start
    moves = np.array([node.move for node in trail], np.uint8)
    codes1 = table.costs.codes1[start.i :]
    codes2 = table.costs.codes2[start.j :]
    cigar = cigar_of(moves, codes1, codes2, table.problem.units.same)
    return Path(score, start.i, end.i, start.j, end.j, cigar)


def best_paths(table: StateTable) -> Iterator[Path]:
    """Every best path, lazily, starting with the one that the tie-breaking contract picks.

    It searches depth first from the ends. `choices[k]` has the nodes still to try as `trail[k]`.
    """
    score = best_score(table)
    trail: list[Node] = []
    choices = [_ends(table, score)]
    while choices:
        node = next(choices[-1], None)
        if node is None:
            choices.pop()
            del trail[-1:]
        elif node.move == DONE:
            yield _path(table, score, node, trail)
        else:
            trail.append(node)
            choices.append(iter(_before(table, node, score)))


def _last_cell_first(node: Node) -> tuple[tuple[int, int], Node]:
    """An entry for a heap."""
    return (-node.i, -node.j), node


def count_paths(table: StateTable) -> int:
    """Each node on a best path is visited once, after all that it leads to."""
    score = best_score(table)
    ways_to_an_end = dict.fromkeys(_ends(table, score), 1)
    waiting = sorted(map(_last_cell_first, ways_to_an_end))
    total = 0
    while waiting:
        _, node = heapq.heappop(waiting)
        ways = ways_to_an_end.pop(node)
        if node.move == DONE:
            total += ways
            continue
        for earlier in _before(table, node, score):
            if earlier in ways_to_an_end:
                ways_to_an_end[earlier] += ways
            else:
                ways_to_an_end[earlier] = ways
                heapq.heappush(waiting, _last_cell_first(earlier))
    return total


def disjoint_paths(table: StateTable) -> Iterator[Path]:
    """Local paths by falling score, each with no pair of an earlier one (Waterman and Eggert)."""
    while best_score(table) > 0:
        path = next(best_paths(table))
        yield path
        operations = cigar_columns(path.cigar)
        rows, columns = path_cells(operations, path.start1, path.start2)
        paired = (operations == SAME) | (operations == DIFFERENT)
        table.ban(rows[paired], columns[paired])
