"""The best path in each band of a filled group, in the place of its anchors' extension.

It is taken if extension would come to it too: it runs through the band's strongest anchor, it never
falls by nearly X, and a short extension from near each of its ends stops just there. It then spends
the anchors beside it. All other anchors are left for extension.

The fill keeps only each cell's best score. A move is found again by its sum, and ties go as in
`routes.dp.walk`.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, add_run, is_gap
from neoalign.database.seeds.anchors import Anchor, Limits
from neoalign.database.seeds.hsps import Output, RunPath, Written, record_path
from neoalign.database.seeds.match_runs import Comparable, matches_before
from neoalign.database.similar.anchor_bands import Groups
from neoalign.database.similar.band_fill import (
    STEP_ROW_BYTES,
    Problem,
    Staircase,
    Table,
    fill_group,
    step_bytes,
    take_table,
)
from neoalign.routes.lanes.profile import COLUMNS, ZERO
from neoalign.seeds.extension import (
    Reach,
    Sides,
    backwards_from,
    forwards_from,
    query_code,
    subject_code,
)
from neoalign.seeds.xdrop_table import NO_LIMIT, Stop, Workspace, fill_piece, take_workspace
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

_MOST_FALL_PERCENT = 80
"""Of X. Extension measures a fall from its best cell, which may lie a little above the path."""


class Tracing(NamedTuple):
    sides: Sides
    codes: Comparable
    limits: Limits
    anchors: Array
    runs: Array
    output: Output
    """It has room for every path of a group."""


class _Lane(NamedTuple):
    """One lane of a filled table."""

    stairs: Staircase
    table: Table
    number: int
    first_letter: int
    """The position in the record of its first column."""
    record_start: int
    query_start: int
    """In `Sides`."""
    query_length: int


class _Cell(NamedTuple):
    i: int
    j: int
    """It lies after so many letters of the record, and of the query."""
    score: int


class _Move(NamedTuple):
    """A run of matches, one other pair, or a whole gap."""

    operation: int
    length: int
    origin: _Cell


@inline
def _score_at(lane: _Lane, i: int, j: int) -> int:
    """Of a cell; 0 if it is not in the band."""
    stairs = lane.stairs
    column = i - 1 - lane.first_letter
    step = column // COLUMNS
    row = j - 1 - (stairs.first_column + step * COLUMNS - stairs.width)
    if column < 0 or j < 1 or not 0 <= row < stairs.width + COLUMNS:
        return 0
    at = step * step_bytes(stairs.width) + row * STEP_ROW_BYTES + column % COLUMNS * VECTOR_BYTES
    base = lane.table.bases[unsigned(step * VECTOR_BYTES + lane.number)]
    return base + lane.table.cells[unsigned(at + lane.number)] - ZERO


@inline
def _first_best_cell(lane: _Lane) -> _Cell:
    stairs = lane.stairs
    found = lane.table.lanes[lane.number]
    for column in range(found.best_step * COLUMNS, stairs.step_count * COLUMNS):
        i = lane.first_letter + column + 1
        corner_row = stairs.first_column + column // COLUMNS * COLUMNS - stairs.width
        bottom = min(corner_row + stairs.width + COLUMNS, lane.query_length)
        for j in range(corner_row + 1, bottom + 1):
            if _score_at(lane, i, j) == found.best:
                return _Cell(i, j, found.best)
    return _Cell(0, 0, 0)


@inline
def _before(cell: _Cell, operation: int, length: int) -> tuple[int, int]:
    """Where a move into a cell comes from."""
    i = cell.i if operation == INSERTED else cell.i - length
    j = cell.j if operation == DELETED else cell.j - length
    return i, j


@inline
def _gaps_into(lane: _Lane, sides: Sides, cell: _Cell, operation: int) -> tuple[int, int]:
    """The lengths of the shortest and the longest gap that give a cell its score, or 0."""
    shortest = longest = 0
    length = 1
    while True:
        i, j = _before(cell, operation, length)
        without_opening = _score_at(lane, i, j) + length * sides.insertions[0]
        if without_opening < cell.score:  # nor can a longer one do, for it passes this cell
            return shortest, longest
        if without_opening + sides.opening == cell.score:
            shortest = shortest or length
            longest = length
        length += 1


@inline
def _gap_into(lane: _Lane, cell: _Cell, operation: int, length: int) -> _Move:
    i, j = _before(cell, operation, length)
    return _Move(operation, length, _Cell(i, j, _score_at(lane, i, j)))


@inline
def _back(cell: _Cell, matches: int, match: int) -> _Cell:
    return _Cell(cell.i - matches, cell.j - matches, cell.score - matches * match)


@inline
def _matches_into(lane: _Lane, tracing: Tracing, cell: _Cell) -> _Move:
    """The matches that lead to a cell, from the last place at which an insertion ties.

    No move beats a match. A gap that ties after one also ties before it, so the earliest tell.
    """
    codes = tracing.codes
    most = min(cell.i, cell.j, cell.score // codes.match)
    length = matches_before(codes, lane.record_start + cell.i, lane.query_start + cell.j, most)
    while length:
        _, gap = _gaps_into(lane, tracing.sides, _back(cell, length - 1, codes.match), INSERTED)
        if not gap:
            break
        length -= 1
    origin = _back(cell, length, codes.match)
    is_in_table = _score_at(lane, origin.i, origin.j) == origin.score
    return _Move(SAME, length if is_in_table else 0, origin)


@inline
def _move_into(lane: _Lane, tracing: Tracing, cell: _Cell) -> _Move:
    """A cell's last move, which has no length if the cell was saturated.

    The longest insertion comes first, then a pair, and then the shortest deletion.
    """
    sides = tracing.sides
    matches = _matches_into(lane, tracing, cell)
    if matches.length:
        return matches
    _, length = _gaps_into(lane, sides, cell, INSERTED)
    if length:
        return _gap_into(lane, cell, INSERTED, length)
    subject_letter = sides.subjects[unsigned(lane.record_start + cell.i - 1)]
    query_letter = sides.queries[unsigned(lane.query_start + cell.j - 1)]
    corner = _Cell(cell.i - 1, cell.j - 1, _score_at(lane, cell.i - 1, cell.j - 1))
    if corner.score + sides.pairs[subject_letter, query_letter] == cell.score:
        return _Move(SAME if sides.same[subject_letter, query_letter] else DIFFERENT, 1, corner)
    length, _ = _gaps_into(lane, sides, cell, DELETED)
    return _gap_into(lane, cell, DELETED, length)


@inline
def _cell_at_score(move: _Move, cell: _Cell, score: int, match: int) -> _Cell:
    """Of a move into a cell, that cell; or the first of its matches to end with this score."""
    return _back(cell, (cell.score - score) // match if move.length > 1 else 0, match)


@inline
def _ties_without_gaps(lane: _Lane, sides: Sides, start: _Cell, end: _Cell) -> bool:
    """Whether the diagonal joins two cells as well as their path does. Extension prefers it."""
    if end.i - start.i != end.j - start.j:
        return False
    diagonal = forwards_from(lane.record_start + start.i, lane.query_start + start.j)
    score = start.score
    for offset in range(end.i - start.i):
        subject_letter = subject_code(sides, diagonal, offset)
        score += sides.pairs[subject_letter, query_code(sides, diagonal, offset)]
    return score == end.score


def _extension_ends_at(
    tracing: Tracing, lane: _Lane, work: Workspace, inner: _Cell, end: _Cell, step: int
) -> bool:
    """Whether extension from a cell of the path goes to one of its ends, forwards or backwards."""
    i, j = lane.record_start + inner.i, lane.query_start + inner.j
    if step > 0:
        start = forwards_from(i, j)
        record_end = lane.table.lanes[lane.number].end
        reach = Reach(record_end - i, lane.query_length - inner.j)
    else:
        start = backwards_from(i, j)
        reach = Reach(inner.i, inner.j)
    stop = Stop(tracing.limits.final_drop, NO_LIMIT)
    piece = fill_piece(tracing.sides, start, reach, stop, work)
    wanted = abs(end.score - inner.score), abs(end.i - inner.i), abs(end.j - inner.j)
    return (piece.score, piece.row, piece.column) == wanted and not piece.is_cut_off


@inline
def _traceback(tracing: Tracing, lane: _Lane, anchor: Anchor, work: Workspace) -> RunPath:
    """The lane's best path. It has no runs unless extension from the anchor would find it too."""
    drop = tracing.limits.final_drop
    anchor_i = anchor.subject_position - lane.record_start
    anchor_j = anchor.query_position - lane.query_start
    end = _first_best_cell(lane)
    # The start is tried from X higher, past any tie for it. The end has none, and takes half.
    before_end = end.score - drop // 2

    cell = near_start = near_end = end
    lowest_ahead = end.score
    deepest_fall = count = 0
    meets_anchor = has_gaps = False
    while cell.score > 0:
        move = _move_into(lane, tracing, cell)
        if not move.length:
            break
        count = add_run(tracing.runs, count, move.operation, move.length)
        has_gaps |= is_gap(move.operation)
        origin = move.origin
        is_ahead_of_anchor = cell.i - anchor_i == cell.j - anchor_j >= 0
        meets_anchor |= is_ahead_of_anchor and origin.i <= anchor_i and origin.j <= anchor_j
        if origin.score < drop <= cell.score:
            near_start = _cell_at_score(move, cell, drop, tracing.codes.match)
        if origin.score < before_end <= lowest_ahead:
            near_end = _cell_at_score(move, cell, before_end, tracing.codes.match)
        cell = origin
        lowest_ahead = min(lowest_ahead, cell.score)
        deepest_fall = max(deepest_fall, cell.score - lowest_ahead)

    is_taken = (
        cell.score == 0
        and end.score >= drop
        and meets_anchor
        and not (has_gaps and _ties_without_gaps(lane, tracing.sides, cell, end))
        and 100 * deepest_fall <= _MOST_FALL_PERCENT * drop
        and _extension_ends_at(tracing, lane, work, near_start, cell, -1)
        and _extension_ends_at(tracing, lane, work, near_end, end, 1)
    )
    return RunPath(
        score=end.score,
        subject_start=lane.record_start + cell.i,
        subject_end=lane.record_start + end.i,
        query_start=lane.query_start + cell.j,
        query_end=lane.query_start + end.j,
        run_count=count if is_taken else 0,
    )


def trace_group(
    problem: Problem, groups: Groups, number: int, tracing: Tracing, scratch: Array
) -> Written:
    """Fill one of the groups, and write the paths that are taken."""
    group = groups.table[number]
    work, scratch = take_workspace(scratch)
    stairs, table = take_table(problem, groups, group, True, scratch)
    fill_group(problem.query, stairs, table, 0)
    written = Written(0, 0, 0)
    query_start = tracing.limits.query_starts[group.query]
    query_length = len(problem.query.rows)
    for place in range(group.count):
        placed = table.lanes[place]
        first_letter = stairs.first_column + placed.origin - placed.start
        lane = _Lane(stairs, table, place, first_letter, placed.start, query_start, query_length)
        origin = problem.bands[groups.members[group.first + place]].strongest
        path = _traceback(tracing, lane, tracing.anchors[origin], work)
        if path.run_count:
            written = record_path(
                tracing.limits, tracing.anchors, origin, path, tracing.runs, tracing.output, written
            )
    return written
