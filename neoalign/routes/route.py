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

PATH_NUMBERS = ("score", "start1", "end1", "start2", "end2")
"""The fields of a `Path` but for its CIGAR, in their order."""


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
        """A part of the table, whose work is not reported as progress."""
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
        pool1, pool2 = self.pool1, self.pool2
        i, j = self.rows[k], self.columns[k]
        return Pair(pool1.ids[i], pool2.ids[j], pool1.texts[i], pool2.texts[j], self.meter)


class Solutions(NamedTuple):
    """What is known of each pair of a batch."""

    solved: Array
    numbers: Array
    """A row for each pair, and a column for each of `PATH_NUMBERS`."""
    cigars: Array

    @classmethod
    def blank(cls, count: int) -> "Solutions":
        return cls(
            solved=np.zeros(count, bool),
            numbers=np.zeros((count, len(PATH_NUMBERS)), np.int64),
            cigars=np.empty(count, object),
        )

    def column(self, name: str) -> Array:
        """One of `PATH_NUMBERS`, for every pair."""
        return self.numbers[:, PATH_NUMBERS.index(name)]

    @property
    def scores(self) -> Array:
        return self.column("score")

    def set_score(self, k: int, score: int) -> None:
        self.solved[k] = True
        self.scores[k] = score

    def set_path(self, k: int, path: Path) -> None:
        self.solved[k] = True
        self.numbers[k] = path[: len(PATH_NUMBERS)]
        self.cigars[k] = path.cigar

    def set_part(self, chosen: Array, part: "Solutions") -> None:
        """Take over the solutions of `batch.subset(chosen)`."""
        self.solved[chosen] = part.solved
        self.numbers[chosen] = part.numbers
        self.cigars[chosen] = part.cigars


class Fallback(NamedTuple):
    """What the route that is next in line would take, so that a speculative one can give way.

    With `gaps` letters of leeway on each side of the best path, that is `seconds_a_cell` for each
    cell of a band `least_band + band_a_gap * gaps` wide, or of the whole table if that is less.
    """

    seconds_a_cell: float
    least_band: float = math.inf
    band_a_gap: float = 0.0


NO_FALLBACK = Fallback(seconds_a_cell=1e9)
"""So slow that no route gives way to it for the sake of time."""


class Solver(Protocol):
    """A planner, to which a route can hand a part of its table."""

    def score(self, pair: Pair) -> int: ...
    def path(self, pair: Pair) -> Path: ...


class Route(abc.ABC):
    """One way to solve the pairs of a request. Scores are in `units`.

    Every route of the `dp` method returns the path that the tie rule picks from the full table.
    """

    name: ClassVar[str]
    speculative: ClassVar[bool] = False
    """Whether its time depends on the answer.

    It then returns None once its `Fallback` looks better.
    """
    band: tuple[float, float] = math.inf, 0.0
    """`least_band` and `band_a_gap`, for when this route is another's `Fallback`."""

    def __init__(
        self, request: Request, units: Units, solver_for: Callable[[Mode], Solver]
    ) -> None:
        self.request = request
        self.units = units
        self.solver_for = solver_for
        """Gives a planner for the same request in another mode, which will not pick this route."""
        self.prepare()

    def prepare(self) -> None:  # noqa: B027
        """Derive what all pairs share."""

    @abc.abstractmethod
    def accepts(self, n: int, m: int, traced: bool) -> bool:
        """Whether it can take a pair of these lengths; `traced` if the path is wanted."""

    @abc.abstractmethod
    def seconds(self, n: int, m: int, traced: bool) -> float:
        """A guess at its time; for a speculative route, if all goes well."""

    @abc.abstractmethod
    def score(self, pair: Pair, fallback: Fallback) -> int | None:
        """The best score, or None to give way to the next route."""

    @abc.abstractmethod
    def path(self, pair: Pair, fallback: Fallback) -> Path | None:
        """The best path, or None to give way to the next route."""

    def scorer(self, n: int, m: int, fallback: Fallback) -> Callable[[Pair], int | None]:
        """`score`, made ready for pairs of up to these lengths."""
        return functools.partial(self.score, fallback=fallback)

    def tracer(self, n: int, m: int, fallback: Fallback) -> Callable[[Pair], Path | None]:
        """`path`, likewise."""
        return functools.partial(self.path, fallback=fallback)
