"""CLZ under a memory budget: the whole block table if it fits, and otherwise tiles.

For tiles, both sequences are cut into pieces, and each piece is factorised alone. A pair of pieces
is a small block table whose borders are scores, so `tiles.solve` can sweep them, keep checkpoints
and refill those on the path, as it does for the plain fill. Pieces of length L cost
O(n^2 / log L) in all: the bound stands for any L near the square root of n or above it.
"""

import itertools
from typing import NamedTuple

import numpy as np

from neoalign.clz.blocks import NO_CELL, fill_rows
from neoalign.clz.factors import Factors, arrays_of
from neoalign.clz.lz78 import Trie, build_trie, parse
from neoalign.clz.propagation import CROSSOVERS
from neoalign.clz.recovery import recover
from neoalign.clz.table import BlockTable, Scores, new_table, plan_table
from neoalign.compiler.kernels import Runner, interpreted
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.tiles.filler import UNREACHABLE, Table
from neoalign.tiles.problem import BEST, DONE, Peak, Position, Problem

_LONGEST_PIECE = 4096
"""Longer pieces gain little, as the gain is log L, and cost more to refill."""
_SHORTEST_PIECE = 32
"""Pieces are cut no shorter, whatever the budget."""
_TABLES_SHARE = 0.4
"""Half the budget is for checkpoints. The fullest pieces stand for all, so there is a margin."""
_CELLS_A_COMPILED_CALL = 50_000_000
_CELLS_AN_INTERPRETED_CALL = 100_000
"""After so much work the kernel returns to Python, for progress and Ctrl-C."""


class _Pieces:
    """The tries of one sequence's pieces."""

    def __init__(self, codes: Array, factors: Factors | None, run: Runner) -> None:
        self._codes, self._run = codes, run
        self._known: dict[tuple[int, int], Trie] = {}
        if factors:
            trie = build_trie(*arrays_of(factors), run)
            last_letters = trie.starts[2:] - 1
            trie.letters[1:] = codes[last_letters]  # `Factors` hold characters, and not codes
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


class _Band(NamedTuple):
    """The rows of blocks from `first` to `last - 1`, and the frontier above them."""

    first: int
    last: int
    frontier: Array


class _Recovery(NamedTuple):
    """A filled block table as a `tiles.filler.Table`. Cell (i, j) is its corner."""

    filler: "ClzFiller"
    i: int
    j: int
    table: BlockTable
    bands: list[_Band]

    def walk(self, position: Position, moves: Array) -> Position:
        filler, table = self.filler, self.table
        position = position.moved(-self.i, -self.j)
        for band in reversed(self.bands):
            top = int(table.rows.starts[band.first])
            if position.i <= top or position.j == 0 or position.move == DONE:
                continue
            if band is not self.bands[-1]:  # the table holds only the last band's borders
                table.frontier[:] = band.frontier
                width = int(np.searchsorted(table.columns.starts, position.j))
                filler.fill_band(table, band, width, UNREACHABLE, again=True)
            position = Position._make(filler.run(recover)(table, top, position, moves))
        return position.moved(self.i, self.j)


