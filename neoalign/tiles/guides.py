"""Guides tell a sweep which cells are *live*; it skips what only dead cells lead to.

`Bound` is exact: a cell is dead only if no path through it can win or tie, even were every
remaining pair the best in the scheme. `Band` is a guess, and serves only to find a good score to
bound with.
"""

from typing import NamedTuple, Protocol

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, Peak, Problem


class Span(NamedTuple):
    """Rows or columns from `first` to `last`, both included."""

    first: int
    last: int


class Guide(Protocol):
    overrun: int
    """How far live cells are expected to advance to the right for each row."""

    def live_in_row(self, border: Array, i: int, j: int) -> Span | None:
        """The first and last live columns among the cells from (i, j) to the right."""

    def live_in_column(self, border: Array, i: int, j: int) -> Span | None:
        """The first and last live rows among the cells from (i, j) down."""


class _Goal(NamedTuple):
    """What the cells of a border are judged by. Distances count from its first cell."""

    letters_along: int
    """How far the goal lies in the border's direction."""
    letters_crosswise: int
    """How far it lies at right angles to the border."""
    best_pair: int
    needed: int
    untilt: bool
    """Whether the floor along the border is to be taken off the scores."""


@inline
def _is_live(border: Array, floor: Array, k: int, goal: _Goal) -> bool:
    """Whether cell k would reach the goal if only the best pairs lay ahead of it."""
    score = border[k, BEST] - (floor[k] if goal.untilt else 0)
    pairs_ahead = min(goal.letters_along - k, goal.letters_crosswise)
    return bool(score + goal.best_pair * pairs_ahead >= goal.needed)


@inline
def _live_span(border: Array, floor: Array, goal: _Goal) -> Span:
    """The first and last live cells of a border; `first` lies beyond `last` if there is none."""
    first = 0
    last = len(border) - 1
    while first <= last and not _is_live(border, floor, first, goal):
        first += 1
    while first < last and not _is_live(border, floor, last, goal):
        last -= 1
    return Span(first, last)


class Bound:
    """Keeps every path that can reach cell (i, j) with the true score `score`.

    If paths may start or end `anywhere`, true scores are compared, which takes gaps to be free.
    Otherwise tilted ones are, which charges for the gap that leads back to the goal's diagonal.
    """

    overrun = 1

    def __init__(
        self, problem: Problem, run: Runner, i: int, j: int, score: int, anywhere: bool
    ) -> None:
        self.score = score
        self._problem = problem
        self._live_span = run(_live_span)
        self._i, self._j = i, j
        self._anywhere = anywhere
        pairs = problem.units.pairs if anywhere else problem.units.tilted
        self._best_pair = max(int(pairs.max()), 0)
        self._goal_level = problem.level(i, j)

    def raise_to(self, peak: Peak) -> None:
        """A local path has been found that the best one must match."""
        self.score = peak.score

    def _goal(self, letters_along: int, letters_crosswise: int, border_level: int) -> _Goal:
        """`border_level` is the part of the floor that all of the border's cells share."""
        needed = self.score + (border_level if self._anywhere else self._goal_level)
        return _Goal(letters_along, letters_crosswise, self._best_pair, needed, self._anywhere)

    def _live(self, border: Array, floor: Array, start: int, goal: _Goal) -> Span | None:
        first, last = self._live_span(border, floor[start:], goal)
        return Span(start + first, start + last) if first <= last else None

    def live_in_row(self, border: Array, i: int, j: int) -> Span | None:
        goal = self._goal(self._j - j, self._i - i, int(self._problem.floor1[i]))
        return self._live(border, self._problem.floor2, j, goal)

    def live_in_column(self, border: Array, i: int, j: int) -> Span | None:
        goal = self._goal(self._i - i, self._j - j, int(self._problem.floor2[j]))
        return self._live(border, self._problem.floor1, i, goal)


class Band:
    """Keeps `margin` columns on each side of a line that has `columns[s]` at the top of strip s."""

    overrun = 0

    def __init__(self, columns: list[int], strip_height: int, margin: int) -> None:
        self._columns = columns
        self._height = strip_height
        self._margin = margin

    def live_in_row(self, border: Array, i: int, j: int) -> Span | None:
        strip = min(i // self._height, len(self._columns) - 2)
        return Span(self._columns[strip] - self._margin, self._columns[strip + 1] + self._margin)

    def live_in_column(self, border: Array, i: int, j: int) -> Span | None:
        return None
