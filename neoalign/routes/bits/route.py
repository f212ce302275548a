"""Bit vectors as a route: for edit distance, and any scheme that amounts to unit costs."""

import numpy as np

from neoalign.core.alignment import Path
from neoalign.routes.bits.solve import SECONDS_A_STEP, Setup, least_bytes, solve_by_bits
from neoalign.routes.bits.strips import HEIGHT, LANES
from neoalign.routes.bits.traceback import traceback_bytes
from neoalign.routes.one_call import OneCall
from neoalign.routes.pair_kernels import GIVES_WAY, for_each_pair
from neoalign.routes.penalties import penalties_of
from neoalign.routes.route import Fallback, Pair, Route
from neoalign.support.text import code_points, ranks

_SECONDS_A_CALL = 3e-7
_SECONDS_A_TRACED_LETTER = 4e-9
_LEAST_BAND = 3.0 * HEIGHT
"""Each pass over a strip crosses `HEIGHT` columns more than its band, and there are a few."""
_BAND_A_GAP = 0.6
"""The band narrows as it goes down, so on average it is less wide than the gaps allowed."""

_KERNEL = for_each_pair(solve_by_bits)


class BitVectors(OneCall):
    """Myers's algorithm in vectors, within a band."""

    name = "bits"
    band = (_LEAST_BAND, _BAND_A_GAP)

    def prepare(self) -> None:
        request = self.request
        if request.mode.has_free_end:
            self.band = Route.band  # the path may then lie anywhere
        self._setup: Setup | None = None
        penalties = penalties_of(request.scheme, self.units, request.mode)
        if penalties is None:
            return
        costs = penalties.costs
        if costs.mismatch == costs.extension and costs.opening == 0 and costs.free == 0:
            self._setup = Setup(penalties.table1, costs, request.mode, request.literal)
            self.bind(_KERNEL, self._setup, self._setup)

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        # A band is a kind of pruning, but a table of one strip has none.
        return self._setup is not None and (self.request.prune or min(n, m) <= HEIGHT)

    def seconds(self, n: int, m: int, traced: bool) -> float:
        rows, columns = m, n
        if self.request.mode.has_free_end:
            rows = max(n, m)
            columns = min(n, m)
        steps = (rows // HEIGHT + 1) * (columns + LANES)
        traceback = _SECONDS_A_TRACED_LETTER * min(n, m) if traced else 0.0
        return _SECONDS_A_CALL + steps * SECONDS_A_STEP + traceback

    def scratch_bytes(self, n: int, m: int, for_tables: int) -> int:
        for_traceback = traceback_bytes(m, n)
        # An edit script has no other route for a large pair, and so may exceed the budget.
        is_last_resort = self.request.literal and for_tables == self.request.budget
        if not is_last_resort:
            for_traceback = min(for_traceback, for_tables)
        return least_bytes(n, m) + for_traceback

    def fall_back(self, pair: Pair, status: int, traced: bool, fallback: Fallback) -> Path | None:
        if status != GIVES_WAY or not self.request.literal or self._setup is None:
            return super().fall_back(pair, status, traced, fallback)
        # The table has no code for some character, so number those that these texts have.
        codes = ranks(code_points(pair.text1 + pair.text2)).astype(np.int32)
        n = len(pair.text1)
        setup = self._setup._replace(table=None)
        return self.solve_watched(pair, (codes[:n], codes[n:]), setup, traced, fallback)
