"""Routes that cover a table of any size with tiles, and differ only in how they fill one."""

import abc

from neoalign.core.alignment import Path
from neoalign.routes.route import Fallback, Pair, Route
from neoalign.tiles.problem import Problem
from neoalign.tiles.solve import TileSolver


class Tiled(Route):
    """They never give way, so it is here that an unknown letter becomes an error."""

    @abc.abstractmethod
    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        """A solver for the pair, with this route's way to fill a tile."""

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        return not self.request.literal

    def score(self, pair: Pair, fallback: Fallback) -> int:
        return self.solver(self._problem(pair), pair, False).score()

    def path(self, pair: Pair, fallback: Fallback) -> Path:
        return self.solver(self._problem(pair), pair, True).path()

    def _problem(self, pair: Pair) -> Problem:
        return self.request.problem(pair.id1, pair.id2, pair.text1, pair.text2)
