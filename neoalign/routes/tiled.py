"""Routes that cover a table of any size with tiles, and differ only in how they fill one."""

import abc

from neoalign.core.alignment import Path
from neoalign.routes.route import Pair, Rival, Route
from neoalign.tiles.problem import Problem
from neoalign.tiles.solve import TileSolver


class Tiled(Route):
    """They never give way, so it is here that an unknown letter becomes an error."""

    @abc.abstractmethod
    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver: ...

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        return not self.request.literal

    def score(self, pair: Pair, rival: Rival) -> int:
        return self.solver(self.request.problem(*pair[:4]), pair, False).score()

    def path(self, pair: Pair, rival: Rival) -> Path:
        return self.solver(self.request.problem(*pair[:4]), pair, True).path()
