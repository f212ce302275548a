"""All best paths of a `StateTable`, their number, and the best local paths that share no pair.

A node is a cell and the move into it. Two paths differ if their moves do. A local path has no
stretch of score zero at either end.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from neoalign.alternatives.states import StateTable, step_scores
from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_columns, path_cells
from neoalign.tiles.ends import cigar_of
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP, Peak

Node = tuple[int, int, int]
_PREFERRED = LEFT, DIAGONAL, UP


def best_score(table: StateTable) -> int:
    if table.costs.local:
        return max(table.peaks).score
    return table.cell(len(table.costs.codes1), len(table.costs.codes2))[DONE]


def _ends(table: StateTable, score: int) -> Iterator[Node]:
    n, m = len(table.costs.codes1), len(table.costs.codes2)
    if n + m == 0 or (table.costs.local and score == 0):
        yield 0, 0, DONE
    elif not table.costs.local:
        yield from ((n, m, move) for move in _PREFERRED if table.cell(n, m)[move] == score)
    else:
        for index in [index for index, peak in enumerate(table.peaks) if peak.score == score]:
            for row, j, k in np.argwhere(table.block(index)[:, :, _PREFERRED] == score).tolist():
                yield index * table.height + row, j, _PREFERRED[k]


def _before(table: StateTable, node: Node, score: int) -> list[Node]:
    """The nodes that lead to `node` on a best path, in order of preference; `DONE` is a start."""
    i, j, move = node
    gain, opening = step_scores(table.costs, i, j, move)
    wanted, local = table.cell(i, j)[move] - int(gain), table.costs.local
    i, j = i - (move != LEFT), j - (move != UP)
    values = table.cell(i, j)
    if (local or i + j == 0) and wanted == opening:
        return [(i, j, DONE)]
    return [
        (i, j, last)
        for last in _PREFERRED
        if values[last] + opening * (last != move) == wanted
        and not (local and values[last] == score)
    ]


def best_paths(table: StateTable) -> Iterator[Path]:
    """Every best path, lazily, starting with the one that the tie-breaking contract picks."""
    score, costs = best_score(table), table.costs
    trail: list[Node] = []
    choices = [_ends(table, score)]
    while choices:
        node = next(choices[-1], None)
        if node is None:
            choices.pop()
            del trail[-1:]
        elif node[2] != DONE:
            trail.append(node)
            choices.append(iter(_before(table, node, score)))
        else:
            (start1, start2, _), (end1, end2, _) = node, trail[0] if trail else node
            moves = np.array([step[2] for step in trail], np.uint8)
            cigar = cigar_of(
                moves, costs.codes1[start1:], costs.codes2[start2:], table.problem.units.same
            )
            yield Path(score, start1, end1, start2, end2, cigar)


def count_paths(table: StateTable) -> int:
    """Each node on a best path is visited once, after all that it leads to."""
    score, total = best_score(table), 0
    ways = dict.fromkeys(_ends(table, score), 1)
    waiting = sorted((-i, -j, move) for i, j, move in ways)
    while waiting:
        i, j, move = heapq.heappop(waiting)
        count = ways.pop((-i, -j, move))
        if move == DONE:
            total += count
            continue
        for node in _before(table, (-i, -j, move), score):
            if node not in ways:
                heapq.heappush(waiting, (-node[0], -node[1], node[2]))
            ways[node] = ways.get(node, 0) + count
    return total


def disjoint_paths(table: StateTable) -> Iterator[Path]:
    """Local paths by falling score, each with no pair of an earlier one (Waterman and Eggert)."""
    while max(table.peaks, key=Peak.rank).score > 0:
        path = next(best_paths(table))
        yield path
        columns = cigar_columns(path.cigar)
        rows, across = path_cells(columns, path.start1, path.start2)
        paired = (columns == ord("=")) | (columns == ord("X"))
        table.ban(rows[paired], across[paired])
