"""The table of a gapped X-drop extension, filled a row at a time in vectors of bytes.

A row stands for a letter of the subject, and a column for one of the query. A cell is *live* while
it is no more than X below the best score so far. Only the live stretch of each row is kept, and a
byte holds a cell's score relative to that best. The table has a fixed size, so a long extension is
a series of *pieces*, each of which starts near the best cell of the one before.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.seeds.extension import (
    CLASS_COUNT,
    DEAD,
    FENCE,
    LARGEST_BYTE,
    LARGEST_PAIR,
    Reach,
    Rounded,
    Sides,
    Start,
    query_code,
    subject_code,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.simd.vector import (
    add_saturating,
    fading_maximum,
    lane_count,
    largest,
    last_lane,
    leading_zeros,
    load,
    look_up,
    lowest_bit,
    maximum,
    shift_in,
    sign_mask,
    splat,
    store,
)
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

NO_LIMIT = 1 << 60

_BEST_BYTE = LARGEST_BYTE - LARGEST_PAIR
"""The byte that stands for the best score so far. One more pair cannot overflow it."""
_PIECE_SIDE = 2048
"""A piece ends at so many rows or columns."""
_PIECE_CELLS = 1 << 20
"""It also ends at so many live cells."""
_ROW_OVERHANG = 512
"""A row runs past the live cells of the one above by less than this: a gap of X, and 3 vectors."""
MOST_COLUMNS = _PIECE_SIDE + _ROW_OVERHANG
_MOST_ROWS = _PIECE_SIDE + 1
_MOST_CELLS = _PIECE_CELLS + _ROW_OVERHANG * _MOST_ROWS + MOST_COLUMNS
"""The live cells, each row's overhang, and the row that goes over the limit."""
_HIGHEST_BIT = 63


class _Row(Struct):
    origin: int
    """Where its column 0 would be in `cells`."""
    first: int
    last: int
    """Its first and last live columns. `last` is -1 if there are none."""
    bias: int
    """What turns its bytes into scores."""


class Workspace(NamedTuple):
    """The table of one piece."""

    query_classes: Array
    """The class of the query's letter in each column."""
    deletions: Array
    """For each column of the latest row, the best score of a path that ends in a deletion."""
    rows: Array
    cells: Array


WORKSPACE_BYTES = 2 * MOST_COLUMNS + _MOST_ROWS * _Row.dtype.itemsize + _MOST_CELLS


@inline
def take_workspace(scratch: Array) -> tuple[Workspace, Array]:
    """A workspace, which takes `WORKSPACE_BYTES`, and the rest of the scratch."""
    query_classes, scratch = take(scratch, np.int8, MOST_COLUMNS)
    deletions, scratch = take(scratch, np.int8, MOST_COLUMNS)
    rows, scratch = take(scratch, _Row, _MOST_ROWS)
    cells, scratch = take(scratch, np.int8, _MOST_CELLS)
    return Workspace(query_classes, deletions, rows, cells), scratch


class Stop(NamedTuple):
    """When a gapped extension stops, short of its reach."""

    drop: int
    """X: how far the score may fall below its best."""
    enough: int
    """A score that settles the caller's question, or `NO_LIMIT`."""


class Piece(NamedTuple):
    """The best cell of a piece, and its rounded score."""

    score: int
    row: int
    column: int
    is_cut_off: bool
    """Whether the table was full while cells were still live."""


class _FilledRow(NamedTuple):
    end: int
    """Where the next row may start in `cells`."""
    gain: int
    """By how much its best cell beats the best of all earlier rows, or 0."""
    best_column: int


@inline
def score_at(work: Workspace, row: int, column: int) -> int:
    """The rounded score of a cell, or `-NO_LIMIT` if it is not live."""
    if row < 0:
        return -NO_LIMIT
    stored = work.rows[unsigned(row)]
    if not stored.first <= column <= stored.last:
        return -NO_LIMIT
    cell = work.cells[unsigned(stored.origin + column)]
    return -NO_LIMIT if cell == DEAD else cell + stored.bias