class ClzFiller:
    """A `Filler` for linear gaps. `traced` says whether a path will be asked for."""

    parts = 32
    crossovers = CROSSOVERS

    def __init__(
        self,
        problem: Problem,
        run: Runner,
        factors: tuple[Factors | None, Factors | None],
        *,
        budget: int,
        threads: int,
        traced: bool,
        meter: Meter,
    ) -> None:
        self.problem = problem
        self.run = run
        self._meter = meter
        self._scores = Scores(
            problem.units.pairs.astype(problem.dtype),
            problem.units.deletions.astype(problem.dtype),
            problem.units.insertions.astype(problem.dtype),
        )
        factors1, factors2 = factors
        self._rows = _Pieces(problem.codes1, factors1, run)
        self._columns = _Pieces(problem.codes2, factors2, run)
        self.height = self.width = self.side = self._piece_length(budget, threads, traced)
        self.unguided_height = self.height

    def _piece_length(self, budget: int, threads: int, traced: bool) -> int:
        """A power of two: longer than both sequences if their whole table fits the budget."""
        n, m = len(self.problem.codes1), len(self.problem.codes2)

        def table_bytes(rows: Trie, columns: Trie) -> int:
            plan = plan_table(rows, columns, self.problem.mode.local, traced)
            return plan.items * self._scores.pairs.itemsize

        whole = 1 << max(n, m).bit_length()
        if not (n and m) or table_bytes(self._rows.trie(0, n), self._columns.trie(0, m)) <= budget:
            return whole
        share = _TABLES_SHARE * budget / threads
        side = min(whole // 2, _LONGEST_PIECE)
        while True:
            fullest = table_bytes(self._rows.cut(side), self._columns.cut(side))
            if fullest <= share or side <= _SHORTEST_PIECE:
                return side
            side //= 2

    def _fill_tile(
        self, i: int, j: int, top: Array, left: Array, wanted: int, traced: bool
    ) -> tuple[Peak | None, Table]:
        problem = self.problem
        height, width = len(left) - 1, len(top)
        rows = self._rows.trie(i, height)
        columns = self._columns.trie(j, width)
        plan = plan_table(rows, columns, problem.mode.local, traced)
        table = new_table(rows, columns, self._scores, problem.mode.local, plan)
        # The blocks work in true scores, and on a frontier that runs up and then to the right.
        floor1 = problem.floor1[i : i + height + 1]
        floor2 = problem.floor2[j : j + width + 1]
        frontier = table.frontier[: height + width + 1]
        frontier[height::-1] = left[:, BEST] - floor1 - floor2[0]
        frontier[height + 1 :] = top[:, BEST] - floor1[0] - floor2[1:]

        peak = None
        bands = []
        for first, last in itertools.pairwise(plan.bands):
            band = _Band(first, last, table.frontier.copy())
            bands.append(band)
            if found := self.fill_band(table, band, len(columns.parents), wanted, again=False):
                peak = Peak(found.score, i + found.i, j + found.j)
                wanted = found.score + 1

        # It now runs to the right and then up. Gaps are linear, so a cell's GAP is its BEST.
        bottom = frontier[1 : width + 1] + floor1[-1] + floor2[1:]
        right = frontier[width:][::-1] + floor1 + floor2[-1]
        top[:] = bottom[:, np.newaxis]
        left[:] = right[:, np.newaxis]
        return peak, _Recovery(self, i, j, table, bands)

    def fill_band(
        self, table: BlockTable, band: _Band, width: int, wanted: int, again: bool
    ) -> Peak | None:
        """`fill_rows`, a few rows of blocks at a time."""
        starts = table.rows.starts
        letters1 = int(starts[-1])
        letters2 = int(table.columns.starts[-1])
        # Tiles are counted by the sweep.
        metered = not again and self.fits(len(self.problem.codes1), len(self.problem.codes2))
        cells = _CELLS_AN_INTERPRETED_CALL if self.run is interpreted else _CELLS_A_COMPILED_CALL
        step = max(table.together, cells * len(starts) // (letters1 * letters2))
        fill = self.run(fill_rows)
        peak = None
        for row in range(band.first, band.last, step):
            end = min(row + step, band.last)
            found = Peak._make(fill(table, row, end, width, wanted, self.crossovers, again))
            if found.i != NO_CELL:
                peak = found
                wanted = found.score + 1
            self._meter.advance(int(starts[end] - starts[row]) * letters2 if metered else 0)
        return peak

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        peak, _ = self._fill_tile(i, j, top, left, wanted, traced=False)
        return peak

    def fits(self, height: int, width: int) -> bool:
        return max(height, width) <= self.side

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        return self._fill_tile(i, j, top, left, wanted, traced=True)
