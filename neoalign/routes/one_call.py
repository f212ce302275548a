"""Routes that go from letters to CIGAR in one compiled call, for one pair or a whole batch.

Their kernels encode the letters themselves, for on a short or an easy pair a step through Python
would cost more than the rest. A first call is brief and has little room. If a kernel finds that it
needs more of either, it is called again with the whole budget, and watched from another thread.
"""

import abc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.alignment import Path
from neoalign.routes.route import Batch, Pair, Rival, Route, Solutions
from neoalign.simd.room import SLACK, room_of
from neoalign.simd.vector import (
    lane_count,
    largest,
    load,
    look_up,
    maximum,
    sign_mask,
    splat,
    store,
)
from neoalign.support.arrays import Array
from neoalign.support.threads import watched

SOLVED, GIVES_WAY, NEEDS_MORE = 0, 1, 2
UNKNOWN = 127
"""The code of a letter that a kernel cannot take."""
BRIEF_SECONDS = 0.1
BRIEF_BYTES = 12 << 20

Outcome = tuple[int, int, int, int, int, int, int]
"""`SOLVED` or why not, then score, start1, end1, start2, end2, and the size of the CIGAR."""

_NO_PULSE, _NO_ROWS = np.empty(0, np.int64), np.empty((0, 7), np.int64)
_SPACE = ord(" ")


class Call(NamedTuple):
    traced: bool
    rival: Rival
    pulse: Array
    """As for `watched`; empty in a brief call."""


def code_table(codes: dict[str, int]) -> Array:
    """The table for `translate`."""
    table = np.full(256, UNKNOWN, np.uint8)
    table[list(map(ord, codes))] = list(codes.values())
    return table


def translate(text: Array, table: Array, codes: Array) -> int:
    """`codes[k] = table[text[k]]`; returns the highest code."""
    lanes, size, highest = lane_count(text), len(text), 0
    top, five_bits = splat(text, 0), splat(text, 31)
    for start in range(0, size, lanes):
        at = min(start, size - lanes)
        if at >= 0 and not splat(text, 63) >= load(text, at):
            # Bytes 64 to 127 are the two cases, which the sixth bit tells apart.
            letters = load(text, at)
            upper, lower = (
                look_up(table, 64, letters & five_bits),
                look_up(table, 96, letters & five_bits),
            )
            found = upper ^ ((upper ^ lower) & sign_mask(letters << splat(text, 2)))
            store(codes, at, found)
            top = maximum(top, found)
        else:
            for k in range(start, min(start + lanes, size)):
                codes[k] = table[text[k]]
                highest = max(highest, codes[k] + 0)
    return max(highest, largest(top))


@inline
def unsolved(status: int) -> Outcome:
    return status, 0, 0, 0, 0, 0, 0


