"""The narrowest lanes that are safe for a scheme, and the room and time of a fill in them."""

import functools
from typing import NamedTuple

import numpy as np

from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.units import Units
from neoalign.routes.dp import byte_stripes, stripes
from neoalign.routes.dp.byte_stripes import byte_scheme
from neoalign.routes.dp.striped import REBASE_EVERY
from neoalign.routes.dp.stripes import LaneScheme, ceiling, padded_height
from neoalign.routes.dp.tile_fill import Schemes
from neoalign.routes.dp.walk import plane_count
from neoalign.routes.encoding import table_of_bytes
from neoalign.support.arrays import Array
from neoalign.tiles.filler import power_of_two_below

TALLEST_TILE = 5120
"""A column's own cost is that of some fifteen vectors, but taller ones leave the first cache."""
_TALLEST_STRIP = 1024
"""In wide lanes. With taller strips, pruning and the traceback would skip less."""
_SHORTEST = 256
"""A shorter tile is slower than wider lanes."""
WHOLE_VECTORS = 2 * VECTOR_BYTES
"""A multiple of so many rows needs no padding, in lanes of any width."""
_OPENINGS_OF_HEADROOM = 16
"""A lane must hold this many gap openings beside its scores, for `striped` goes below them."""

# The planner's model of a fill's time: for each vector, each column of a strip, and each row.
_VECTOR_SECONDS = 1.1e-9
_COLUMN_SECONDS = 1.2e-8
_ROW_SECONDS = 7e-9
# What local mode and keeping flags each add to a vector's time, as a share of it.
_LOCAL_SHARE = 0.4
_FLAGS_SHARE = 1.0


class Lanes(NamedTuple):
    """A scheme laid out for the kernel, in lanes that cannot overflow within a strip."""

    schemes: Schemes
    flag_type: Array
    """An empty array of the type that holds one flag of each lane."""

    @property
    def height(self) -> int:
        """Of a strip."""
        return self.schemes.strip_height

    @property
    def width(self) -> int:
        """How many lanes a vector has."""
        return VECTOR_BYTES // self.schemes.wide.pairs.itemsize

    @property
    def has_bytes(self) -> bool:
        """Whether the scheme suits them."""
        return self.schemes.narrow.highest >= 0

    def depth(self, height: int) -> int:
        """How many vectors hold a column of a tile."""
        return padded_height(height, self.width) // self.width

    def scratch_bytes(self, height: int, with_bytes: bool) -> int:
        """What the fill of a tile takes."""
        in_bytes = byte_stripes.scratch_bytes(self.schemes.narrow, height) if with_bytes else 0
        return max(stripes.scratch_bytes(self.schemes.wide, min(height, self.height)), in_bytes)

    def flag_bytes(self, height: int, width: int, local: bool) -> int:
        """The size of a tile's flags."""
        return (width + 1) * self.depth(height) * plane_count(local) * self.flag_type.itemsize

    def seconds(self, height: int, width: int, local: bool, traced: bool) -> float:
        """A guess at the time of a fill."""
        cells_in_bytes = 0
        work = 1.0 + _FLAGS_SHARE * traced
        strips = ceiling(height, self.height)
        if local:
            work += _LOCAL_SHARE
            if self.has_bytes:
                # A match can raise little more than a square of the table.
                cells_in_bytes = height * width - min(height, width) ** 2
                strips = strips if traced else ceiling(height, TALLEST_TILE)
        wide_vectors = (height * width - cells_in_bytes) / self.width
        for_cells = _VECTOR_SECONDS * (work * wide_vectors + cells_in_bytes / VECTOR_BYTES)
        return for_cells + width * strips * _COLUMN_SECONDS + height * _ROW_SECONDS


def _safe_height(units: Units, lane: type[np.signedinteger]) -> int:
    """How tall a tile can be before this type overflows.

    A score differs from the base by at most `step` a row or column, and a few openings. The base
    lies on the top border, at most `REBASE_EVERY` + 1 columns back.
    """
    lane_range = int(np.iinfo(lane).max) + _OPENINGS_OF_HEADROOM * units.opening - 1
    return lane_range // units.step - REBASE_EVERY - 1


@functools.lru_cache(maxsize=64)
def lanes_for(units: Units) -> Lanes:
    """The narrowest lanes that allow a tile of a useful height."""
    for lane in (np.int16, np.int32, np.int64):
        height = _safe_height(units, lane)
        if height >= _SHORTEST:
            break
    letters = len(units.tilted)
    never_paired = 2 * units.opening - 1  # worse than two new gaps
    pairs = np.full((letters, letters + 1), never_paired, lane)
    pairs[:, :letters] = units.tilted.T
    lane_count = VECTOR_BYTES // pairs.itemsize
    flag_type = np.empty(0, f"u{ceiling(lane_count, 8)}")
    strip_height = power_of_two_below(min(height, _TALLEST_STRIP))
    scheme = LaneScheme(pairs, table_of_bytes(pairs), units.opening, units.rewards_gaps)
    return Lanes(Schemes(scheme, byte_scheme(units), strip_height), flag_type)
