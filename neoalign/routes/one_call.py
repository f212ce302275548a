"""Routes that go from letters to CIGAR in one compiled call, for one pair or a whole batch.

Their kernels encode the letters themselves, for on a short or an easy pair a step through Python
would cost more than the rest. A first call is brief and has little room. If a kernel finds that it
needs more of either, it is called again with the whole budget, and watched from another thread.
"""

import abc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.bound import bound
from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.core.alignment import Path
from neoalign.routes.route import Batch, Pair, Rival, Route, Solutions
from neoalign.simd.room import KEPT_BYTES, SLACK, room_of, this_thread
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
from neoalign.support.arrays import Array, new_tuple
from neoalign.support.threads import watched

SOLVED, GIVES_WAY, NEEDS_MORE = 0, 1, 2
UNKNOWN = 127
"""The code of a letter that a kernel cannot take."""
BRIEF_SECONDS = 0.1
BRIEF_BYTES = 12 << 20

Outcome = tuple[int, int, int, int, int, int, int]
"""`SOLVED` or why not, then score, start1, end1, start2, end2, and the size of the CIGAR."""

_NO_PULSE, _NO_ROWS = np.empty(0, np.int64), np.empty((0, 7), np.int64)
_SPACE, _MOST_JOBS = ord(" "), 1000
_FEW, _NO_WAIT = 24, 1 << 28
"""So few pairs are quicker one by one, and so few cells need no watching."""


class Call(NamedTuple):
    traced: bool
    rival: Rival
    pulse: Array
    """As for `watched`; empty in a brief call."""
    limit: int
    """The bytes of room for each pair, besides its CIGAR."""


