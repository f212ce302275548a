"""The whole table in one compiled call, for pairs whose flags fit the processor's caches.

The steps are those of `tiles.solve`, with every strip's flags kept, so the paths are the same.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.routes.dp.simd_engine import lanes_for
from neoalign.routes.dp.striped import LaneScheme, fill_striped, room_bytes
from neoalign.routes.dp.walk import plane_count, walk
from neoalign.routes.one_call import (
    GIVES_WAY,
    SOLVED,
    UNKNOWN,
    Call,
    OneCall,
    Outcome,
    code_table,
    for_each_pair,
    translate,
    unsolved,
)
from neoalign.routes.route import Pair, Rival
from neoalign.simd.room import take
from neoalign.simd.vector import lane_count
from neoalign.support.arrays import Array
from neoalign.tiles.borders import start_border
from neoalign.tiles.ends import edge_peak, finish_path, global_end, repeat_move, write_cigar
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, GAP, LEFT, UP, Floor, Tile

_MOST_FLAG_BYTES, _MOST_SCORE_CELLS, _BYTES_A_LETTER = 14 << 20, 1 << 27, 26
"""Past these, the tiles' checkpoints are quicker, and their pruning and threads pay."""


class Setup(NamedTuple):
    table: Array
    scheme: LaneScheme
    height: int
    """Of a strip."""
    gaps: Array
    same: Array
    mode: Mode
    word: Array | None
    """As `Lanes.word`, or None for scores alone."""
    local: int | None
    """None unless the mode is local: the type selects the machine code."""


@inline
def _lay_floor(floor: Array, codes: Array, gaps: Array) -> None:
    floor[0] = level = 0
    for k in range(len(codes)):
        floor[k + 1] = level = level - gaps[codes[k]]


@inline
def _strip_flags(
    flags: Array, word: Array, first: int, last: int, width: int, lanes: int, planes: int
) -> tuple[Array, Array]:
    """The flags of the strip from row `first`. Each strip's start on a cache line."""
    start = -(-first // lanes * (width + 1) * planes * word.itemsize // 64) * 64
    return take(flags[start:], word, (width + 1, -(-(last - first) // lanes), planes))


@inline
def _solve(
    text1: Array,
    text2: Array,
    setup: Setup,
    word: Array | None,
    local: int | None,
    cigar: Array,
    room: Array,
) -> Outcome:
    n, m, mode, height, opening = (
        len(text1),
        len(text2),
        setup.mode,
        setup.height,
        setup.scheme.opening,
    )
    codes, room = take(room, np.uint8, n + m)
    floors, room = take(room, np.int64, n + m + 2)
    borders, room = take(room, np.int64, (n + m + 2, 2))
    codes1, codes2 = codes[:n], codes[n:]
    if max(translate(text1, setup.table, codes1), translate(text2, setup.table, codes2)) == UNKNOWN:
        return unsolved(GIVES_WAY)
    floor1, floor2, left, top = floors[: n + 1], floors[n + 1 :], borders[: n + 1], borders[n + 1 :]
    _lay_floor(floor1, codes1, setup.gaps[0])
    _lay_floor(floor2, codes2, setup.gaps[1])
    start_border(left, floor1, mode.local or mode.start1, opening)
    start_border(top, floor2, mode.local or mode.start2, opening)
    score, i, j = edge_peak(top, left, floor1, floor2) if mode.local else (0, 0, 0)

    lanes, planes = lane_count(setup.scheme.pairs), plane_count(mode.local)
    if word is not None:
        moves, room = take(room, np.uint8, n + m)
        flags, room = take(room, np.uint8, -(-n // lanes) * (m + 1) * planes * word.itemsize + 64)
    for first in range(0, n if m else 0, height):
        last = min(first + height, n)
        # The strip above left the right border's cell where this strip's corner belongs.
        left[first, BEST] = top[0, BEST]
        top[0, BEST], top[0, GAP] = left[last, BEST], left[last, GAP]
        found = fill_striped(
            setup.scheme,
            Tile(codes1[first:last], codes2, top[1:], left[first : last + 1]),
            None if local is None else Floor(floor1[first:], floor2, max(score, 1)),
            None if word is None else _strip_flags(flags, word, first, last, m, lanes, planes)[0],
            room,
        )
        if found[1] and (found[0] > score or first + found[1] < i):
            score, i, j = found[0], first + found[1], found[2]
    if not mode.local:
        if n == 0 or m == 0:
            top[0, BEST], left[0, BEST] = left[n, BEST], top[m, BEST]
        score, i, j = global_end(top, left, floor1, floor2, mode)
    end1, end2 = (i, j) if mode.local else (n, m)
    if word is None:
        return SOLVED, score, 0, end1, 0, end2, 0

    count, move = repeat_move(UP if i < end1 else LEFT, end1 - i + end2 - j, moves, 0), DIAGONAL
    while i > 0 and j > 0 and move != DONE:
        first = (i - 1) // height * height
        strip = _strip_flags(flags, word, first, min(first + height, n), m, lanes, planes)[0]
        i, j, move, count = walk(strip, opening != 0, i - first, j, move, moves, count)
        i += first
    i, j, count = finish_path((i, j, move), (floor1, floor2), opening, mode.local, moves, count)
    size = write_cigar(moves[:count], codes1[i:], codes2[j:], setup.same, cigar, 0)
    return SOLVED, score, i, end1, j, end2, size


@inline
def solve_whole_table(
    text1: Array, text2: Array, setup: Setup, _call: Call, cigar: Array, room: Array
) -> Outcome:
    return _solve(text1, text2, setup, setup.word, setup.local, cigar, room)


_KERNEL = for_each_pair(solve_whole_table)


class WholeTable(OneCall):
    name = "table"

    def prepare(self) -> None:
        units, mode = self.units, self.request.mode
        self._lanes = lanes = lanes_for(units)
        self._alphabet = self.request.scheme.alphabet
        self._fixed_bytes = room_bytes(lanes.scheme, lanes.height)
        self._column_bytes = lanes.flag_bytes(1, 0, mode.local)
        table, local = code_table(self._alphabet.certain_codes), 1 if mode.local else None
        paths = Setup(
            table, lanes.scheme, lanes.height, units.gaps, units.same, mode, lanes.word, local
        )
        self.bind(_KERNEL, paths._replace(word=None), paths)

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        flag_bytes = self._lanes.flag_bytes(n, m, self.request.mode.local)
        needed = _BYTES_A_LETTER * (n + m) + flag_bytes * traced
        fits = flag_bytes <= _MOST_FLAG_BYTES if traced else n * m <= _MOST_SCORE_CELLS
        return fits and needed <= self.request.budget // 4 and not self.request.literal

    def seconds(self, n: int, m: int, traced: bool) -> float:
        return 1e-6 + self._lanes.seconds(n, m, self.request.mode.local, traced)

    def room_bytes(self, n: int, m: int, for_tables: int) -> int:
        flag_bytes = min(
            (n // self._lanes.width + 1) * (m + 1) * self._column_bytes, _MOST_FLAG_BYTES
        )
        return self._fixed_bytes + _BYTES_A_LETTER * (n + m) + flag_bytes

    def fall_back(self, pair: Pair, status: int, traced: bool, rival: Rival) -> Path | None:
        """The kernel has met a letter that is worth an error, or a warning."""
        self.request.problem(*pair[:4])
        setup = self._setups[traced]
        assert isinstance(setup, Setup)
        return self.at_length(
            pair, pair[2:4], setup._replace(table=code_table(self._alphabet.codes)), traced, rival
        )
