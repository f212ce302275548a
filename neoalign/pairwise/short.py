"""Calls the one-step kernels of `dp.short` for a scheme and a mode."""

from typing import Any

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.modes import Mode
from neoalign.core.units import Units
from neoalign.dp.short import Setup, solve_many, solve_one
from neoalign.dp.simd_engine import lanes_for
from neoalign.simd.jit import compiled

_MOST_CELLS = 1 << 24
"""Past this, flags outgrow the processor's caches, and checkpoints are quicker."""


class ShortPairs:
    """Aligns pairs of fewer than `SHORT` letters and at most `most_cells` cells."""

    most_score_cells = 4 * _MOST_CELLS

    def __init__(self, units: Units, mode: Mode, budget: int) -> None:
        lanes = lanes_for(units)
        self.units = units
        cell_bytes = lanes.flag_bytes(1024, 1023, mode.local) / 1024**2
        self.most_cells = min(_MOST_CELLS, int(budget / cell_bytes / 8))
        gaps = np.array([units.deletions, units.insertions])
        settings = np.array([lanes.height, units.opening, *mode], np.int64)
        self._paths = Setup(
            lanes.scheme.pairs, gaps, settings, lanes.word, 1 if mode.local else None
        )
        self._scores = self._paths._replace(word=None)
        self._one, self._many = compiled(solve_one), compiled(solve_many)

    def path(self, codes1: bytes, codes2: bytes) -> tuple[Any, ...]:
        """The fields of a `Path`."""
        text = bytearray(2 * (len(codes1) + len(codes2)))
        score, start1, end1, start2, end2, size = self._one(codes1, codes2, text, *self._paths)
        return score, start1, end1, start2, end2, text[:size].decode()

    def score(self, codes1: bytes, codes2: bytes) -> int:
        return self._one(codes1, codes2, bytearray(), *self._scores)[0]

    def paths(self, codes1: Array, codes2: Array, spans: Array) -> list[tuple[Any, ...]]:
        """`path` for each row (start1, end1, start2, end2) of `spans`."""
        results = np.empty((len(spans), 6), np.int64)
        room = np.empty(2 * int((spans[:, 1::2] - spans[:, ::2]).sum()), np.uint8)
        self._many(codes1, codes2, spans, self._paths, results, room)
        *fields, ends = results.T.tolist()
        text = room[: ends[-1]].tobytes().decode()
        cigars = map(text.__getitem__, map(slice, [0, *ends], ends))
        return list(zip(*fields, cigars, strict=True))

    def scores(self, codes1: Array, codes2: Array, spans: Array) -> Array:
        """`score` for each row of `spans`."""
        results = np.empty((len(spans), 6), np.int64)
        self._many(codes1, codes2, spans, self._scores, results, np.empty(0, np.uint8))
        return results[:, 0]
