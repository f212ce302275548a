"""CLZ under a memory budget: the whole block table if it fits, and otherwise tiles.

For tiles, both sequences are cut into pieces, and each piece is factorised alone. A pair of pieces
is a small block table whose borders are scores, so `tiles.solve` can sweep them, keep checkpoints
and refill those on the path, as it does for the plain fill. Pieces of length L cost
O(n^2 / log L) in all: the bound stands for any L near the square root of n or above it.
"""

import itertools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner, compiled, interpreted, runner
from neoalign.routes.clz.blocks import MONOTONE_FROM, SMAWK_FROM, fill_rows
from neoalign.routes.clz.factors import Factors, arrays_of
from neoalign.routes.clz.lz78 import Trie, build_trie, parse
from neoalign.routes.clz.recovery import recover
from neoalign.routes.clz.table import BlockTable, Scores, layout, new_table
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import thread_count
from neoalign.tiles.filler import UNREACHABLE, Position, Table
from neoalign.tiles.problem import BEST, DONE, Peak, Problem
from neoalign.tiles.solve import TileSolver

_LONGEST_PIECE, _SHORTEST_PIECE = 4096, 32
"""Longer pieces gain little, as the gain is log L, and cost more to refill."""


class _Pieces:
    """The tries of one sequence's pieces."""

    def __init__(self, codes: Array, factors: Factors | None, run: Runner) -> None:
        self._codes, self._run = codes, run
        self._known: dict[tuple[int, int], Trie] = {}
        if factors:
            trie = build_trie(*arrays_of(factors), run)
            trie.letters[1:] = codes[trie.starts[2:] - 1]
            self._known[0, len(codes)] = trie

    def trie(self, start: int, length: int) -> Trie:
        if (start, length) not in self._known:
            factors = parse(self._codes[start : start + length], self._run)
            self._known[start, length] = build_trie(*factors, self._run)
        return self._known[start, length]

    def cut(self, side: int) -> Trie:
        """Start again with pieces of length `side`, and return the one with the most factors."""
        self._known.clear()
        size = len(self._codes)
        pieces = (self.trie(start, min(side, size - start)) for start in range(0, size, side))
        return max(pieces, key=lambda trie: len(trie.parents))


class _Recovery(NamedTuple):
    filler: "ClzFiller"
    i: int
    j: int
    table: BlockTable
    bands: list[tuple[int, int, Array]]
    """Each band's first row, the row after its last, and the frontier above it."""

    def walk(self, position: Position, moves: Array) -> Position:
        table, (i, j, move, length) = self.table, position
        i, j = i - self.i, j - self.j
        for first, last, frontier in reversed(self.bands):
            top = int(table.rows.starts[first])
            if i > top and j > 0 and move != DONE:
                if last < len(table.rows.parents):
                    table.frontier[:] = frontier
                    width = int(np.searchsorted(table.columns.starts, j))
                    self.filler.fill_band(table, first, last, width, UNREACHABLE, again=True)
                i, j, move, length = self.filler.run(recover)(table, top, i, j, moves, length)
        return Position(self.i + i, self.j + j, move, length)


