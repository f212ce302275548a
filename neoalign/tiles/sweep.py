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
    counts: bool = False
    """Whether this is the pass that the meter measures."""

    def __post_init__(self) -> None:
        filler, region, guide = self.filler, self.region, self.guide
        spacing = self.checkpoints.spacing if self.checkpoints else max(filler.height, filler.width)
        self._height, self._width = min(filler.height, spacing), min(filler.width, spacing)
        self._row, self._right = region.top.copy(), filler.problem.blank_border(len(region.left))
        self._peak: Peak | None = None
        self._changed, self._abandoned = threading.Condition(), False
        edge = _Strip(0, region.width, self._live_in_row(region.top, 0, 0), done=True)
        self._strips = [edge, *(_Strip() for _ in range(0, region.height, self._height))]
        self._last_entry = region.height
        """Below this row, no live path enters through the region's left border."""
        if guide:
            entries = guide.live_in_column(region.left, region.i, region.j)
            self._last_entry = entries[1] - region.i if entries else -1

    def run(self, threads: int = 1) -> Swept:
        self._right[0] = self._row[-1]
        run_all(self._run_strip, range(1, len(self._strips)), threads, self._abandon)
        last, missing = self._strips[-1], self.filler.problem.missing
        self._row[: last.first], self._row[last.reached + 1 :] = missing, missing
        return Swept(self._row, self._right, self._peak)

    def _abandon(self) -> None:
        with self._changed:
            self._abandoned = True
            self._changed.notify_all()

    def _wait(self, above: _Strip, ready: Callable[[], object]) -> None:
        if not (above.done or ready()):
            with self._changed:
                self._changed.wait_for(lambda: above.done or ready() or self._abandoned)
        if self._abandoned:
            raise _AbandonedError

    def _wait_for_column(self, above: _Strip, j: int) -> None:
        self._wait(above, lambda: above.reached >= j)

    def _live_in_row(self, cells: Array, i: int, j: int) -> Span | None:
        if self.guide is None:
            return 0, self.region.width
        span = self.guide.live_in_row(cells, self.region.i + i, self.region.j + j)
        return span and (span[0] - self.region.j, span[1] - self.region.j)

    def _run_strip(self, index: int) -> None:
        above, strip = self._strips[index - 1], self._strips[index]
        i = (index - 1) * self._height
        height = min(self._height, self.region.height - i)
        if i > self._last_entry:
            self._wait(above, lambda: above.live)
        if i <= self._last_entry:
            self._cross(above, strip, i, height, 0)
        elif above.live:
            self._cross(above, strip, i, height, max(above.live[0] - 1, above.first))
        with self._changed:
            strip.done = True
            self._changed.notify_all()
        skipped = self.region.width - max(0, strip.reached - strip.first)
        self.meter.advance(height * skipped * self.counts)

    def _first_column(self, i: int, height: int, j: int) -> Array:
        """The left border of a strip's first tile; moves its last cell into the shared row."""
        problem, region, row = self.filler.problem, self.region, self._row
        if j == 0:
            column, gap = region.left[i : i + height + 1].copy(), problem.missing
        else:
            column, gap = problem.blank_border(height + 1), int(row[j, GAP])
            column[0] = row[j]
            extend_column(problem, self.filler.run, column[1:], region.i + i + 1, region.j + j, gap)
        row[j] = column[-1, BEST], max(gap, column[-1, BEST] + problem.units.opening)
        return column

    def _cross(self, above: _Strip, strip: _Strip, i: int, height: int, j: int) -> None:
        """Fill the strip below row i, from column j on."""
        filler, region, guide, row = self.filler, self.region, self.guide, self._row
        self._wait_for_column(above, j)
        column, strip.first, gap = self._first_column(i, height, j), j, None
        while j < region.width:
            end = min((j // self._width + 1) * self._width, region.width)
            self._wait_for_column(above, end)
            if guide and above.done:
                last_live = above.live[1] if above.live else 0
                if j >= max(last_live, strip.first + 1) and not guide.live_in_column(
                    column, region.i + i, region.j + j
                ):
                    return
                end = min(end, max(last_live + guide.overrun * (height + 32), j + _LEAST_ADVANCE))
            if end > above.reached:
                known = max(above.reached, j)
                if gap is None:
                    edge = row[known, BEST] if known > j else column[0, BEST]
                    gap = int(edge) + filler.problem.units.opening
                cells = row[known + 1 : end + 1]
                extend_row(
                    filler.problem, filler.run, cells, region.i + i, region.j + known + 1, gap
                )
            self._fill(strip, i, j, row[j + 1 : end + 1], column)
            j = end
        self._right[i + 1 : i + height + 1] = column[1:]

    def _fill(self, strip: _Strip, i: int, j: int, top: Array, left: Array) -> None:
        if self.checkpoints:
            self.checkpoints.save(i, j, top, left)
        peak = self.filler.fill(self.region.i + i, self.region.j + j, top, left, self.wanted)
        live = self._live_in_row(top, i + len(left) - 1, j + 1)
        with self._changed:
            if peak and (self._peak is None or peak.rank() > self._peak.rank()):
                self._peak, self.wanted = peak, peak.score
                if self.on_peak:
                    self.on_peak(peak)
            if live:
                strip.live = (strip.live or live)[0], live[1]
            strip.reached = j + len(top)
            self._changed.notify_all()
        self.meter.advance((len(left) - 1) * len(top) * self.counts)
