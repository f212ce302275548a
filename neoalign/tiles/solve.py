"""The best score and path of a problem of any size, in space linear in the sequences.

1. A band along shared words gives a score that the best path must reach.
2. A sweep fills every cell that the bound cannot rule out, saving borders on a grid.
3. The walk back refills only the squares that it crosses. One that is too large for a table of
   paths gets a grid of its own, and so on: Hirschberg's (1975) idea, with many parts a side.

Every cell of every best path has its exact score throughout, so the path is the one that a full
table would give. The walk back adds about 2 / parts to the time.
"""

import math
from dataclasses import dataclass

import numpy as np

from neoalign.core.alignment import Path
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.tiles.anchors import anchors
from neoalign.tiles.borders import mend, whole_table
from neoalign.tiles.checkpoints import Checkpoints
from neoalign.tiles.ends import cigar_of, edge_peak, finish_path, global_end
from neoalign.tiles.filler import UNREACHABLE, Filler, Position, Table, power_of_two_below
from neoalign.tiles.guides import Band, Bound
from neoalign.tiles.problem import BEST, DIAGONAL, DONE, LEFT, UP, Peak, Region
from neoalign.tiles.sweep import Sweep, Swept

_BAND_MARGIN = 128
_LEAST_STRIPS_TO_PRUNE = 8
"""The band costs a strip's height in columns, so with fewer strips it could not pay."""
_LEAST_TILES_A_THREAD = 8


