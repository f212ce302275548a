"""Byte lanes as a route: they find where the best path can lie, and the planner solves just there.

That serves a short sequence in a far longer one, where a striped column would be too short to pay.
The alignment may be local, or have free ends: a part of any such path is a local one of at least
its score.
"""

import math

import numpy as np

from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.alignment import Path
from neoalign.routes.encoding import HIGHEST_BYTE_PAIR
from neoalign.routes.lanes.fill import FULL, Gaps
from neoalign.routes.lanes.letters import LetterTables, bytes_of
from neoalign.routes.lanes.profile import ZERO
from neoalign.routes.lanes.stretches import BLOCK, Peaks, StretchPlan, peaks_of
from neoalign.routes.lanes.windows import Sides
from neoalign.routes.route import Fallback, Pair, Route
from neoalign.support.arrays import Array
from neoalign.support.threads import thread_count

_LEAST_RATIO = 3
"""Of the two lengths, for a window about the short sequence to leave anything out."""
_VECTORS_A_ROW = 5
"""The memory that a group needs for each letter of the short sequence, rounded up."""
_CELLS_A_THREAD = 200_000_000
_LEAST_SHARED_STRETCH = 256
"""Another thread must have so many cells, and leave stretches that are not mostly run-up."""

_DNA_RUN_UP = 96
_PROTEIN_RUN_UP = 256
"""Paths between unrelated sequences are seldom longer, so few are cut."""
_STRETCH_A_RUN_UP = 8
"""A run-up that no path can outrun is used if the stretch is so many times as long."""
_MOST_DRIFT_MATCHES = 2.5
"""Unrelated sequences whose mean score is over so many matches would make every place hot."""
_MOST_WINDOW_SHARE = 0.75
"""Windows that cover so much of the long sequence save too little."""
_LONGEST_UNPROBED = 256
"""A read up to this long has small windows even if its score is only known to fill a byte."""
_LETTERS_A_GAP = 8
"""The window about the likeliest place allows the read a gap for so many of its letters."""

_SECONDS_A_CALL = 1.2e-4
_SECONDS_A_LETTER = 1.5e-9
_SECONDS_A_STEP = 1.15e-9
"""For one vector of cells."""
_PROFILE_STEPS = 8
"""Looking up a column's profile costs as much as this many rows."""
_WINDOW_READS = 4
"""A guess at a window's width, in lengths of the short sequence."""
_WINDOW_COST = 4
"""A cell of a window against a cell of the lanes. It is wider, and may be solved twice."""


def _whole_blocks(letters: float) -> int:
    return math.ceil(letters / BLOCK) * BLOCK


