"""The kernel of the `table` route: from two texts to a CIGAR, with the whole table's flags kept.

It encodes the texts, fills the table in strips, finds the path's end and traces it back. The steps
are those of `tiles.solve`, so the paths are the same.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.modes import Mode
from neoalign.routes.dp.peaks import NO_ROW
from neoalign.routes.dp.striped import fill_striped
from neoalign.routes.dp.stripes import LaneScheme, ceiling
from neoalign.routes.dp.walk import plane_count, walk
from neoalign.routes.encoding import UNKNOWN, translate
from neoalign.routes.pair_kernels import GIVES_WAY, SOLVED, Call, Outcome, unsolved
from neoalign.simd.scratch import take
from neoalign.simd.vector import lane_count
from neoalign.support.arrays import Array
from neoalign.tiles.borders import start_border
from neoalign.tiles.ends import edge_peak, finish_path, global_end, repeat_move, write_cigar
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, GAP, LEFT, UP, Floor, Peak, Position, Tile

_CACHE_LINE = 64
_SCORE_BYTES = 8


class TableSetup(NamedTuple):
    """What the kernel needs to know of the request. None as a field selects other machine code."""

    code_table: Array
    scheme: LaneScheme
    strip_height: int
    deletions: Array
    insertions: Array
    same: Array
    mode: Mode
    flag_type: Array | None
    """As `Lanes.flag_type`, or None for scores alone."""
    local: int | None
    """None unless the mode is local."""


class _Table(NamedTuple):
    """The arrays that have an item for each row or column: see `tiles.problem`."""

    codes1: Array
    codes2: Array
    floor1: Array
    floor2: Array
    left: Array
    """Column 0, from the corner on. The fill turns it into the last column."""
    top: Array
    """Row 0, likewise."""


def linear_bytes(n: int, m: int) -> int:
    """Exactly what the kernel takes for its `_Table` and its moves."""
    codes = n + m
    moves = n + m
    border_cells = (n + 1) + (m + 1)
    floors = border_cells * _SCORE_BYTES
    borders = border_cells * 2 * _SCORE_BYTES
    return codes + moves + floors + borders


@inline
def flag_offset(strips: int, strip_bytes: int) -> int:
    """Where flags begin that follow so many full strips'. Each strip's start on a cache line."""
    return strips * ceiling(strip_bytes, _CACHE_LINE) * _CACHE_LINE


@inline
def _strip_bytes(setup: TableSetup, flag_type: Array, height: int, m: int) -> int:
    """The size of the flags of a strip of this height."""
    depth = ceiling(height, lane_count(setup.scheme.pairs))
    return (m + 1) * depth * plane_count(setup.mode.local) * flag_type.itemsize


@inline
def _flag_bytes(setup: TableSetup, flag_type: Array | None, n: int, m: int) -> int:
    """The size of all strips' flags."""
    if flag_type is None:
        return 0
    full_strips, other_rows = divmod(n, setup.strip_height)
    offset = flag_offset(full_strips, _strip_bytes(setup, flag_type, setup.strip_height, m))
    return offset + _strip_bytes(setup, flag_type, other_rows, m)


@inline
def _take_strip_flags(
    flags: Array, setup: TableSetup, flag_type: Array, table: _Table, strip: int
) -> tuple[Array, Array]:
    """`take` for one strip's part of the bytes `flags`, in the shape that the fill wants."""
    n, m = len(table.codes1), len(table.codes2)
    height = min(setup.strip_height, n - strip * setup.strip_height)
    depth = ceiling(height, lane_count(setup.scheme.pairs))
    start = flag_offset(strip, _strip_bytes(setup, flag_type, setup.strip_height, m))
    return take(flags[start:], flag_type, (m + 1, depth, plane_count(setup.mode.local)))


@inline
def _take_table(n: int, m: int, scratch: Array) -> tuple[_Table, Array]:
    """The arrays, not yet filled in, and the rest of the scratch."""
    floor1, scratch = take(scratch, np.int64, n + 1)
    floor2, scratch = take(scratch, np.int64, m + 1)
    left, scratch = take(scratch, np.int64, (n + 1, 2))
    top, scratch = take(scratch, np.int64, (m + 1, 2))
    codes1, scratch = take(scratch, np.uint8, n)
    codes2, scratch = take(scratch, np.uint8, m)
    return _Table(codes1, codes2, floor1, floor2, left, top), scratch


@inline
def _lay_floor(floor: Array, codes: Array, gaps: Array) -> None:
    level = 0
    floor[0] = level
    for k in range(len(codes)):
        level -= gaps[codes[k]]
        floor[k + 1] = level


