"""Bit vectors as a route: for edit distance, and any scheme that amounts to unit costs."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.alignment import Path
from neoalign.core.cigar import DELETED, INSERTED, add_run
from neoalign.core.modes import Mode
from neoalign.routes.bits.bands import CRAMPED, Goal, distance_in_band, distance_within, trace
from neoalign.routes.bits.scan import best_end
from neoalign.routes.bits.strips import HEIGHT, LANES, new_table
from neoalign.routes.one_call import (
    BRIEF_SECONDS,
    GIVES_WAY,
    NEEDS_MORE,
    SOLVED,
    Call,
    OneCall,
    Outcome,
    for_each_pair,
    translate,
    unsolved,
)
from neoalign.routes.penalties import FIRST_ODD, Costs, penalties_of, score_of, write_runs
from neoalign.routes.route import Pair, Rival, Route
from neoalign.simd.room import take
from neoalign.simd.vector import leading_zeros
from neoalign.support.arrays import Array
from neoalign.support.text import code_points, ranks

_SECONDS_A_STEP, _FIRST_SLACK = 7e-9, 96


class Setup(NamedTuple):
    table: Array | None
    """For `translate`; None if the texts are arrays of codes already."""
    costs: Costs
    mode: Mode
    matches_first: bool


@inline
def _encoded(text: Array, table: Array | None, codes: Array) -> int:
    if table is not None:
        return translate(text, table, codes)
    highest = 0
    for k in range(len(text)):
        codes[k], highest = text[k], max(highest, text[k] + 0)
    return highest


@inline
def _is_long(call: Call, rows: int, band: int) -> bool:
    return not len(call.pulse) and (rows // HEIGHT + 1) * band * _SECONDS_A_STEP > BRIEF_SECONDS


@inline
def _free_end(
    codes1: Array, codes2: Array, bits: int, mode: Mode, room: Array, pulse: Array
) -> tuple[int, int, int]:
    """The least distance, and where a free end gap begins, as `tiles.ends.global_end` has it."""
    n, m = len(codes1), len(codes2)
    best, i, j = n + m + 1, n, m
    for side in range(2):
        if mode.end2 if side else mode.end1:
            down, across = (codes2, codes1) if side else (codes1, codes2)
            free = (mode.start2, mode.start1) if side else (mode.start1, mode.start2)
            table, rest = new_table(down, across, bits, free, room)
            value, row = best_end(table, len(across), not side, rest, pulse)
            if value < best or (value == best and row < m):
                best, i, j = value, n if side else row, row if side else m
    return best, i, j


def solve_by_bits(
    text1: Array, text2: Array, setup: Setup, call: Call, cigar: Array, room: Array
) -> Outcome:
    n, m, mode, pulse = len(text1), len(text2), setup.mode, call.pulse
    codes, room = take(room, text1, n + m + HEIGHT)
    runs, room = take(room, np.int64, n + m + 2)
    codes1, codes2 = codes[:n], codes[n : n + m]
    highest = max(_encoded(text1, setup.table, codes1), _encoded(text2, setup.table, codes2), 1)
    if text1.itemsize == 1 and highest >= FIRST_ODD:
        return unsolved(GIVES_WAY)
    bits, free_start, free_end = (
        64 - leading_zeros(highest),
        mode.start1 or mode.start2,
        mode.end1 or mode.end2,
    )
    if (free_start or free_end) and _is_long(call, max(n, m), min(n, m)):
        return unsolved(NEEDS_MORE)

    # `limit` is at least the distance, and is the distance itself once it is `exact`.
    i, j, limit, exact = n, m, max(n, m), not (n and m)
    if exact:
        limit = n * (not (mode.start1 or mode.end1)) + m * (not (mode.start2 or mode.end2))
    elif free_end:
        (limit, i, j), exact = _free_end(codes1, codes2, bits, mode, room, pulse), True
    # No best path starts further back than this.
    first1, first2 = max(0, i - j - limit) * mode.start1, max(0, j - i - limit) * mode.start2
    across = codes1[first1:i]
    table, room = new_table(codes2[first2:j], across, bits, (mode.start2, mode.start1), room)
    tried = abs(m - n) + _FIRST_SLACK
    while not (exact or free_start) and m > HEIGHT and 2 * tried < limit:
        if _is_long(call, m, tried):
            return unsolved(NEEDS_MORE)
        limit = distance_in_band(table, Goal(m, n, tried), pulse)
        exact, tried = limit <= tried, limit if 5 * limit < n or limit < 24 * tried else 8 * tried
    goal, size = Goal(j - first2, i - first1, limit), 0
    if limit >= 0 and (call.traced or not exact) and _is_long(call, goal.i, min(limit, n)):
        return unsolved(NEEDS_MORE)
    if limit >= 0 and call.traced:
        count = add_run(runs, 0, DELETED if i < n else INSERTED, n - i + m - j)
        if i and j:
            limit, down, left, count = trace(
                table, across, goal, setup.matches_first, runs, count, room, pulse
            )
            i, j = first1 + left, first2 + down
        size = write_runs(runs, add_run(runs, count, DELETED if i else INSERTED, i + j), cigar)
    elif limit >= 0 and not exact:
        limit = distance_within(table, goal, room, pulse)
    if limit < 0:
        return unsolved(NEEDS_MORE if limit == CRAMPED else GIVES_WAY)
    return SOLVED, score_of(limit * setup.costs.mismatch, n + m, setup.costs), 0, n, 0, m, size


_KERNEL = for_each_pair(solve_by_bits)


class BitVectors(OneCall):
    name, band = "bits", (3.0 * HEIGHT, 0.6)

    def prepare(self) -> None:
        request, self._setup = self.request, None
        if request.mode.has_free_end:
            self.band = Route.band
        if penalties := penalties_of(request.scheme, self.units, request.mode):
            costs = penalties.costs
            if costs.mismatch == costs.extension and not (costs.opening or costs.free):
                self._setup = Setup(penalties.table1, costs, request.mode, request.literal)
                self.bind(_KERNEL, self._setup, self._setup)

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        return self._setup is not None and (self.request.prune or min(n, m) <= HEIGHT)

    def seconds(self, n: int, m: int, traced: bool) -> float:
        rows, columns = (max(n, m), min(n, m)) if self.request.mode.has_free_end else (m, n)
        return (
            3e-7
            + (rows // HEIGHT + 1) * (columns + LANES) * _SECONDS_A_STEP
            + 4e-9 * min(n, m) * traced
        )

    def room_bytes(self, n: int, m: int, for_tables: int) -> int:
        # The widest strip of the way back, twice: the other half of the room is for saved rows.
        enough = 16 * LANES * (n + 3 * LANES) + 2 * n * min(m // HEIGHT + 2, 64)
        whole_budget = for_tables == self.request.budget and self.request.literal
        return (
            18 * (n + m)
            + 16 * HEIGHT
            + (enough if whole_budget or enough < for_tables else for_tables)
        )

    def fall_back(self, pair: Pair, status: int, traced: bool, rival: Rival) -> Path | None:
        if status == GIVES_WAY and self.request.literal and self._setup:
            codes, n = ranks(code_points(pair.text1 + pair.text2)).astype(np.int32), len(pair.text1)
            return self.at_length(
                pair, (codes[:n], codes[n:]), self._setup._replace(table=None), traced, rival
            )
        return super().fall_back(pair, status, traced, rival)
