"""The best score and path of a problem of any size, in space linear in the sequences.

1. A band along shared k-mers gives a score that the best path must reach.
2. A sweep fills every cell that the bound cannot rule out, saving borders on a grid.
3. The traceback refills only the squares that it crosses. One that is too large for a table of
   paths gets a grid of its own, and so on: Hirschberg's (1975) idea, with many parts a side.

Every cell of every best path has its exact score throughout, so the path is the one that a full
table would give. The traceback adds about 2 / parts to the time.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Path
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.tiles.anchors import anchors
from neoalign.tiles.borders import mend, whole_table
from neoalign.tiles.checkpoints import Checkpoints
from neoalign.tiles.ends import cigar_of, edge_peak, finish_path, global_end
from neoalign.tiles.filler import UNREACHABLE, Filler, Table, power_of_two_below
from neoalign.tiles.guides import Band, Bound
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, LEFT, UP, Peak, Position, Region
from neoalign.tiles.sweep import Sweep, Swept

_BAND_MARGIN = 128
"""Columns on each side of the anchors' line, for the gaps between anchors."""
_LEAST_STRIPS_TO_PRUNE = 8
"""The band costs a strip's height in columns, so with fewer strips it could not pay."""
_LEAST_TILES_A_THREAD = 8
"""With fewer, a thread would mostly wait for the strip above."""
_FINER_IF_PRUNED = 4
"""With its goal and score known, a pruned square has few borders to keep: cut it into more."""
_LEAST_LOCAL_SCORE = 1
"""A local path that gains nothing is the empty one."""


class _Grid(NamedTuple):
    """A region, and the checkpoints that its sweep leaves."""

    region: Region
    checkpoints: Checkpoints
    spare_budget: int
    """The bytes that remain for the grids of its squares."""


