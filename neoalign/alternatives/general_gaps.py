"""Alignment when a gap's score is any function of its length (thesis 2.2.3).

Each cell looks back along its whole row and column: time O(nm(n + m)), space O(nm). A gap never
directly follows another in the same sequence, so it always scores as its whole length.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neoalign.alternatives.states import NEVER
from neoalign.core.alignment import Path
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.tiles.ends import cigar_of
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP, Problem

_PREFERRED = DONE, LEFT, DIAGONAL, UP


def _fill(
    codes1: Array, codes2: Array, pairs: Array, gaps: Array, local: bool, meter: Meter
) -> Array:
    """`table[move, i, j]` is the best path that ends with the move; `DONE` is the empty path."""
    n, m = len(codes1), len(codes2)
    table = np.full((4, n + 1, m + 1), NEVER)
    table[DONE, : n * local + 1, : m * local + 1] = 0
    not_upwards = np.empty((n + 1, m + 1), np.int64)
    # across[j, k] scores a gap from column k to column j.
    across = sliding_window_view(np.r_[gaps[m:0:-1], np.full(m + 1, NEVER)], m + 1)[::-1]
    for i in range(n + 1):
        row = table[:, i]
        if i:
            row[DIAGONAL, 1:] = table[:, i - 1, :-1].max(0) + pairs[codes1[i - 1], codes2]
            row[UP] = (not_upwards[:i] + gaps[i:0:-1, np.newaxis]).max(0)
        row[LEFT] = (across + row[[DIAGONAL, UP, DONE]].max(0)).max(1).clip(NEVER)
        not_upwards[i] = row[[DIAGONAL, LEFT, DONE]].max(0)
        meter.advance(1)
    return table


def best_path(problem: Problem, pairs: Array, gaps: Array, meter: Meter) -> Path:
    """`gaps[k]` scores a gap of k letters, in the whole units of `pairs`."""
    codes1, codes2, local = problem.codes1, problem.codes2, problem.mode.local
    table = _fill(codes1, codes2, pairs, gaps, local, meter)
    i, j = end = (
        divmod(int(table.max(0).argmax()), len(codes2) + 1) if local else (len(codes1), len(codes2))
    )
    score = wanted = int(table[:, i, j].max())
    moves, last = bytearray(), None
    while (move := next(k for k in _PREFERRED if k != last and table[k, i, j] == wanted)) != DONE:
        if move == DIAGONAL:
            length, wanted, last = 1, wanted - int(pairs[codes1[i - 1], codes2[j - 1]]), None
        else:
            line = table[:, i, :j] if move == LEFT else table[:, :i, j]
            before = np.delete(line, move, 0).max(0)[::-1]
            length = 1 + int((before + gaps[1 : len(before) + 1] == wanted).argmax())
            wanted, last = wanted - int(gaps[length]), move
        moves += bytes([move]) * length
        i, j = i - length * (move != LEFT), j - length * (move != UP)
    cigar = cigar_of(np.frombuffer(moves, np.uint8), codes1[i:], codes2[j:], problem.units.same)
    return Path(score, i, end[0], j, end[1], cigar)
