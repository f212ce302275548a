"""*Windows*: the parts of a long sequence in which a short one is aligned in full."""

from typing import NamedTuple

import numpy as np

from neoalign.core.alignment import Path
from neoalign.core.cigar import cigar_of_runs, runs_of
from neoalign.core.modes import Mode
from neoalign.routes.lanes.stretches import BLOCK
from neoalign.routes.route import Pair
from neoalign.support.arrays import Array

_NEAR = 512
"""Windows within so many letters are joined, for each costs a call."""
_ALL = slice(None)


class Sides(NamedTuple):
    """A pair by its lengths."""

    pair: Pair
    long: str
    short: str
    long_is_seq2: bool

    @classmethod
    def of(cls, pair: Pair) -> "Sides":
        if len(pair.text2) > len(pair.text1):
            return cls(pair, pair.text2, pair.text1, True)
        return cls(pair, pair.text1, pair.text2, False)

    def windows_about(self, blocks: Array, before: int, after: int) -> list[slice]:
        """The windows that hold some blocks, in rising order, and so many letters about each."""
        starts = blocks * BLOCK - before
        ends = (blocks + 1) * BLOCK + after
        breaks = np.flatnonzero(starts[1:] > ends[:-1] + _NEAR)
        window_starts = [max(0, int(starts[0])), *starts[breaks + 1].tolist()]
        window_ends = [*ends[breaks].tolist(), int(ends[-1])]
        return [
            slice(start, min(end, len(self.long)))
            for start, end in zip(window_starts, window_ends, strict=True)
        ]

    def pair_in(self, window: slice) -> Pair:
        """The short sequence and a window, in the pair's order."""
        if self.long_is_seq2:
            return self.pair.part(_ALL, window)
        return self.pair.part(window, _ALL)

    def mode_in(self, window: slice, mode: Mode) -> Mode:
        """The short sequence may hang over a window only where the long one really ends."""
        at_start = window.start == 0
        at_end = window.stop == len(self.long)
        if self.long_is_seq2:
            return mode._replace(start1=mode.start1 and at_start, end1=mode.end1 and at_end)
        return mode._replace(start2=mode.start2 and at_start, end2=mode.end2 and at_end)

    def whole_path(self, window: slice, path: Path, local: bool) -> Path:
        """A path in a window as a path of the pair. A global one gains two free end gaps."""
        if local:
            return path.moved(0, window.start) if self.long_is_seq2 else path.moved(window.start, 0)
        gap = "I" if self.long_is_seq2 else "D"
        runs = [(window.start, gap), *runs_of(path.cigar), (len(self.long) - window.stop, gap)]
        n, m = len(self.pair.text1), len(self.pair.text2)
        return Path(path.score, 0, n, 0, m, cigar_of_runs(runs))