class Stretches(Route):
    """Find the peaks of the long sequence's blocks, and solve windows about the best."""

    name = "lanes"
    speculative = True

    def prepare(self) -> None:
        units = self.units
        scheme = self.request.scheme
        gap = int(units.gaps[0, 0])
        self._gaps = Gaps(units.opening + gap, gap)
        self._match = int(units.pairs.max())
        gaps_fit = (units.gaps == gap).all() and gap < 0 and ZERO < self._gaps.opening < 0
        pairs_fit = 0 < self._match <= HIGHEST_BYTE_PAIR and units.pairs.min() > ZERO
        self._fits_bytes = bool(gaps_fit and pairs_fit)
        self._letters = LetterTables(scheme.alphabet.certain_codes, units.pairs)
        self._usual_run_up = _PROTEIN_RUN_UP if scheme.protein else _DNA_RUN_UP

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        mode = self.request.mode
        long_ends_are_free = (mode.start1 and mode.end1) if n > m else (mode.start2 and mode.end2)
        is_thin = max(n, m) > _LEAST_RATIO * min(n, m) or self.request.route == self.name
        if not (is_thin and (mode.local or long_ends_are_free)):
            return False
        needed_bytes = _VECTORS_A_ROW * VECTOR_BYTES * min(n, m) * self._groups(n, m)
        return self._fits_bytes and self.request.prune and needed_bytes <= self.request.budget

    def seconds(self, n: int, m: int, traced: bool) -> float:
        long = max(n, m)
        short = min(n, m)
        columns = long / (VECTOR_BYTES * self._groups(n, m)) + self._usual_run_up
        steps = columns * (short + _PROFILE_STEPS)
        # If there is a good match, wider lanes go over it again.
        window_cells = short * min(long, _WINDOW_READS * short)
        steps += _WINDOW_COST * window_cells / VECTOR_BYTES
        return _SECONDS_A_CALL + _SECONDS_A_LETTER * long + _SECONDS_A_STEP * steps

    def score(self, pair: Pair, fallback: Fallback) -> int | None:
        sides = Sides.of(pair)
        plan = self._plan(sides)
        peaks = None if plan is None else self._peaks(sides, plan)
        if peaks is None:
            return None
        if self._are_exact(peaks):
            return int(peaks.scores.max())
        windows = self._windows_of_best_paths(sides, peaks)
        if not windows:
            return None
        return max(self._score_in(sides, window) for window in windows)

    def path(self, pair: Pair, fallback: Fallback) -> Path | None:
        sides = Sides.of(pair)
        plan = self._plan(sides)
        peaks = None if plan is None else self._peaks(sides, plan)
        if plan is None or peaks is None:
            return None
        if self._are_exact(peaks):
            return self._path_to_highest_peak(sides, plan, peaks)
        windows = self._windows_of_best_paths(sides, peaks)
        if not windows:
            return None
        path, _ = self._best_path(sides, windows)
        return path

    def _groups(self, n: int, m: int) -> int:
        """How many vectors of stretches there are to be, each with a thread."""
        by_cells = n * m // _CELLS_A_THREAD
        by_length = max(n, m) // (_LEAST_SHARED_STRETCH * VECTOR_BYTES)
        return max(1, min(thread_count(self.request.threads), by_cells, by_length))

    def _span(self, sides: Sides, score: int) -> int:
        """The most letters of the long sequence in a path of at least this score."""
        to_spare = max(0, len(sides.short) * self._match - score)
        return len(sides.short) + to_spare // -self._gaps.extension + 1

    def _plan(self, sides: Sides) -> StretchPlan | None:
        """None if the lanes do not suit the pair."""
        letters = self._letters
        if not (sides.short and letters.knows(sides.long) and letters.knows(sides.short)):
            return None
        scores = letters.table_for(sides.short, sides.long_is_seq2)
        if scores is None:
            return None
        lanes = self._groups(len(sides.long), len(sides.short)) * VECTOR_BYTES
        stretch = _whole_blocks(len(sides.long) / lanes)
        longest_path = self._span(sides, 0)
        if longest_path <= max(self._usual_run_up, stretch // _STRETCH_A_RUN_UP):
            run_up = _whole_blocks(longest_path)
            most_drift = math.inf
        else:
            run_up = self._usual_run_up
            most_drift = _MOST_DRIFT_MATCHES * self._match
        rows = scores.rows[bytes_of(sides.short)]
        return StretchPlan(
            scores.table, self._gaps, rows, scores.places, stretch, run_up, most_drift
        )

    def _peaks(self, sides: Sides, plan: StretchPlan) -> Peaks | None:
        groups = self._groups(len(sides.long), len(sides.short))
        return peaks_of(sides.long, plan, groups, sides.pair.meter)

    def _are_exact(self, peaks: Peaks) -> bool:
        """Whether the peaks are the true scores of this request's paths."""
        return self.request.mode.local and not peaks.hot.any()

    def _windows(self, sides: Sides, blocks: Array, before: int, after: int) -> list[slice]:
        """The windows about some blocks; none if they are most of the long sequence."""
        windows = sides.windows_about(blocks, before, after)
        covered = sum(window.stop - window.start for window in windows)
        is_forced = self.request.route == self.name
        return windows if is_forced or covered < _MOST_WINDOW_SHARE * len(sides.long) else []

    def _score_in(self, sides: Sides, window: slice) -> int:
        solver = self.solver_for(sides.mode_in(window, self.request.mode))
        return solver.score(sides.pair_in(window))

    def _path_in(self, sides: Sides, window: slice) -> Path:
        solver = self.solver_for(sides.mode_in(window, self.request.mode))
        path = solver.path(sides.pair_in(window))
        return sides.whole_path(window, path, self.request.mode.local)

    def _score_at_likeliest_place(self, sides: Sides, peaks: Peaks) -> int:
        """The best score about the highest hot block, or else the highest; 0 if that is costly."""
        ranks = peaks.scores + (FULL + 1.0) * peaks.hot
        reach = len(sides.short) + len(sides.short) // _LETTERS_A_GAP
        windows = self._windows(sides, np.array([ranks.argmax()]), reach, reach)
        return self._score_in(sides, windows[0]) if windows else 0

    def _windows_of_best_paths(self, sides: Sides, peaks: Peaks) -> list[slice]:
        """Windows that hold every best path though the peaks are not exact; none to give way."""
        least = int(peaks.scores.max())  # no best local path scores less
        is_far_too_low = least == FULL and len(sides.short) > _LONGEST_UNPROBED
        if is_far_too_low or not self.request.mode.local:
            least = self._score_at_likeliest_place(sides, peaks)
            if least <= 0:
                return []
        blocks = np.flatnonzero(peaks.hot | (peaks.scores >= min(least, FULL)))
        span = self._span(sides, least)
        return self._windows(sides, blocks, span, span)

    def _best_path(self, sides: Sides, windows: list[slice]) -> tuple[Path, slice]:
        """The path that the tie rule picks among the windows' best, and its window."""
        found = [(self._path_in(sides, window), window) for window in windows]
        best = max(path.score for path, _ in found)
        tied = [(path, window) for path, window in found if path.score == best]
        if self.request.mode.local:
            ends = [(path.end1, path.end2) for path, _ in tied]
            return tied[ends.index(min(ends))]
        # A global path ends as far along seq1 as it can, and as early in seq2.
        return tied[0] if sides.long_is_seq2 else tied[-1]

    def _path_to_highest_peak(self, sides: Sides, plan: StretchPlan, peaks: Peaks) -> Path | None:
        """The best local path, from exact peaks."""
        best = int(peaks.scores.max())
        if best == 0:
            return Path(0, 0, 0, 0, 0, "")
        # No path was cut at the start of a stretch. So a window's cells are exact from the first
        # stretch on whose run-up it holds, and it need not reach back as far as a path might.
        span = self._span(sides, best)
        before = min(span, 2 * plan.stretch + plan.run_up)
        is_shortened = before < span
        blocks = np.flatnonzero(peaks.scores == best)
        if not (sides.long_is_seq2 or is_shortened):
            blocks = blocks[:1]  # the tie rule ends as early in seq1 as it can
        windows = self._windows(sides, blocks, before, 0)
        if not windows:
            return None
        path, window = self._best_path(sides, windows)
        if is_shortened and window.start > 0:
            exact_from = math.ceil((window.start + plan.run_up) / plan.stretch) * plan.stretch
            start = path.start2 if sides.long_is_seq2 else path.start1
            if start < exact_from:
                return None
        return path
