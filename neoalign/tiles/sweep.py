"""One pass over a region, in strips of tiles, keeping only a row and a column of scores.

Each strip runs left to right, trailing the strip above, so several threads can each take one:

    thread 1   # # # # # > . . .
    thread 2   # # # > . . . . .
    thread 1   . . . . . . . . .

With a guide, a strip starts at the first live cell above it and stops when none is left.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all
from neoalign.tiles.borders import extend_column, extend_row
from neoalign.tiles.checkpoints import Checkpoints
from neoalign.tiles.filler import UNREACHABLE, Filler
from neoalign.tiles.guides import Guide, Span
from neoalign.tiles.problem import BEST, GAP, Peak, Region

_LEAST_ADVANCE = 256
"""A guide narrows no tile below so many columns, for each tile has a fixed cost."""
_OVERRUN_MARGIN = 32
"""Columns beyond those expected to be live, so that a short gap does not cost another tile."""


class Swept(NamedTuple):
    """A region's last row and column, from the corner on, and in local mode its first best cell."""

    bottom: Array
    right: Array
    peak: Peak | None


class _AbandonedError(Exception):
    """Another thread failed, or the user interrupted."""


@dataclass
class _Strip:
    """Columns `first` to `reached` of the strip's last row are filled; `live` spans the live."""

    first: int = 0
    reached: int = -1
    live: Span | None = None
    done: bool = False


