"""What the tiles need from an algorithm. Both DP engines and CLZ are `Filler`s."""

from typing import Protocol

from neoalign.compiler.kernels import Runner
from neoalign.support.arrays import Array
from neoalign.tiles.problem import Peak, Position, Problem

UNREACHABLE = 1 << 61
"""As `wanted`: report no peak."""


class Table(Protocol):
    """A filled tile that remembers its paths."""

    def walk(self, position: Position, moves: Array) -> Position:
        """Trace back to the tile's border or to a local start, appending to `moves`."""


class Filler(Protocol):
    """Fills tiles of one problem. In each call, (i, j) is the corner, as for `Problem.tile`."""

    problem: Problem
    run: Runner
    """How to run the small kernels that go with the fill."""
    height: int
    width: int
    """The largest tile for `fill`; both are powers of two."""
    unguided_height: int
    """In place of `height`, for a sweep that will skip nothing."""
    side: int
    """A power of two; a square of this side always `fits`."""
    parts: int
    """The most parts that a side of a region is worth cutting into."""

    def fill(self, i: int, j: int, top: Array, left: Array, wanted: int) -> Peak | None:
        """Turn the borders into the opposite ones; in local mode, report a peak >= `wanted`."""

    def fits(self, height: int, width: int) -> bool:
        """Whether `trace` can take this tile within the memory budget."""

    def trace(
        self, i: int, j: int, top: Array, left: Array, wanted: int
    ) -> tuple[Peak | None, Table]:
        """`fill`, keeping the paths."""


def power_of_two_below(limit: float) -> int:
    """The largest power of two that is at most `limit`, and at least 1."""
    return 1 << (max(1, int(limit)).bit_length() - 1)