def for_each_pair(solve: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """The kernel that runs `solve(text1, text2, setup, call, cigar, room)`.

    Row k of `rows` starts as the spans of a pair in the two texts, and ends as its `Outcome`. With
    no rows, the texts are the pair. The CIGARs go to the start of the room, with a space after
    each.
    """

    def kernel(
        text1: Array, text2: Array, rows: Array, setup: object, call: Call, room: Array, limit: int
    ) -> Outcome:
        size, outcome = 0, unsolved(SOLVED)
        for k in range(max(len(rows), 1)):
            first = text1[rows[k, 0] : rows[k, 1]] if len(rows) else text1[:]
            second = text2[rows[k, 2] : rows[k, 3]] if len(rows) else text2[:]
            free = size + 2 * (len(first) + len(second)) + 1
            outcome = solve(first, second, setup, call, room[size:], room[free : free + limit])
            room[size + outcome[6]] = _SPACE
            size += outcome[6] + 1
            for field in range(7 if len(rows) else 0):
                rows[k, field] = outcome[field]
        return outcome

    kernel.__name__ = solve.__name__
    return kernel


class OneCall(Route):
    """A subclass's `prepare` calls `bind`."""

    def bind(self, kernel: Callable[..., Outcome], scores: object, paths: object) -> None:
        """The kernel from `for_each_pair`, and its `setup` for scores alone and for paths."""
        self._kernel, self._setups = compiled(kernel), (scores, paths)
        self._brief_bytes = min(self.request.budget, BRIEF_BYTES)
        self._calls: dict[tuple[bool, Rival], Call] = {}

    @abc.abstractmethod
    def room_bytes(self, n: int, m: int, for_tables: int) -> int:
        """What the kernel needs, if its tables may take up to `for_tables`."""

    def call(self, traced: bool, rival: Rival) -> Call:
        if len(self._calls) > 1000:
            self._calls.clear()
        return self._calls.setdefault((traced, rival), Call(traced, rival, _NO_PULSE))

    def run(
        self, pair: Pair, texts: tuple[str, str] | tuple[Array, Array], setup: object, call: Call
    ) -> tuple[Outcome, Array]:
        """The outcome for one pair, and the room that holds its CIGAR."""
        n, m = len(texts[0]), len(texts[1])
        limit = self.room_bytes(n, m, self._brief_bytes) + SLACK
        room = room_of(limit + 2 * (n + m))
        outcome = self._kernel(texts[0], texts[1], _NO_ROWS, setup, call, room, limit)
        if outcome[0] == NEEDS_MORE:
            limit = self.room_bytes(n, m, self.request.budget) + SLACK
            # Not the thread's own room: a kernel that is asked to stop takes a moment to do so.
            room = np.empty(limit + 2 * (n + m) + 1, np.uint8)
            outcome = watched(
                lambda pulse: self._kernel(
                    *texts, _NO_ROWS, setup, call._replace(pulse=pulse), room, limit
                ),
                pair.meter.part(n * m),
            )
        return outcome, room

    def outcome(self, pair: Pair, traced: bool, rival: Rival) -> tuple[Outcome, Array]:
        text1, text2 = texts = pair[2:4]
        if not (text1.isascii() and text2.isascii()):
            return unsolved(GIVES_WAY), _NO_PULSE
        call = self._calls.get((traced, rival)) or self.call(traced, rival)
        return self.run(pair, texts, self._setups[traced], call)

    def score(self, pair: Pair, rival: Rival) -> int | None:
        outcome = self.outcome(pair, False, rival)[0]
        return None if outcome[0] else outcome[1]

    def path(self, pair: Pair, rival: Rival) -> Path | None:
        (status, score, start1, end1, start2, end2, size), room = self.outcome(pair, True, rival)
        return (
            None
            if status
            else Path(score, start1, end1, start2, end2, room[:size].tobytes().decode())
        )

    def solve_batch(self, batch: Batch, traced: bool, rival: Rival) -> Solutions:
        pool1, pool2, count = batch.pool1, batch.pool2, len(batch.rows)
        rows = np.empty((count, 7), np.int64)
        rows[:, :2], rows[:, 2:4] = pool1.spans(batch.rows), pool2.spans(batch.columns)
        n, m = rows[:, 1] - rows[:, 0], rows[:, 3] - rows[:, 2]
        limit = self.room_bytes(int(n.max()), int(m.max()), self._brief_bytes) + SLACK
        room = room_of(limit + 2 * int((n + m).sum() if traced else (n + m).max()) + count)
        self._kernel(
            pool1.text,
            pool2.text,
            rows,
            self._setups[traced],
            self.call(traced, rival),
            room,
            limit,
        )
        found = Solutions(rows[:, 0] == SOLVED, rows[:, 1:6], np.empty(count, object))
        if traced:
            found.cigars[:] = (
                room[: int(rows[:, 6].sum()) + count - 1].tobytes().decode().split(" ")
            )
        batch.meter.advance(int((n * m)[found.solved].sum()))
        if len(again := np.flatnonzero(rows[:, 0] == NEEDS_MORE)):
            for whole, part in zip(
                found, super().solve_batch(batch.subset(again), traced, rival), strict=True
            ):
                whole[again] = part
        return found