@dataclass
class TileSolver:
    """Solves the filler's problem, with `budget` bytes for checkpoints."""

    filler: Filler
    budget: int
    threads: int
    prune: bool
    meter: Meter

    def __post_init__(self) -> None:
        self._problem = problem = self.filler.problem
        self._anywhere = problem.mode.local or problem.mode.end1 or problem.mode.end2
        self.prune = self.prune and not (self._anywhere and problem.units.rewards_gaps)
        self._whole = whole_table(problem, self.filler.run)

    def score(self) -> int:
        """The best score, in whole units."""
        return self._end(self._sweep_whole(None)).score

    def path(self) -> Path:
        """The best score and its path."""
        problem, whole, run = self._problem, self._whole, self.filler.run
        n, m, local = whole.height, whole.width, problem.mode.local
        if n and m and self.filler.fits(n, m):
            swept, table = self._trace(whole, 1)
        else:
            checkpoints, budget = self._grid(whole, self.budget, self.filler.parts)
            swept, table = self._sweep_whole(checkpoints), None
        end = self._end(swept)
        del swept

        moves = np.empty(n + m, np.uint8)
        end1, end2 = (end.i, end.j) if local else (n, m)
        free_gap = end1 - end.i + end2 - end.j
        moves[:free_gap] = UP if end.i < end1 else LEFT
        position = Position(end.i, end.j, DIAGONAL, free_gap)
        if table:
            position = table.walk(position, moves)
        else:
            position = self._walk(whole, checkpoints, budget, position, end.score, moves)
        floors, opening = (problem.floor1, problem.floor2), problem.units.opening
        start1, start2, count = run(finish_path)(
            position[:3], floors, opening, local, moves, position.length
        )
        codes = problem.codes1[start1:], problem.codes2[start2:]
        cigar = cigar_of(moves[:count], *codes, problem.units.same, run)
        return Path(end.score, start1, end1, start2, end2, cigar)

    def _end(self, swept: Swept) -> Peak:
        problem, run, (_, _, top, left) = self._problem, self.filler.run, self._whole
        floors = problem.floor1, problem.floor2
        if not problem.mode.local:
            return Peak(*run(global_end)(swept.bottom, swept.right, *floors, problem.mode))
        edge = Peak(0, 0, 0)
        if problem.units.rewards_gaps:
            edge = Peak(*run(edge_peak)(top, left, *floors))
        return max(edge, swept.peak or edge, key=Peak.rank)

    def _threads(self, region: Region) -> int:
        tiles = region.height * region.width // (self.filler.height * self.filler.width)
        in_a_strip = region.width // self.filler.width
        return max(1, min(self.threads, tiles // _LEAST_TILES_A_THREAD, in_a_strip))

    def _sweep_whole(self, checkpoints: Checkpoints | None) -> Swept:
        whole = self._whole
        if not (whole.height and whole.width):
            return Swept(
                whole.top if whole.width else whole.left[-1:],
                whole.left if whole.height else whole.top[-1:],
                None,
            )
        bound = self._bound()
        sweep = Sweep(self.filler, whole, self.meter, bound, checkpoints, wanted=1, counts=True)
        if bound:
            sweep.wanted = max(1, bound.score)
            sweep.on_peak = lambda peak: setattr(bound, "score", peak.score)
        return sweep.run(self._threads(whole))

    def _bound(self) -> Bound | None:
        """A bound from the best path in a narrow band, if one is worth having."""
        filler, problem, whole = self.filler, self._problem, self._whole
        n, m = whole.height, whole.width
        if not self.prune or min(n, m) < _LEAST_STRIPS_TO_PRUNE * filler.height:
            return None
        rows, columns = anchors(problem.codes1, problem.codes2, filler.run)
        if self._anywhere and not len(rows):
            return None
        tops = np.arange(0, n + filler.height, filler.height)
        line = np.interp(tops, np.r_[0, rows, n], np.r_[0, columns, m]).astype(int).tolist()
        line[0] = 0
        band = Band(line, filler.height, _BAND_MARGIN)
        swept = Sweep(filler, whole, self.meter, band, wanted=1).run()
        return Bound(problem, filler.run, n, m, self._end(swept).score, self._anywhere)

    def _grid(self, region: Region, budget: int, parts: int) -> tuple[Checkpoints, int]:
        """The finest grid worth having that takes half of `budget`, and the budget left."""
        filler, longer = self.filler, max(region.height, region.width, 2)
        bytes_at_unit_spacing = 4 * region.top.itemsize * region.height * region.width
        least = max(2 * bytes_at_unit_spacing / max(budget, 1), longer / parts, filler.side)
        spacing = min(1 << math.ceil(math.log2(least)), power_of_two_below(longer - 1))
        return Checkpoints(spacing), budget - bytes_at_unit_spacing // spacing

    def _trace(self, region: Region, wanted: int) -> tuple[Swept, Table]:
        bottom, right = region.top.copy(), region.left.copy()
        bottom[0] = right[-1]
        peak, table = self.filler.trace(region.i, region.j, bottom[1:], right, wanted)
        return Swept(bottom, right, peak), table

    def _walk(
        self,
        region: Region,
        checkpoints: Checkpoints,
        budget: int,
        position: Position,
        score: int,
        moves: Array,
    ) -> Position:
        """Walk out of a swept region. The path has at least `score` at `position`."""
        problem, filler = self._problem, self.filler
        while position.i > region.i and position.j > region.j and position.move != DONE:
            i, j = position.i, position.j
            square, whole = checkpoints.up_to(problem, region, i - region.i, j - region.j)
            if not whole:
                mend(problem, filler.run, square)
            if filler.fits(square.height, square.width):
                position = self._trace(square, UNREACHABLE)[1].walk(position, moves)
                self.meter.advance()
            else:
                # With its goal and score known, a pruned square has few borders to keep.
                inner, rest = self._grid(square, budget, filler.parts * (4 if self.prune else 1))
                bound = None
                if self.prune:
                    bound = Bound(problem, filler.run, i, j, score, problem.mode.local)
                Sweep(filler, square, self.meter, bound, inner).run(
                    1 if bound else self._threads(square)
                )
                position = self._walk(square, inner, rest, position, score, moves)
            down, across = position.i - square.i, position.j - square.j
            exit_cell = square.top[across] if down == 0 else square.left[down]
            # In the middle of a gap, the path may trail the cell's best score by an opening.
            score = int(exit_cell[BEST]) - problem.level(*position[:2]) + problem.units.opening
        return position