@inline
def _fill_top_row(rounded: Rounded, work: Workspace, drop: int) -> _FilledRow:
    """Row 0 is one insertion, as long as X allows, with a dead cell before it and more after."""
    cells = work.cells
    lanes = lane_count(cells)
    last = max(0, (drop + rounded.opening) // -rounded.gap)
    end = last + 2 + lanes
    for column in range(0, end, lanes):
        store(cells, column, splat(cells, DEAD))
        store(work.deletions, column, splat(cells, DEAD))

    origin = 1
    cells[origin] = _BEST_BYTE
    for column in range(1, last + 1):
        cells[unsigned(origin + column)] = _BEST_BYTE + rounded.opening + column * rounded.gap
    top = work.rows[0]
    top.origin = origin
    top.first = 0
    top.last = last
    top.bias = -_BEST_BYTE
    return _FilledRow(end, 0, 0)


@inline
def _fill_row(
    rounded: Rounded, work: Workspace, row: int, subject_class: int, previous: _FilledRow, drop: int
) -> _FilledRow:
    """Gotoh's recurrence, from the first live column above for as long as a cell can be live."""
    cells = work.cells
    lanes = lane_count(cells)
    above = work.rows[unsigned(row - 1)]
    origin_above = above.origin
    last_reached = above.last + 1  # Further right, a cell can only be reached by an insertion.
    origin = previous.end - above.first
    pair_row = CLASS_COUNT * subject_class
    new_gap = rounded.opening + rounded.gap
    least_live = _BEST_BYTE - drop
    dead = splat(cells, DEAD)
    rebase = splat(cells, -previous.gain)  # The row above is relative to an older best score.

    first_live, last_live = NO_LIMIT, -1
    best, best_column = _BEST_BYTE, 0
    carried_insertion = DEAD
    column = above.first
    while column <= last_reached or carried_insertion >= least_live:
        score = deletion = dead
        if column <= last_reached:
            opened = add_saturating(load(cells, origin_above + column), splat(cells, new_gap))
            extended = add_saturating(load(work.deletions, column), splat(cells, rounded.gap))
            deletion = add_saturating(maximum(opened, extended), rebase)
            pairs = look_up(rounded.pairs, pair_row, load(work.query_classes, column))
            diagonal = add_saturating(load(cells, origin_above + column - 1), rebase)
            score = maximum(add_saturating(diagonal, pairs), deletion)
            if score >= splat(cells, best + 1):
                best = largest(score)
                best_column = column + lowest_bit(score == splat(cells, best))

        opened = add_saturating(score, splat(cells, new_gap))
        insertion = fading_maximum(shift_in(opened, carried_insertion), rounded.gap)
        carried_insertion = max(last_lane(insertion) + rounded.gap, last_lane(opened))
        score = maximum(score, insertion)

        dropped = sign_mask(add_saturating(score, splat(cells, -least_live)))
        store(cells, origin + column, score ^ ((score ^ dead) & dropped))  # Dead where dropped.
        store(work.deletions, column, deletion)
        live = score >= splat(cells, least_live)
        if live:
            first_live = min(first_live, column + lowest_bit(live))
            last_live = column + _HIGHEST_BIT - leading_zeros(live)
        column += lanes

    # The next row reads up to a vector further.
    store(cells, origin + column, dead)
    store(work.deletions, column, dead)
    stored = work.rows[unsigned(row)]
    stored.origin = origin
    stored.first = first_live
    stored.last = last_live
    return _FilledRow(origin + column + lanes, best - _BEST_BYTE, best_column)


@inline
def _classify_query(
    sides: Sides, start: Start, reach: Reach, work: Workspace, known: int, last_live: int
) -> int:
    """Make `query_classes` known as far as the next row reads it; returns up to which column."""
    lanes = lane_count(work.cells)
    while known < last_live + 1 + lanes:
        for offset in range(known, known + lanes):
            work.query_classes[unsigned(offset + 1)] = (
                sides.rounded.classes[query_code(sides, start, offset)]
                if offset < reach.query
                else FENCE
            )
        known += lanes
    return known


def fill_piece(sides: Sides, start: Start, reach: Reach, stop: Stop, work: Workspace) -> Piece:
    """Fill rows until none is live, or the table is full. `stop` is in rounded scores."""
    rounded = sides.rounded
    filled = _fill_top_row(rounded, work, stop.drop)
    last_live = work.rows[0].last
    work.query_classes[0] = FENCE
    known_columns = live_cells = 0
    best = best_row = best_column = 0
    for row in range(1, min(reach.subject, _PIECE_SIDE) + 1):
        known_columns = _classify_query(sides, start, reach, work, known_columns, last_live)
        subject_class = rounded.classes[subject_code(sides, start, row - 1)]
        filled = _fill_row(rounded, work, row, subject_class, filled, stop.drop)
        stored = work.rows[unsigned(row)]
        stored.bias = best - _BEST_BYTE
        if filled.gain:
            best += filled.gain
            best_row, best_column = row, filled.best_column

        last_live = stored.last
        if last_live < 0 or best >= stop.enough or stored.first >= reach.query:
            return Piece(best, best_row, best_column, False)
        live_cells += last_live - stored.first
        if live_cells > _PIECE_CELLS or last_live >= _PIECE_SIDE:
            return Piece(best, best_row, best_column, True)
    return Piece(best, best_row, best_column, reach.subject > _PIECE_SIDE)