class ClzFiller:
    """A `Filler` for linear gaps. `traced` says whether a path will be asked for."""

    parts = 32
    crossovers = MONOTONE_FROM, SMAWK_FROM

    def __init__(
        self,
        problem: Problem,
        run: Runner,
        factors: tuple[Factors | None, Factors | None],
        budget: int,
        threads: int,
        traced: bool,
        meter: Meter,
    ) -> None:
        self.problem, self.run, self._meter = problem, run, meter
        units, n, m = problem.units, len(problem.codes1), len(problem.codes2)
        self._scores = Scores(
            *(
                part.astype(problem.dtype)
                for part in (units.pairs, units.deletions, units.insertions)
            )
        )
        self._rows = _Pieces(problem.codes1, factors[0], run)
        self._columns = _Pieces(problem.codes2, factors[1], run)

        def size(rows: Trie, columns: Trie) -> int:
            return (
                layout(rows, columns, problem.mode.local, traced).items
                * self._scores.pairs.itemsize
            )

        side = 1 << max(n, m).bit_length()
        if n and m and size(self._rows.trie(0, n), self._columns.trie(0, m)) > budget:
            # Half the budget is for checkpoints. The fullest pieces stand for all, with a margin.
            side, share = min(side // 2, _LONGEST_PIECE), 0.4 * budget / threads
            while (
                size(self._rows.cut(side), self._columns.cut(side)) > share
                and side > _SHORTEST_PIECE
            ):
                side //= 2
        self.height = self.width = self.side = side

    def _compute(
        self, i: int, j: int, top: Array, left: Array, wanted: int, traced: bool
    ) -> tuple[Peak | None, Table]:
        problem, height, width = self.problem, len(left) - 1, len(top)
        rows, columns = self._rows.trie(i, height), self._columns.trie(j, width)
        places = layout(rows, columns, problem.mode.local, traced)
        table = new_table(rows, columns, self._scores, problem.mode.local, places)
        # The blocks work in true scores, and on a frontier that runs up and then to the right.
        floor1, floor2 = problem.floor1[i : i + height + 1], problem.floor2[j : j + width + 1]
        frontier = table.frontier[: height + width + 1]
        frontier[height::-1] = left[:, BEST] - floor1 - floor2[0]
        frontier[height + 1 :] = top[:, BEST] - floor1[0] - floor2[1:]

        peak, bands = None, []
        for first, last in itertools.pairwise(places.bands):
            bands.append((first, last, table.frontier.copy()))
            if found := self.fill_band(table, first, last, len(columns.parents), wanted, False):
                peak, wanted = Peak(found.score, i + found.i, j + found.j), found.score + 1

        top[:] = (frontier[1 : width + 1] + floor1[-1] + floor2[1:])[:, np.newaxis]
        left[:] = (frontier[width:][::-1] + floor1 + floor2[-1])[:, np.newaxis]
        return peak, _Recovery(self, i, j, table, bands)

    def fill_band(
        self, table: BlockTable, first: int, last: int, width: int, wanted: int, again: bool
    ) -> Peak | None:
        """`fill_rows`, returning to Python often for progress and Ctrl-C."""
        starts, letters = table.rows.starts, int(table.columns.starts[-1])
        # Tiles are counted by the sweep.
        counts = not again and self.fits(len(self.problem.codes1), len(self.problem.codes2))
        cells_at_once = 100_000 if self.run is interpreted else 50_000_000
        peak = None
        step = max(table.together, cells_at_once * len(starts) // (int(starts[-1]) * letters))
        for row in range(first, last, step):
            end = min(row + step, last)
            found = Peak(
                *self.run(fill_rows)(table, row, end, width, wanted, self.crossovers, again)
            )
            if found.i >= 0:
                peak, wanted = found, found.score + 1
            self._meter.advance(int(starts[end] - starts[row]) * letters * counts)
        return peak

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        return self._compute(i, j, top, left, wanted, traced=False)[0]

    def fits(self, height: int, width: int) -> bool:
        return max(height, width) <= self.side

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        return self._compute(i, j, top, left, wanted, traced=True)


class Blocks(Tiled):
    """The `clz` method. The same source runs compiled or not, so it makes that choice itself."""

    name = "clz"

    def seconds(self, n: int, m: int, traced: bool) -> float:
        """Uncompiled."""
        return 5e-4 + 8e-6 * n * m

    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        request, meter = self.request, pair.meter
        run = runner(self.seconds(len(pair.text1), len(pair.text2), traced), request.engine)
        threads = thread_count(request.threads) if run is compiled else 1
        first, second = (each if isinstance(each, Factors) else None for each in pair.given)
        filler = ClzFiller(problem, run, (first, second), request.budget, threads, traced, meter)
        return TileSolver(filler, request.budget // 2, threads, False, meter)