@inline
def _start_table(table: _Table, setup: TableSetup) -> None:
    """Set the floors, and the boundary conditions of the mode."""
    mode, opening = setup.mode, setup.scheme.opening
    _lay_floor(table.floor1, table.codes1, setup.deletions)
    _lay_floor(table.floor2, table.codes2, setup.insertions)
    start_border(table.left, table.floor1, mode.local or mode.start1, opening)
    start_border(table.top, table.floor2, mode.local or mode.start2, opening)


@inline
def _fill(
    table: _Table,
    setup: TableSetup,
    flag_type: Array | None,
    local: int | None,
    flags: Array,
    scratch: Array,
) -> Peak:
    """Fill the table, a strip at a time; returns the best score and the cell to trace back from."""
    left, top = table.left, table.top
    n, m = len(table.codes1), len(table.codes2)
    best = Peak(0, 0, 0)
    if local is not None:
        best = edge_peak(top, left, table.floor1, table.floor2)

    strips = ceiling(n, setup.strip_height) if m else 0
    for strip in range(strips):
        first = strip * setup.strip_height
        last = min(first + setup.strip_height, n)
        # The strip above left the right border's cell where this strip's corner belongs.
        left[first, BEST] = top[0, BEST]
        top[0, BEST] = left[last, BEST]
        top[0, GAP] = left[last, GAP]
        tile = Tile(table.codes1[first:last], table.codes2, top[1:], left[first : last + 1])
        wanted = max(best.score, 1)
        floor = None if local is None else Floor(table.floor1[first:], table.floor2, wanted)
        if flag_type is None:
            found = fill_striped(setup.scheme, tile, floor, None, scratch)
        else:
            strip_flags, _ = _take_strip_flags(flags, setup, flag_type, table, strip)
            found = fill_striped(setup.scheme, tile, floor, strip_flags, scratch)
        if found.i != NO_ROW and (found.score > best.score or first + found.i < best.i):
            best = Peak(found.score, first + found.i, found.j)

    if local is not None:
        return best
    if strips == 0:  # the table is one line, whose far end begins the other border
        last_in_column = left[n, BEST]
        left[0, BEST] = top[m, BEST]
        top[0, BEST] = last_in_column
    return global_end(top, left, table.floor1, table.floor2, setup.mode)


@inline
def _trace_back(
    table: _Table,
    setup: TableSetup,
    flag_type: Array,
    flags: Array,
    position: Position,
    moves: Array,
) -> Position:
    """Go back through the strips from `position` to the path's start, appending to `moves`."""
    opening = setup.scheme.opening
    while position.i > 0 and position.j > 0 and position.move != DONE:
        strip = (position.i - 1) // setup.strip_height
        first = strip * setup.strip_height
        strip_flags, _ = _take_strip_flags(flags, setup, flag_type, table, strip)
        entry = Position(position.i - first, position.j, position.move, position.length)
        stop = walk(strip_flags, opening != 0, entry, moves)
        position = Position(first + stop.i, stop.j, stop.move, stop.length)
    return finish_path(position, table.floor1, table.floor2, opening, setup.mode.local, moves)


@inline
def _solve(
    text1: Array,
    text2: Array,
    setup: TableSetup,
    flag_type: Array | None,
    local: int | None,
    cigar: Array,
    scratch: Array,
) -> Outcome:
    n, m = len(text1), len(text2)
    table, scratch = _take_table(n, m, scratch)
    moves, scratch = take(scratch, np.uint8, n + m)
    flags, scratch = take(scratch, np.uint8, _flag_bytes(setup, flag_type, n, m))
    highest_code1 = translate(text1, setup.code_table, table.codes1)
    highest_code2 = translate(text2, setup.code_table, table.codes2)
    if max(highest_code1, highest_code2) == UNKNOWN:
        return unsolved(GIVES_WAY)

    _start_table(table, setup)
    end = _fill(table, setup, flag_type, local, flags, scratch)
    end1, end2 = (end.i, end.j) if setup.mode.local else (n, m)
    if flag_type is None:
        return Outcome(SOLVED, end.score, 0, end1, 0, end2, 0)

    free_gap = end1 - end.i + end2 - end.j
    repeat_move(UP if end.i < end1 else LEFT, free_gap, moves, 0)
    position = Position(end.i, end.j, DIAGONAL, free_gap)
    start = _trace_back(table, setup, flag_type, flags, position, moves)
    codes1 = table.codes1[start.i :]
    codes2 = table.codes2[start.j :]
    cigar_size = write_cigar(moves[: start.length], codes1, codes2, setup.same, cigar)
    return Outcome(SOLVED, end.score, start.i, end1, start.j, end2, cigar_size)


@inline
def solve_whole_table(
    text1: Array, text2: Array, setup: TableSetup, _call: Call, cigar: Array, scratch: Array
) -> Outcome:
    """As `one_call.for_each_pair` wants it."""
    # The compiler drops the dead side of `is None` only for a parameter, and not for a field.
    return _solve(text1, text2, setup, setup.flag_type, setup.local, cigar, scratch)
