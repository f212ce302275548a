"""The kernel of the `table` route: from two texts to a CIGAR, with no step through Python.

It encodes the texts, fills the table (`dp.whole_fill`), and traces the path back. The steps are
those of `tiles.solve`, so the paths are the same.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.routes.dp.whole_fill import Strips, Table, fill_table, take_paths, walk_back
from neoalign.routes.encoding import UNKNOWN, translate
from neoalign.routes.pair_kernels import GIVES_WAY, SOLVED, Call, Outcome, unsolved
from neoalign.simd.lines import unsigned
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array
from neoalign.tiles.borders import start_border
from neoalign.tiles.ends import finish_path, repeat_move, write_cigar
from neoalign.tiles.problem import DIAGONAL, LEFT, UP, Position

_SCORE_BYTES = 8


class TableSetup(NamedTuple):
    """What the kernel needs to know of the request. None as a field selects other machine code."""

    code_table: Array
    strips: Strips
    deletions: Array
    insertions: Array
    same: Array
    flag_type: Array | None
    """As `Lanes.flag_type`, or None for scores alone."""
    local: int | None
    """None unless the mode is local."""


def linear_bytes(n: int, m: int) -> int:
    """Exactly what the kernel takes for its `Table` and its moves."""
    codes = n + m
    moves = n + m
    border_cells = (n + 1) + (m + 1)
    floors = border_cells * _SCORE_BYTES
    borders = border_cells * 2 * _SCORE_BYTES
    return codes + moves + floors + borders


@inline
def _take_table(n: int, m: int, scratch: Array) -> tuple[Table, Array]:
    """The arrays, not yet filled in, and the rest of the scratch."""
    floor1, scratch = take(scratch, np.int64, n + 1)
    floor2, scratch = take(scratch, np.int64, m + 1)
    left, scratch = take(scratch, np.int64, (n + 1, 2))
    top, scratch = take(scratch, np.int64, (m + 1, 2))
    codes1, scratch = take(scratch, np.uint8, n)
    codes2, scratch = take(scratch, np.uint8, m)
    return Table(codes1, codes2, floor1, floor2, left, top), scratch


@inline
def _lay_floor(floor: Array, codes: Array, gaps: Array) -> None:
    level = 0
    floor[0] = level
    for k in range(len(codes)):
        level -= gaps[codes[unsigned(k)]]
        floor[unsigned(k + 1)] = level


@inline
def _start_table(table: Table, setup: TableSetup) -> None:
    """Set the floors, and the boundary conditions of the mode."""
    mode, scheme = setup.strips.mode, setup.strips.schemes.wide
    _lay_floor(table.floor1, table.codes1, setup.deletions)
    _lay_floor(table.floor2, table.codes2, setup.insertions)
    start_border(
        table.left, table.floor1, mode.local or mode.start1, scheme.opening, scheme.rewards_gaps
    )
    start_border(
        table.top, table.floor2, mode.local or mode.start2, scheme.opening, scheme.rewards_gaps
    )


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
    highest_code1 = translate(text1, setup.code_table, table.codes1)
    highest_code2 = translate(text2, setup.code_table, table.codes2)
    if max(highest_code1, highest_code2) == UNKNOWN:
        return unsolved(GIVES_WAY)

    _start_table(table, setup)
    strips = setup.strips
    paths = None
    if flag_type is not None:
        paths, scratch = take_paths(strips, flag_type, n, m, scratch)
    end = fill_table(strips, table, paths, local, scratch)
    if flag_type is None or paths is None:  # the first is for the compiler, the second for mypy
        return Outcome(SOLVED, end.score, 0, 0, 0, 0, 0)

    end1, end2 = (end.i, end.j) if strips.mode.local else (n, m)
    free_gap = end1 - end.i + end2 - end.j
    repeat_move(UP if end.i < end1 else LEFT, free_gap, moves, 0)
    position = Position(end.i, end.j, DIAGONAL, free_gap)
    position = walk_back(strips, table, paths, local, position, moves, scratch)
    opening = strips.schemes.wide.opening
    start = finish_path(position, table.floor1, table.floor2, opening, strips.mode.local, moves)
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
