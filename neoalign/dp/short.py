"""Short pairs from codes to CIGAR in one compiled call, a whole batch at a time.

For these, a step through Python would cost as much as the fill. The steps are those of
`tiles.solve`, with every strip's flags kept, so the paths are the same.
"""

from typing import NamedTuple

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.modes import Mode
from neoalign.dp.striped import LaneScheme, fill_tile
from neoalign.dp.walk import plane_count, walk
from neoalign.simd.jit import inline, subroutine
from neoalign.simd.vector import lane_count
from neoalign.tiles.borders import start_border
from neoalign.tiles.ends import edge_peak, finish_path, global_end, repeat_move, write_cigar
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, GAP, LEFT, UP, Floor, Tile

Fields = tuple[int, int, int, int, int, int]
"""Score, start1, end1, start2, end2, and where the CIGAR ends in the text."""

HEIGHT, OPENING, MODE = 0, 1, 2
"""Places in `settings`, which is one array because Numba checks each argument of each call."""


class Setup(NamedTuple):
    pairs: Array
    """As `LaneScheme.pairs`."""
    gaps: Array
    """Each letter's gap score in seq1, and in seq2."""
    settings: Array
    """The height of a strip, the gap opening, and the five fields of the `Mode`."""
    word: Array | None
    """As `Lanes.word`, or None for scores alone."""
    local: int | None
    """None unless the mode is local: the type selects the machine code."""


@inline
def _lay_floor(floor: Array, codes: Array, gaps: Array) -> None:
    floor[0] = 0
    for k in range(len(codes)):
        floor[k + 1] = floor[k] - gaps[codes[k]]


@subroutine
def _solve(
    codes1: Array,
    codes2: Array,
    setup: Setup,
    word: Array | None,
    local: int | None,
    text: Array,
    size: int,
) -> Fields:
    n, m, settings = len(codes1), len(codes2), setup.settings
    height, opening, free = settings[HEIGHT], settings[OPENING], settings[MODE:]
    mode = Mode(free[0] != 0, free[1] != 0, free[2] != 0, free[3] != 0, free[4] != 0)
    floors, borders = np.empty(n + m + 2, np.int64), np.empty((n + m + 2, 2), np.int64)
    floor1, floor2, left, top = floors[: n + 1], floors[n + 1 :], borders[: n + 1], borders[n + 1 :]
    _lay_floor(floor1, codes1, setup.gaps[0])
    _lay_floor(floor2, codes2, setup.gaps[1])
    start_border(left, floor1, mode.local or mode.start1, opening)
    start_border(top, floor2, mode.local or mode.start2, opening)
    score, i, j = edge_peak(top, left, floor1, floor2) if mode.local else (0, 0, 0)

    scheme = LaneScheme(setup.pairs, opening)
    lanes = lane_count(setup.pairs)
    planes = plane_count(mode.local)
    if word is not None:
        flags = np.empty(-(-n // lanes) * (m + 1) * planes, word.dtype)
    for first in range(0, n if m else 0, height):
        last = min(first + height, n)
        # The strip above left the right border's cell where this strip's corner belongs.
        left[first, BEST] = top[0, BEST]
        top[0, BEST], top[0, GAP] = left[last, BEST], left[last, GAP]
        tile = Tile(codes1[first:last], codes2, top[1:], left[first : last + 1])
        found = fill_tile(
            scheme,
            tile,
            None if local is None else Floor(floor1[first:], floor2, max(score, 1)),
            None if word is None else _strip_flags(flags, first, last, m, lanes, planes),
        )
        if found[1] and (found[0] > score or first + found[1] < i):
            score, i, j = found[0], first + found[1], found[2]
    if not mode.local:
        if n == 0 or m == 0:
            top[0, BEST], left[0, BEST] = left[n, BEST], top[m, BEST]
        score, i, j = global_end(top, left, floor1, floor2, mode)
    end1, end2 = (i, j) if mode.local else (n, m)
    if word is None:
        return score, 0, end1, 0, end2, size

    moves, move = np.empty(n + m, np.uint8), DIAGONAL
    count = repeat_move(UP if i < end1 else LEFT, end1 - i + end2 - j, moves, 0)
    while i > 0 and j > 0 and move != DONE:
        first = (i - 1) // height * height
        strip = _strip_flags(flags, first, min(first + height, n), m, lanes, planes)
        i, j, move, count = walk(strip, opening != 0, i - first, j, move, moves, count)
        i += first
    i, j, count = finish_path((i, j, move), (floor1, floor2), opening, mode.local, moves, count)
    return score, i, end1, j, end2, write_cigar(moves[:count], codes1[i:], codes2[j:], text, size)


@subroutine
def _strip_flags(flags: Array, first: int, last: int, width: int, lanes: int, planes: int) -> Array:
    start, depth = first // lanes * (width + 1) * planes, -(-(last - first) // lanes)
    return flags[start : start + (width + 1) * depth * planes].reshape(width + 1, depth, planes)


def solve_one(
    codes1: bytes,
    codes2: bytes,
    text: bytearray,
    pairs: Array,
    gaps: Array,
    settings: Array,
    word: Array | None,
    local: int | None,
) -> Fields:
    """One pair. The last arguments are the fields of a `Setup`."""
    setup, cigar = Setup(pairs, gaps, settings, word, local), np.frombuffer(text, np.uint8)
    first, second = np.frombuffer(codes1, np.uint8), np.frombuffer(codes2, np.uint8)
    return _solve(first, second, setup, word, local, cigar, 0)


def solve_many(
    codes1: Array, codes2: Array, spans: Array, setup: Setup, results: Array, text: Array
) -> None:
    """For each row (start1, end1, start2, end2) of `spans`, put its `Fields` in `results`."""
    size = 0
    for k in range(len(spans)):
        first, second = codes1[spans[k, 0] : spans[k, 1]], codes2[spans[k, 2] : spans[k, 3]]
        fields = _solve(first, second, setup, setup.word, setup.local, text, size)
        for field in range(len(fields)):
            results[k, field] = fields[field]
        size = fields[-1]
