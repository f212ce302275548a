"""Guides tell a sweep which cells are *live*; it skips what only dead cells lead to.

`Bound` is exact: a cell is dead only if no path through it can win or tie, even were every
remaining pair the best in the scheme. `Band` is a guess, and serves only to find a good score to
bound with.
"""

from typing import Protocol

from neoalign.compiler.kernels import Runner
from neoalign.compiler.marks import inline
from neoalign.support.arrays import Array
from neoalign.tiles.problem import BEST, Problem

Span = tuple[int, int]


class Guide(Protocol):
    overrun: int
    """How far live cells are expected to advance to the right for each row."""

    def live_in_row(self, border: Array, i: int, j: int) -> Span | None:
        """The first and last live columns among the cells from (i, j) to the right."""

    def live_in_column(self, border: Array, i: int, j: int) -> Span | None:
        """The first and last live rows among the cells from (i, j) down."""


@inline
def _live_span(
    border: Array, floor: Array, ahead: tuple[int, int], weights: tuple[int, int], needed: int
) -> Span:
    """The span of cells that can reach `needed`, with `ahead` letters to go along and across."""
    gain, tilt = weights
    first, last = 0, len(border) - 1
    while first <= last and (
        border[first, BEST] - tilt * floor[first] + gain * min(ahead[0] - first, ahead[1]) < needed
    ):
        first += 1
    while first < last and (
        border[last, BEST] - tilt * floor[last] + gain * min(ahead[0] - last, ahead[1]) < needed
    ):
        last -= 1
    return first, last


class Bound:
    """Keeps every path that can reach cell (i, j) with the true score `score`.

    If paths may start or end `anywhere`, true scores are compared, which takes gaps to be free.
    Otherwise tilted ones are, which charges for the gap that leads back to the goal's diagonal.
    """

    overrun = 1

    def __init__(
        self, problem: Problem, run: Runner, i: int, j: int, score: int, anywhere: bool
    ) -> None:
        self._problem, self._span, self._i, self._j = problem, run(_live_span), i, j
        self.score = score
        pairs = problem.units.pairs if anywhere else problem.units.tilted
        self._weights = max(int(pairs.max()), 0), int(anywhere)
        self._offset = 0 if anywhere else problem.level(i, j)

    def _live(
        self, border: Array, floor: Array, across: int, ahead: Span, start: int
    ) -> Span | None:
        needed = self.score + self._offset + self._weights[1] * across
        first, last = self._span(border, floor[start:], ahead, self._weights, needed)
        return (start + first, start + last) if first <= last else None

    def live_in_row(self, border: Array, i: int, j: int) -> Span | None:
        problem, ahead = self._problem, (self._j - j, self._i - i)
        return self._live(border, problem.floor2, int(problem.floor1[i]), ahead, j)

    def live_in_column(self, border: Array, i: int, j: int) -> Span | None:
        problem, ahead = self._problem, (self._i - i, self._j - j)
        return self._live(border, problem.floor1, int(problem.floor2[j]), ahead, i)


class Band:
    """Keeps `margin` columns on each side of a line that has `columns[s]` at the top of strip s."""

    overrun = 0

    def __init__(self, columns: list[int], strip_height: int, margin: int) -> None:
        self._columns, self._height, self._margin = columns, strip_height, margin

    def live_in_row(self, border: Array, i: int, j: int) -> Span | None:
        strip = min(i // self._height, len(self._columns) - 2)
        return self._columns[strip] - self._margin, self._columns[strip + 1] + self._margin

    def live_in_column(self, border: Array, i: int, j: int) -> Span | None:
        return None
