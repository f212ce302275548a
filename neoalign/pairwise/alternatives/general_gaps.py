"""Alignment when a gap's score is any function of its length (thesis 2.2.3).

Each cell looks back along its whole row and column: time O(nm(n + m)), space O(nm). A gap never
directly follows another in the same sequence, so it always scores as its whole length.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neoalign.core.alignment import Path
from neoalign.pairwise.alternatives.states import MOVES, NEVER, cell_before
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.tiles.ends import cigar_of
from neoalign.tiles.problem import DIAGONAL, DONE, LEFT, UP, Problem

_PREFERRED = DONE, LEFT, DIAGONAL, UP
"""The order in which a traceback tries the moves: the tie rule of `align`."""


def _gaps_between_columns(gaps: Array, m: int) -> Array:
    """`[j, k]` scores a gap from column k to column j, or is `NEVER` unless k is before j.

    Each row is the one above, moved along by one, so all are views of one array.
    """
    longest_first = np.r_[gaps[m:0:-1], np.full(m + 1, NEVER)]
    return sliding_window_view(longest_first, m + 1)[::-1]


def _fill(
    codes1: Array, codes2: Array, pairs: Array, gaps: Array, local: bool, meter: Meter
) -> Array:
    """`table[move, i, j]` is the best path that ends with the move; `DONE` is the empty path."""
    n, m = len(codes1), len(codes2)
    table = np.full((MOVES, n + 1, m + 1), NEVER)
    if local:
        table[DONE] = 0
    else:
        table[DONE, 0, 0] = 0
    # The best path to each cell that a gap in seq2 may follow.
    not_upwards = np.empty((n + 1, m + 1), np.int64)
    row_gaps = _gaps_between_columns(gaps, m)
    for i in range(n + 1):
        row = table[:, i]
        if i:
            best_above = table[:, i - 1].max(axis=0)
            row[DIAGONAL, 1:] = best_above[:-1] + pairs[codes1[i - 1], codes2]
            gaps_from_above = gaps[i:0:-1, np.newaxis]
            row[UP] = (not_upwards[:i] + gaps_from_above).max(axis=0)
        not_leftwards = row[[DIAGONAL, UP, DONE]].max(axis=0)
        row[LEFT] = (not_leftwards + row_gaps).max(axis=1).clip(NEVER)
        not_upwards[i] = row[[DIAGONAL, LEFT, DONE]].max(axis=0)
        meter.advance(1)
    return table


def _gap_length(line: Array, move: int, gaps: Array, score: int) -> int:
    """The length of the shortest gap that gives a cell its score.

    `line[move, k]` is the cell's row or column of the table, up to the cell itself.
    """
    by_other_moves = np.delete(line, move, axis=0).max(axis=0)
    nearest_first = by_other_moves[::-1]
    fits = nearest_first + gaps[1 : len(nearest_first) + 1] == score
    return 1 + int(fits.argmax())


def best_path(problem: Problem, pairs: Array, gaps: Array, meter: Meter) -> Path:
    """`gaps[k]` scores a gap of k letters, in the whole units of `pairs`."""
    codes1, codes2 = problem.codes1, problem.codes2
    table = _fill(codes1, codes2, pairs, gaps, problem.mode.local, meter)
    end1, end2 = len(codes1), len(codes2)
    if problem.mode.local:
        first_best_cell = int(table.max(axis=0).argmax())
        end1, end2 = divmod(first_best_cell, len(codes2) + 1)
    score = int(table[:, end1, end2].max())

    # The traceback. `wanted` is the score of the path up to the cell (i, j).
    i, j = end1, end2
    wanted = score
    moves = bytearray()
    following_gap = None
    while True:
        move = next(k for k in _PREFERRED if k != following_gap and table[k, i, j] == wanted)
        if move == DONE:
            break
        if move == DIAGONAL:
            length = 1
            wanted -= int(pairs[codes1[i - 1], codes2[j - 1]])
            following_gap = None
        else:
            line = table[:, i, :j] if move == LEFT else table[:, :i, j]
            length = _gap_length(line, move, gaps, wanted)
            wanted -= int(gaps[length])
            following_gap = move
        moves += bytes([move]) * length
        i, j = cell_before(i, j, move, length)
    cigar = cigar_of(np.frombuffer(moves, np.uint8), codes1[i:], codes2[j:], problem.units.same)
    return Path(score, i, end1, j, end2, cigar)