_Job = tuple[Array, object, Call]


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

    Row k of `rows` starts as a pair's place and length in each text, and ends as its `Outcome`.
    With no rows, the texts are the pair. The CIGARs go to the start of the room, with a space after
    each.
    """

    def kernel(text1: Array, text2: Array, job: tuple[Array, object, Call], room: Array) -> Outcome:
        rows, setup, call = job
        size, outcome = 0, unsolved(SOLVED)
        for k in range(max(len(rows), 1)):
            first = text1[rows[k, 0] :][: rows[k, 1]] if len(rows) else text1[:]
            second = text2[rows[k, 2] :][: rows[k, 3]] if len(rows) else text2[:]
            free = size + 2 * (len(first) + len(second)) + 1
            outcome = solve(first, second, setup, call, room[size:], room[free : free + call.limit])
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
        # A small room is kept after the call, and must leave space for the route that follows.
        self._budget = self.request.budget // (4 if self.request.budget <= KEPT_BYTES else 1)
        self._brief_bytes = min(self._budget, BRIEF_BYTES)
        self._jobs: dict[tuple[int, int, bool, Rival], tuple[_Job, int]] = {}

    @abc.abstractmethod
    def room_bytes(self, n: int, m: int, for_tables: int) -> int:
        """What the kernel needs, if its tables may take up to `for_tables`."""

    def _brief(
        self, n: int, m: int, traced: bool, rival: Rival, rows: Array = _NO_ROWS
    ) -> tuple[_Job, int]:
        """The job for pairs of up to these lengths, and the room that one of them needs."""
        limit = self.room_bytes(n, m, self._brief_bytes) + SLACK
        return bound(
            (rows, self._setups[traced], Call(traced, rival, _NO_PULSE, limit))
        ), limit + 2 * (n + m) + 1

    def _ready(self, n: int, m: int, traced: bool, rival: Rival) -> tuple[_Job, int]:
        key = n, m, traced, rival
        if (ready := self._jobs.get(key)) is None:
            if len(self._jobs) > _MOST_JOBS:
                self._jobs.clear()
            ready = self._jobs[key] = self._brief(*key)
        return ready

    def at_length(
        self, pair: Pair, texts: tuple[object, object], setup: object, traced: bool, rival: Rival
    ) -> Path | None:
        """A call with the whole budget, watched. The path is empty unless `traced`."""
        n, m = len(pair.text1), len(pair.text2)
        limit = self.room_bytes(n, m, self._budget) + SLACK
        # Not the thread's own room: a kernel that is asked to stop takes a moment to do so.
        room = np.empty(limit + 2 * (n + m) + 1, np.uint8)

        def work(pulse: Array) -> Outcome:
            return self._kernel(
                *texts, bound((_NO_ROWS, setup, Call(traced, rival, pulse, limit))), room
            )

        status, *numbers, size = (
            watched(work, pair.meter.part(n * m))
            if n * m > _NO_WAIT
            else work(np.zeros(2, np.int64))
        )
        return None if status else Path._make([*numbers, room[:size].tobytes().decode()])

    def fall_back(self, pair: Pair, status: int, traced: bool, rival: Rival) -> Path | None:
        """What follows if a brief call has not solved a pair."""
        return (
            self.at_length(pair, pair[2:4], self._setups[traced], traced, rival)
            if status == NEEDS_MORE
            else None
        )

    def scorer(self, n: int, m: int, rival: Rival) -> Callable[[Pair], int | None]:
        kernel, (job, needed) = self._kernel, self._ready(n, m, False, rival)

        def score(pair: Pair) -> int | None:
            text1, text2, room, status = pair[2], pair[3], this_thread.room, GIVES_WAY
            if text1.isascii() and text2.isascii():
                outcome = kernel(
                    text1, text2, job, room if len(room) >= needed else room_of(needed)
                )
                if not (status := outcome[0]):
                    return outcome[1]
            path = self.fall_back(pair, status, False, rival)
            return None if path is None else int(path.score)

        return score

    def tracer(self, n: int, m: int, rival: Rival) -> Callable[[Pair], Path | None]:
        kernel, (job, needed) = self._kernel, self._ready(n, m, True, rival)

        def path(pair: Pair) -> Path | None:
            text1, text2, room, status = pair[2], pair[3], this_thread.room, GIVES_WAY
            if text1.isascii() and text2.isascii():
                room = room if len(room) >= needed else room_of(needed)
                status, score, start1, end1, start2, end2, size = kernel(text1, text2, job, room)
                if not status:
                    return new_tuple(
                        Path, (score, start1, end1, start2, end2, room[:size].tobytes().decode())
                    )
            return self.fall_back(pair, status, True, rival)

        return path

    def score(self, pair: Pair, rival: Rival) -> int | None:
        return self.scorer(len(pair.text1), len(pair.text2), rival)(pair)

    def path(self, pair: Pair, rival: Rival) -> Path | None:
        return self.tracer(len(pair.text1), len(pair.text2), rival)(pair)

    def solve_batch(self, batch: Batch, traced: bool, rival: Rival) -> Solutions:
        pool1, pool2, count = batch.pool1, batch.pool2, len(batch.rows)
        if count < _FEW:
            return super().solve_batch(batch, traced, rival)
        n, m, rows = (
            pool1.lengths[batch.rows],
            pool2.lengths[batch.columns],
            np.empty((count, 7), np.int64),
        )
        rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = (
            pool1.starts[batch.rows],
            n,
            pool2.starts[batch.columns],
            m,
        )
        job, needed = self._brief(int(n.max()), int(m.max()), traced, rival, rows)
        room = room_of(needed + count + 2 * traced * int(n.sum() + m.sum()))
        self._kernel(pool1.text, pool2.text, job, room)
        found = Solutions(rows[:, 0] == SOLVED, rows[:, 1:6], np.empty(count, object))
        if traced:
            found.cigars[:] = (
                room[: int(rows[:, 6].sum()) + count - 1].tobytes().decode().split(" ")
            )
        batch.meter.advance(int((n * m)[found.solved].sum()))
        for k in np.flatnonzero(rows[:, 0] >= (NEEDS_MORE if self.gambles else GIVES_WAY)).tolist():
            if path := self.fall_back(batch.pair(k), int(rows[k, 0]), traced, rival):
                found.solved[k], found.numbers[k], found.cigars[k] = True, path[:5], path.cigar
        return found