@dataclass
class Sweep:
    """A pass to be `run` once. Rows and columns count from the region's corner."""

    filler: Filler
    region: Region
    meter: Meter
    guide: Guide | None = None
    checkpoints: Checkpoints | None = None
    wanted: int = UNREACHABLE
    """The least local score to report."""
    on_peak: Callable[[Peak], None] | None = None
    metered: bool = False
    """Whether this is the pass that the meter measures."""

    def __post_init__(self) -> None:
        region = self.region
        self._height = self.filler.height if self.guide else self.filler.unguided_height
        self._width = self.filler.width
        if self.checkpoints:  # every line of the grid must be a border between tiles
            self._height = min(self._height, self.checkpoints.spacing)
            self._width = min(self._width, self.checkpoints.spacing)
        self._row = region.top.copy()
        """In each column, the lowest cell so far. All strips share it."""
        self._right = self.filler.problem.blank_border(len(region.left))
        self._peak: Peak | None = None
        self._changed = threading.Condition()
        self._abandoned = False
        top_border = _Strip(0, region.width, self._live_in_row(region.top, 0, 0), done=True)
        self._strips = [top_border, *(_Strip() for _ in range(0, region.height, self._height))]
        self._last_entry = region.height
        """Below this row, no live path enters through the region's left border."""
        if self.guide:
            entries = self.guide.live_in_column(region.left, region.i, region.j)
            self._last_entry = entries.last - region.i if entries else -1

    def run(self, threads: int = 1) -> Swept:
        self._right[0] = self._row[-1]
        run_all(self._run_strip, range(1, len(self._strips)), threads, self._abandon)
        last = self._strips[-1]
        self._row[: last.first] = self.filler.problem.missing
        self._row[last.reached + 1 :] = self.filler.problem.missing
        return Swept(self._row, self._right, self._peak)

    def _abandon(self) -> None:
        with self._changed:
            self._abandoned = True
            self._changed.notify_all()

    def _wait(self, above: _Strip, ready: Callable[[], object]) -> None:
        """Until the strip above is `ready`, or has ended."""
        if not (above.done or ready()):
            with self._changed:
                self._changed.wait_for(lambda: above.done or ready() or self._abandoned)
        if self._abandoned:
            raise _AbandonedError

    def _wait_for_column(self, above: _Strip, j: int) -> None:
        self._wait(above, lambda: above.reached >= j)

    def _report(self, cells: int) -> None:
        """Every pass calls the meter, which is what notices Ctrl-C."""
        self.meter.advance(cells if self.metered else 0)

    def _live_in_row(self, cells: Array, i: int, j: int) -> Span | None:
        region = self.region
        if self.guide is None:
            return Span(0, region.width)
        live = self.guide.live_in_row(cells, region.i + i, region.j + j)
        return Span(live.first - region.j, live.last - region.j) if live else None

    def _run_strip(self, index: int) -> None:
        above = self._strips[index - 1]
        strip = self._strips[index]
        i = (index - 1) * self._height
        height = min(self._height, self.region.height - i)
        if i <= self._last_entry:
            self._cross(above, strip, i, height, 0)
        else:
            self._wait(above, lambda: above.live)
            if above.live:
                self._cross(above, strip, i, height, max(above.live.first - 1, above.first))
        with self._changed:
            strip.done = True
            self._changed.notify_all()
        skipped = self.region.width - max(0, strip.reached - strip.first)
        self._report(height * skipped)

    def _first_column(self, i: int, height: int, j: int) -> Array:
        """The left border of a strip's first tile; moves its last cell into the shared row."""
        problem = self.filler.problem
        region = self.region
        if j == 0:
            column = region.left[i : i + height + 1].copy()
            gap = problem.missing
        else:  # what lies to the left was pruned, so a gap from the cell above stands in
            column = problem.blank_border(height + 1)
            column[0] = self._row[j]
            gap = int(self._row[j, GAP])
            extend_column(problem, self.filler.run, column[1:], region.i + i + 1, region.j + j, gap)
        self._row[j, BEST] = column[-1, BEST]
        self._row[j, GAP] = max(gap, column[-1, BEST] + problem.units.opening)
        return column

    def _cross(self, above: _Strip, strip: _Strip, i: int, height: int, j: int) -> None:
        """Fill the strip below row i, from column j on, until nothing ahead of it is live."""
        region, guide = self.region, self.guide
        self._wait_for_column(above, j)
        column = self._first_column(i, height, j)
        strip.first = j
        gap = None  # along row i, from where the strip above stopped
        while j < region.width:
            end = min((j // self._width + 1) * self._width, region.width)
            self._wait_for_column(above, end)
            if guide and above.done:
                last_live = above.live.last if above.live else 0
                past_live_cells = j >= max(last_live, strip.first + 1)
                if past_live_cells and not guide.live_in_column(column, region.i + i, region.j + j):
                    return
                expected_end = last_live + guide.overrun * (height + _OVERRUN_MARGIN)
                end = min(end, max(expected_end, j + _LEAST_ADVANCE))
            if end > above.reached:
                known = max(above.reached, j)
                if gap is None:
                    last_known = self._row[known] if known > j else column[0]
                    gap = int(last_known[BEST]) + self.filler.problem.units.opening
                self._put_stand_ins(i, Span(known + 1, end), gap)
            self._fill(strip, i, j, self._row[j + 1 : end + 1], column)
            j = end
        self._right[i + 1 : i + height + 1] = column[1:]

    def _put_stand_ins(self, i: int, pruned: Span, gap: int) -> None:
        """Run a gap through cells of row i that the strip above did not fill."""
        filler, region = self.filler, self.region
        cells = self._row[pruned.first : pruned.last + 1]
        extend_row(filler.problem, filler.run, cells, region.i + i, region.j + pruned.first, gap)

    def _fill(self, strip: _Strip, i: int, j: int, top: Array, left: Array) -> None:
        """Fill one tile, and tell the strip below."""
        height = len(left) - 1
        width = len(top)
        if self.checkpoints:
            self.checkpoints.save(i, j, top, left)
        peak = self.filler.fill(self.region.i + i, self.region.j + j, top, left, self.wanted)
        live = self._live_in_row(top, i + height, j + 1)
        with self._changed:
            if peak and (self._peak is None or peak.beats(self._peak)):
                self._peak = peak
                self.wanted = peak.score
                if self.on_peak:
                    self.on_peak(peak)
            if live:
                strip.live = Span(strip.live.first, live.last) if strip.live else live
            strip.reached = j + width
            self._changed.notify_all()
        self._report(height * width)
