"""The protocol of every way to solve a pair, and the values that pass through it."""

import abc
import functools
import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from neoalign.core.alignment import Path
from neoalign.core.modes import Mode
from neoalign.core.pool import Pool
from neoalign.core.units import Units
from neoalign.routes.request import Request
from neoalign.support.arrays import Array
from neoalign.support.progress import SILENT, Meter


class Pair(NamedTuple):
    """Two texts, as they are to be aligned. Their letters have not been checked."""

    id1: str
    id2: str
    text1: str
    text2: str
    meter: Meter = SILENT
    given: tuple[object, object] = (None, None)
    """The caller's own values, which may hold what a route would have to derive."""

    def part(self, rows: slice, columns: slice) -> "Pair":
        return Pair(self.id1, self.id2, self.text1[rows], self.text2[columns], self.meter.quiet())


class Batch(NamedTuple):
    """Pair k is sequence `rows[k]` of `pool1` against sequence `columns[k]` of `pool2`."""

    pool1: Pool
    pool2: Pool
    rows: Array
    columns: Array
    meter: Meter = SILENT

    @classmethod
    def of(cls, pool1: Pool, pool2: Pool, pairs: list[tuple[int, int]], meter: Meter) -> "Batch":
        rows, columns = np.array(pairs, np.int64).reshape(-1, 2).T
        return cls(pool1, pool2, rows, columns, meter)

    def subset(self, chosen: Array | slice) -> "Batch":
        return self._replace(rows=self.rows[chosen], columns=self.columns[chosen])

    def pair(self, k: int) -> Pair:
        (pool1, pool2, *_), i, j = self, self.rows[k], self.columns[k]
        return Pair(pool1.ids[i], pool2.ids[j], pool1.texts[i], pool2.texts[j], self.meter)


class Solutions(NamedTuple):
    """For each pair of a batch: whether it is solved, the numbers of its `Path`, and its CIGAR."""

    solved: Array
    numbers: Array
    cigars: Array

    @classmethod
    def blank(cls, count: int) -> "Solutions":
        return cls(np.zeros(count, bool), np.zeros((count, 5), np.int64), np.empty(count, object))


class Rival(NamedTuple):
    """What the route that is next in line would take, so that one that gambles can give up.

    With `gaps` letters of leeway on each side of the best path, that is `seconds_a_cell` for each
    cell of a band `least_band + band_a_gap * gaps` wide, or of the whole table if that is less.
    """

    seconds_a_cell: float
    least_band: float = math.inf
    band_a_gap: float = 0.0


UNRIVALLED = Rival(1e9)


class Solver(Protocol):
    """A planner, to which a route can hand a part of its table."""

    def score(self, pair: Pair) -> int: ...
    def path(self, pair: Pair) -> Path: ...


class Route(abc.ABC):
    """One way to solve the pairs of a request. Scores are in `units`.

    Every route of the `dp` method returns the path that the tie rule picks from the full table.
    """

    name: ClassVar[str]
    gambles: ClassVar[bool] = False
    """Whether its time depends on the answer.

    It then returns None once its `Rival` looks better.
    """
    band: tuple[float, float] = math.inf, 0.0
    """The last two fields of this route as a `Rival`."""

    def __init__(
        self, request: Request, units: Units, solver_for: Callable[[Mode], Solver]
    ) -> None:
        self.request, self.units, self.solver_for = request, units, solver_for
        self.prepare()

    def prepare(self) -> None:  # noqa: B027
        """Derive what all pairs share."""

    @abc.abstractmethod
    def accepts(self, n: int, m: int, traced: bool) -> bool:
        """Whether it can take a pair of these lengths; `traced` if the path is wanted."""

    @abc.abstractmethod
    def seconds(self, n: int, m: int, traced: bool) -> float:
        """A guess at its time; for a route that gambles, if all goes well."""

    @abc.abstractmethod
    def score(self, pair: Pair, rival: Rival) -> int | None:
        """The best score, or None to give way to the next route."""

    @abc.abstractmethod
    def path(self, pair: Pair, rival: Rival) -> Path | None:
        """The best path, or None to give way to the next route."""

    def scorer(self, n: int, m: int, rival: Rival) -> Callable[[Pair], int | None]:
        """`score`, made ready for pairs of up to these lengths."""
        return functools.partial(self.score, rival=rival)

    def tracer(self, n: int, m: int, rival: Rival) -> Callable[[Pair], Path | None]:
        """`path`, likewise."""
        return functools.partial(self.path, rival=rival)

    def solve_batch(self, batch: Batch, traced: bool, rival: Rival) -> Solutions:
        """Unless `traced`, only the scores are filled in."""
        found = Solutions.blank(len(batch.rows))
        for k in range(len(batch.rows)):
            if traced and (path := self.path(batch.pair(k), rival)):
                found.solved[k], found.numbers[k], found.cigars[k] = True, path[:5], path.cigar
            elif not traced and (score := self.score(batch.pair(k), rival)) is not None:
                found.solved[k], found.numbers[k, 0] = True, score
        return found