@dataclass
class TileSolver:
    """Solves the filler's problem, with `budget` bytes for checkpoints."""

    filler: Filler
    budget: int
    threads: int
    prune: bool
    meter: Meter

    def __post_init__(self) -> None:
        self._problem = self.filler.problem
        mode = self._problem.mode
        self._ends_anywhere = mode.local or mode.end1 or mode.end2
        if self._ends_anywhere and self._problem.units.rewards_gaps:
            self.prune = False  # `Bound` then takes it that gaps gain nothing
        self._whole = whole_table(self._problem, self.filler.run)

    def score(self) -> int:
        """The best score, in whole units."""
        return self._end(self._sweep_whole(None)).score

    def path(self) -> Path:
        """The best score and its path."""
        problem, whole, run = self._problem, self._whole, self.filler.run
        n, m = whole.height, whole.width
        table = None
        if n and m and self.filler.fits(n, m):
            swept, table = self._trace(whole, _LEAST_LOCAL_SCORE)
        else:
            grid = self._grid(whole, self.budget, self.filler.parts)
            swept = self._sweep_whole(grid.checkpoints)
        end = self._end(swept)
        del swept  # its borders are as long as the sequences

        moves = np.empty(n + m, np.uint8)
        end1, end2 = (end.i, end.j) if problem.mode.local else (n, m)
        free_gap = end1 - end.i + end2 - end.j
        moves[:free_gap] = UP if end.i < end1 else LEFT
        position = Position(end.i, end.j, DIAGONAL, free_gap)
        if table:
            position = table.walk(position, moves)
        else:
            position = self._walk(grid, position, end.score, moves)
        start = self._finish(position, moves)
        codes1 = problem.codes1[start.i :]
        codes2 = problem.codes2[start.j :]
        cigar = cigar_of(moves[: start.length], codes1, codes2, problem.units.same, run)
        return Path(end.score, start.i, end1, start.j, end2, cigar)

    def _finish(self, position: Position, moves: Array) -> Position:
        problem = self._problem
        opening, local = problem.units.opening, problem.mode.local
        floors = problem.floor1, problem.floor2
        start = self.filler.run(finish_path)(position, *floors, opening, local, moves)
        return Position._make(start)

    def _end(self, swept: Swept) -> Peak:
        """The best score of a sweep of the whole table, and the cell to trace back from."""
        problem, run, whole = self._problem, self.filler.run, self._whole
        floors = problem.floor1, problem.floor2
        if not problem.mode.local:
            return Peak._make(run(global_end)(swept.bottom, swept.right, *floors, problem.mode))
        edge = Peak(0, 0, 0)
        if problem.units.rewards_gaps:
            edge = Peak._make(run(edge_peak)(whole.top, whole.left, *floors))
        return swept.peak if swept.peak and swept.peak.beats(edge) else edge

    def _threads(self, region: Region) -> int:
        """How many threads a sweep of the region can keep busy."""
        tiles = region.height * region.width // (self.filler.height * self.filler.width)
        in_a_strip = region.width // self.filler.width
        return max(1, min(self.threads, tiles // _LEAST_TILES_A_THREAD, in_a_strip))

    def _sweep_whole(self, checkpoints: Checkpoints | None) -> Swept:
        whole = self._whole
        if not (whole.height and whole.width):
            bottom = whole.top if whole.width else whole.left[-1:]
            right = whole.left if whole.height else whole.top[-1:]
            return Swept(bottom, right, None)
        bound = self._bound()
        sweep = Sweep(
            self.filler, whole, self.meter, bound, checkpoints, _LEAST_LOCAL_SCORE, metered=True
        )
        if bound:
            sweep.wanted = max(_LEAST_LOCAL_SCORE, bound.score)
            sweep.on_peak = bound.raise_to
        return sweep.run(self._threads(whole))

    def _bound(self) -> Bound | None:
        """A bound from the best path in a narrow band, if one is worth having."""
        filler, problem, whole = self.filler, self._problem, self._whole
        n, m = whole.height, whole.width
        if not self.prune or min(n, m) < _LEAST_STRIPS_TO_PRUNE * filler.height:
            return None
        rows, columns = anchors(problem.codes1, problem.codes2, filler.run)
        if self._ends_anywhere and not len(rows):
            return None
        strip_tops = np.arange(0, n + filler.height, filler.height)
        line = np.interp(strip_tops, np.r_[0, rows, n], np.r_[0, columns, m]).astype(int).tolist()
        line[0] = 0
        band = Band(line, filler.height, _BAND_MARGIN)
        swept = Sweep(filler, whole, self.meter, band, wanted=_LEAST_LOCAL_SCORE).run()
        return Bound(problem, filler.run, n, m, self._end(swept).score, self._ends_anywhere)

    def _grid(self, region: Region, budget: int, parts: int) -> _Grid:
        """The finest grid worth having that takes half of `budget`. Its spacing is a power of 2."""
        longer = max(region.height, region.width, 2)
        # At a spacing of 1, every cell would be in a top border and in a left one.
        bytes_at_unit_spacing = 2 * region.top[0].nbytes * region.height * region.width
        affordable = 2 * bytes_at_unit_spacing / max(budget, 1)
        least = max(affordable, longer / parts, self.filler.side)
        widest = power_of_two_below(longer - 1)  # the squares must be smaller than the region
        spacing = min(1 << math.ceil(math.log2(least)), widest)
        return _Grid(region, Checkpoints(spacing), budget - bytes_at_unit_spacing // spacing)

    def _trace(self, region: Region, wanted: int) -> tuple[Swept, Table]:
        """Fill a region as one tile, keeping its paths."""
        bottom = region.top.copy()
        right = region.left.copy()
        bottom[0] = right[-1]
        peak, table = self.filler.trace(region.i, region.j, bottom[1:], right, wanted)
        return Swept(bottom, right, peak), table

    def _walk(self, grid: _Grid, position: Position, score: int, moves: Array) -> Position:
        """Trace back out of a swept region. The path has at least `score` at `position`."""
        problem, filler, region = self._problem, self.filler, grid.region
        while position.i > region.i and position.j > region.j and position.move != DONE:
            square, complete = grid.checkpoints.up_to(
                problem, region, position.i - region.i, position.j - region.j
            )
            if not complete:
                mend(problem, filler.run, square)
            if filler.fits(square.height, square.width):
                position = self._walk_table(square, position, moves)
            else:
                inner = self._sweep_square(square, grid.spare_budget, position, score)
                position = self._walk(inner, position, score, moves)
            score = self._least_score(square, position)
        return position

    def _walk_table(self, square: Region, position: Position, moves: Array) -> Position:
        _, table = self._trace(square, UNREACHABLE)
        self.meter.advance()
        return table.walk(position, moves)

    def _sweep_square(self, square: Region, budget: int, goal: Position, score: int) -> _Grid:
        """Give a square a grid of its own, for the paths that reach `goal` with `score`."""
        problem, filler = self._problem, self.filler
        if self.prune:
            grid = self._grid(square, budget, filler.parts * _FINER_IF_PRUNED)
            bound = Bound(problem, filler.run, goal.i, goal.j, score, problem.mode.local)
            Sweep(filler, square, self.meter, bound, grid.checkpoints).run()
        else:
            grid = self._grid(square, budget, filler.parts)
            Sweep(filler, square, self.meter, None, grid.checkpoints).run(self._threads(square))
        return grid

    def _least_score(self, square: Region, position: Position) -> int:
        """The least true score that the path can have where it crosses the square's border."""
        if position.i == square.i:
            cell = square.top[position.j - square.j]
        else:
            cell = square.left[position.i - square.i]
        best = int(cell[BEST]) - self._problem.level(position.i, position.j)
        # In the middle of a gap, the path may trail the cell's best score by an opening.
        return best + self._problem.units.opening
