"""Byte lanes as a route: they find where the best path can lie, and the planner solves just there.

That serves a local alignment, and also a read placed in a reference with free ends: a part of any
such path is a local one of at least its score.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_of_runs, runs_of
from neoalign.core.modes import Mode
from neoalign.routes.lanes.fill import COLUMNS, PAST_THE_END, ZERO, byte_table
from neoalign.routes.lanes.stretches import BLOCK, Layout, Peaks, peaks_of
from neoalign.routes.one_call import UNKNOWN, code_table, translate
from neoalign.routes.route import Pair, Rival, Route, Solver
from neoalign.simd.room import SLACK, room_of
from neoalign.support.arrays import Array, Text
from neoalign.support.threads import thread_count
from neoalign.tiles.anchors import anchors

_SECONDS_A_STEP, _SECONDS_A_CALL, _CELLS_A_THREAD = 1.15e-9, 1.2e-4, 200_000_000
_RUN_UP_OF_DNA, _RUN_UP = 96, 256
_LONG_READ, _NEAR = 4096, 512
"""From this length on, shared words are worth looking for. Windows so near are joined."""
_ALL = slice(None)
Found = TypeVar("Found")


def _highest_code(text: Text, table: Array, codes: Array) -> int:
    highest = 0
    for start in range(0, len(text), len(codes)):
        highest = max(highest, translate(text[start : start + len(codes)], table, codes))
    return highest


class _Sides(NamedTuple):
    """A pair by its lengths. `turned` is true if the long one is seq2."""

    pair: Pair
    turned: bool
    long: str
    short: str


class Stretches(Route):
    name, gambles = "lanes", True

    def prepare(self) -> None:
        units = self.units
        self._gap, self._match = int(units.gaps[0, 0]), int(units.pairs.max())
        self._usable = bool(
            (units.gaps == self._gap).all()
            and ZERO < units.opening + self._gap < 0 > self._gap
            and 0 < self._match <= 32
            and units.pairs.min() > ZERO
        )
        self._table = code_table(self.request.scheme.alphabet.certain_codes)
        self._tables: dict[tuple[bytes, bool], tuple[Array, Array, Array] | None] = {}

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        mode, state_bytes = self.request.mode, 5 * VECTOR_BYTES * min(n, m) * self._groups(n, m)
        placed = (mode.start1 and mode.end1 and n > 3 * m) or (
            mode.start2 and mode.end2 and m > 3 * n
        )
        return (
            self._usable
            and self.request.prune
            and (mode.local or placed)
            and state_bytes <= self.request.budget
        )

    def _groups(self, n: int, m: int) -> int:
        return max(
            1,
            min(
                thread_count(self.request.threads),
                n * m // _CELLS_A_THREAD,
                max(n, m) // (256 * VECTOR_BYTES),
            ),
        )

    def seconds(self, n: int, m: int, traced: bool) -> float:
        long, short = max(n, m), min(n, m)
        columns = long / (VECTOR_BYTES * self._groups(n, m)) + (
            _RUN_UP if self.request.scheme.protein else _RUN_UP_OF_DNA
        )
        # If there is a good match, wider lanes go over it again.
        again = (
            short
            * min(long, 4 * short)
            * _SECONDS_A_STEP
            / VECTOR_BYTES
            * (4 if short < _LONG_READ else 0.5)
        )
        return _SECONDS_A_CALL + 1.5e-9 * long + columns * (short + 8) * _SECONDS_A_STEP + again

    def _span(self, sides: _Sides, score: int) -> int:
        """The most letters of the long sequence in a path of at least this score."""
        return len(sides.short) + max(0, len(sides.short) * self._match - score) // -self._gap + 1

    def _tables_for(self, used: Array, turned: bool) -> tuple[Array, Array, Array] | None:
        """The table, and the row and the column of each byte.

        Letters that score alike share one.
        """
        key = used.tobytes(), turned
        if key not in self._tables:
            scores = (self.units.pairs if turned else self.units.pairs.T)[used]
            distinct, columns = np.unique(scores, axis=1, return_inverse=True)
            rows, places = (
                np.zeros(UNKNOWN + 1, np.int32),
                np.full(UNKNOWN + 1, PAST_THE_END, np.int8),
            )
            rows[used], places[: columns.size] = (
                np.arange(len(used)) * COLUMNS * VECTOR_BYTES,
                columns.ravel(),
            )
            table = byte_table(distinct)
            if len(self._tables) > 1000:
                self._tables.clear()
            self._tables[key] = (
                None if table is None else (table, rows[self._table], places[self._table])
            )
        return self._tables.get(key)

    def _peaks(self, sides: _Sides) -> tuple[Peaks, Layout] | None:
        pair, turned, long, short = sides
        highest, scratch = compiled(_highest_code), room_of(0)[:SLACK]
        if not (short and long.isascii() and short.isascii()) or UNKNOWN in (
            highest(long, self._table, scratch),
            highest(short, self._table, scratch),
        ):
            return None
        letters, span = np.frombuffer(short.encode(), np.uint8), self._span(sides, 0)
        codes = self._table[letters]
        if len(short) >= _LONG_READ and 4 * span > len(long):
            others = self._table[np.frombuffer(long.encode(), np.uint8)]
            if len(anchors(others, codes, compiled)[0]):
                return None
        used = np.flatnonzero(np.bincount(codes))
        if (tables := self._tables_for(used, turned)) is None:
            return None
        groups = self._groups(len(long), len(short))
        stretch = math.ceil(len(long) / (groups * VECTOR_BYTES * BLOCK)) * BLOCK
        run_up = _RUN_UP if self.request.scheme.protein else _RUN_UP_OF_DNA
        enough = span <= max(run_up, stretch // 8)
        run_up = math.ceil(span / BLOCK) * BLOCK if enough else run_up
        gaps = self.units.opening + self._gap, self._gap
        layout = Layout(tables[0], gaps, tables[1][letters], tables[2], stretch, run_up)
        peaks = peaks_of(
            long, layout, groups, math.inf if enough else 2.5 * self._match, pair.meter
        )
        return peaks and (peaks, layout)

    def _windows(self, sides: _Sides, blocks: Array, before: int, after: int) -> list[slice] | None:
        """The parts of the long sequence about some blocks; None if they are most of it."""
        starts, ends = blocks * BLOCK - before, (blocks + 1) * BLOCK + after
        cuts = np.flatnonzero(starts[1:] > ends[:-1] + _NEAR)
        firsts, lasts = (
            [max(0, int(starts[0])), *starts[cuts + 1].tolist()],
            [*ends[cuts].tolist(), int(ends[-1])],
        )
        windows = [
            slice(first, min(last, len(sides.long)))
            for first, last in zip(firsts, lasts, strict=True)
        ]
        covered = sum(window.stop - window.start for window in windows)
        return (
            windows
            if self.request.route == self.name or 4 * covered < 3 * len(sides.long)
            else None
        )

    def _solve_in(
        self, sides: _Sides, window: slice, solve: Callable[[Solver, Pair], Found]
    ) -> Found:
        mode = self.request.mode
        # The short one may hang over only where the long one really ends.
        opens, closes = window.start == 0, window.stop == len(sides.long)
        if sides.turned:
            mode = Mode(
                mode.local, mode.start1 and opens, mode.end1 and closes, mode.start2, mode.end2
            )
        else:
            mode = mode._replace(start2=mode.start2 and opens, end2=mode.end2 and closes)
        return solve(
            self.solver_for(mode),
            sides.pair.part(*((_ALL, window) if sides.turned else (window, _ALL))),
        )

    def _score_in(self, sides: _Sides, window: slice) -> int:
        return self._solve_in(sides, window, lambda solver, part: solver.score(part))

    def _path_in(self, sides: _Sides, window: slice) -> Path:
        path = self._solve_in(sides, window, lambda solver, part: solver.path(part))
        if self.request.mode.local:
            return path.moved(0, window.start) if sides.turned else path.moved(window.start, 0)
        gap = "I" if sides.turned else "D"
        cigar = cigar_of_runs(
            [(window.start, gap), *runs_of(path.cigar), (len(sides.long) - window.stop, gap)]
        )
        return Path(path.score, 0, len(sides.pair.text1), 0, len(sides.pair.text2), cigar)

    def _places(self, sides: _Sides, peaks: Peaks) -> list[slice] | None:
        """Windows that hold every best path, if there is a hot place or the mode is not local."""
        first = np.array([(peaks.scores + 256.0 * peaks.hot).argmax()])
        least = int(peaks.scores.max())
        if not self.request.mode.local or (len(sides.short) > 256 and least == 255):
            # A real path's score narrows what the others can span.
            reach = len(sides.short) + len(sides.short) // 8
            about = self._windows(sides, first, reach, reach)
            least = self._score_in(sides, about[0]) if about else 0
            if least <= 0:
                return None
        span = self._span(sides, least)
        return self._windows(
            sides, np.flatnonzero(peaks.hot | (peaks.scores >= min(least, 255))), span, span
        )

    def _sides(self, pair: Pair) -> _Sides:
        turned = len(pair.text2) > len(pair.text1)
        return _Sides(
            pair, turned, *((pair.text2, pair.text1) if turned else (pair.text1, pair.text2))
        )

    def score(self, pair: Pair, rival: Rival) -> int | None:
        if (found := self._peaks(sides := self._sides(pair))) is None:
            return None
        if self.request.mode.local and not found[0].hot.any():
            return int(found[0].scores.max())
        windows = self._places(sides, found[0])
        return None if windows is None else max(self._score_in(sides, window) for window in windows)

    def path(self, pair: Pair, rival: Rival) -> Path | None:
        if (found := self._peaks(sides := self._sides(pair))) is None:
            return None
        (peaks, layout), local = found, self.request.mode.local
        best, cut = int(peaks.scores.max()), False
        if local and not peaks.hot.any():
            if best == 0:
                return Path(0, 0, 0, 0, 0, "")
            # No path was cut at the start of a stretch, so from there on a window's cells are
            # exact.
            before, blocks = self._span(sides, best), np.flatnonzero(peaks.scores == best)
            if before > 2 * layout.stretch + layout.run_up:
                before, cut = 2 * layout.stretch + layout.run_up, True
            windows = self._windows(sides, blocks if sides.turned or cut else blocks[:1], before, 0)
        else:
            windows = self._places(sides, peaks)
        if windows is None:
            return None
        paths = [self._path_in(sides, window) for window in windows]
        if not local:  # the tie rule ends as far along seq1 as it can, and as early in seq2
            return max(paths if sides.turned else reversed(paths), key=lambda path: path.score)
        path, window = min(
            zip(paths, windows, strict=True),
            key=lambda each: (-each[0].score, each[0].end1, each[0].end2),
        )
        start = path.start2 if sides.turned else path.start1
        exact_from = -(-(window.start + layout.run_up) // layout.stretch) * layout.stretch
        return None if cut and window.start and start < exact_from else path
