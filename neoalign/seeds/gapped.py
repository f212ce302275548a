"""X-drop extension with gaps, and its traceback. It costs its length, times about X.

    work, scratch = take_workspace(scratch)
    found = gapped(sides, forwards_from(i, j), Reach(100, 80), Stop(drop, NO_LIMIT), work, runs)

The table (`xdrop_table`) holds bytes. A scheme too fine for that steers by rounded scores; the
score of a path is the true one all the same.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.core.runs import (
    DELETED,
    DIFFERENT,
    INSERTED,
    SAME,
    add_run,
    is_gap,
    run_length,
    run_operation,
)
from neoalign.seeds.extension import (
    CLASS_COUNT,
    LARGEST_DROP,
    Extension,
    Reach,
    Rounded,
    Sides,
    Start,
    advanced,
    query_code,
    subject_code,
)
from neoalign.seeds.xdrop_table import MOST_COLUMNS, Piece, Stop, Workspace, fill_piece, score_at
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_REDONE_ONE_IN = 16
"""The best cell of a piece that was cut off need not be on the best path. So the next piece starts
earlier, and does this share of the rows again."""


class _Move(NamedTuple):
    """A step of the traceback: one pair of letters, or a whole gap."""

    operation: int
    length: int
    score: int
    """Its true score, without a gap's opening."""


@inline
def _most_runs(query_length: int) -> int:
    """Every run of a path takes a letter of the query, but for the deletions between them."""
    return 2 * query_length + 1


def runs_needed(query_reach: int) -> int:
    """The size of `runs` for `gapped`: the path, and behind it the traceback of one piece."""
    return _most_runs(query_reach) + _most_runs(MOST_COLUMNS) + 1


@inline
def _ends_in_pair(sides: Sides, start: Start, work: Workspace, row: int, column: int) -> bool:
    """Whether a cell has its score from the diagonal."""
    if row == 0 or column == 0:
        return False
    subject_class = sides.rounded.classes[subject_code(sides, start, row - 1)]
    query_class = work.query_classes[unsigned(column)]
    pair = sides.rounded.pairs[unsigned(CLASS_COUNT * subject_class + query_class)]
    return score_at(work, row - 1, column - 1) + pair == score_at(work, row, column)


@inline
def _gap_into(rounded: Rounded, work: Workspace, row: int, column: int) -> tuple[int, int]:
    """The operation and the length of the shortest gap that gives a cell its score."""
    wanted = score_at(work, row, column) - rounded.opening
    for length in range(1, max(row, column) + 1):
        if score_at(work, row, column - length) + length * rounded.gap >= wanted:
            return INSERTED, length
        if score_at(work, row - length, column) + length * rounded.gap >= wanted:
            return DELETED, length
    return (DELETED, row) if row else (INSERTED, column)


@inline
def _move_into(sides: Sides, start: Start, work: Workspace, row: int, column: int) -> _Move:
    """The last move of the best path to a cell."""
    if _ends_in_pair(sides, start, work, row, column):
        subject_letter = subject_code(sides, start, row - 1)
        query_letter = query_code(sides, start, column - 1)
        operation = SAME if sides.same[subject_letter, query_letter] else DIFFERENT
        return _Move(operation, 1, int(sides.pairs[subject_letter, query_letter]))

    operation, length = _gap_into(sides.rounded, work, row, column)
    score = 0
    for back in range(1, length + 1):
        if operation == DELETED:
            score += sides.deletions[subject_code(sides, start, row - back)]
        else:
            score += sides.insertions[query_code(sides, start, column - back)]
    return _Move(operation, length, score)


@inline
def _traceback(sides: Sides, start: Start, piece: Piece, work: Workspace, runs: Array) -> Extension:
    """The path of a piece, less what the next will do again. `runs` gets it, the furthest first."""
    last_kept_row = piece.row
    if piece.is_cut_off:
        last_kept_row -= piece.row // _REDONE_ONE_IN
    row, column = piece.row, piece.column
    end_row, end_column = row, column
    score = count = 0
    while row or column:
        move = _move_into(sides, start, work, row, column)
        score += move.score
        if move.operation != INSERTED:
            row -= move.length
        if move.operation != DELETED:
            column -= move.length
        is_new_run = count == 0 or run_operation(runs[count - 1]) != move.operation
        if is_new_run and is_gap(move.operation):
            score += sides.opening
        count = add_run(runs, count, move.operation, move.length)
        if row >= last_kept_row:  # What has been traced so far is left to the next piece.
            end_row, end_column = row, column
            score = count = 0
    return Extension(score, end_row, end_column, count)


def gapped(
    sides: Sides, start: Start, reach: Reach, stop: Stop, work: Workspace, runs: Array
) -> Extension:
    """The best extension with gaps. `runs` gets its path, with the run nearest the start first.

    `runs` must have `runs_needed` items. Or it is empty: then there is no traceback, and the score
    is only as good as the rounded scheme.
    """
    scale = sides.rounded.scale
    drop = min(int(stop.drop * scale), LARGEST_DROP)
    score = subject_length = query_length = run_count = 0
    goes_on = reach.subject > 0 and reach.query > 0
    while goes_on:
        here = advanced(start, subject_length, query_length)
        reach_left = Reach(reach.subject - subject_length, reach.query - query_length)
        enough = int((stop.enough - score) * scale) + 1
        piece = fill_piece(sides, here, reach_left, Stop(drop, enough), work)
        if len(runs):
            traced = runs[run_count + _most_runs(piece.column) :]
            part = _traceback(sides, here, piece, work, traced)
            for k in range(part.run_count - 1, -1, -1):
                run = traced[k]
                run_count = add_run(runs, run_count, run_operation(run), run_length(run))
        else:
            part = Extension(int(piece.score / scale), piece.row, piece.column, 0)
        score += part.score
        subject_length += part.subject_length
        query_length += part.query_length
        goes_on = piece.is_cut_off and part.subject_length > 0
    return Extension(score, subject_length, query_length, run_count)
