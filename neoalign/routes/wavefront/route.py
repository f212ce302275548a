"""The wavefront as a route: for similar sequences under match and mismatch scores."""

from neoalign.routes.one_call import OneCall
from neoalign.routes.pair_kernels import for_each_pair
from neoalign.routes.penalties import penalties_of
from neoalign.routes.wavefront.solve import Setup, bytes_besides_fronts, solve_by_wavefront

_KERNEL = for_each_pair(solve_by_wavefront)

_MOST_LETTERS = 1 << 29
"""Rows are 32-bit numbers, and must stay clear of `rings.NOWHERE`."""
_SECONDS_A_PAIR = 2e-7
_SECONDS_A_LETTER = 2e-10
"""If the sequences are all but the same."""
_LEAST_LOCAL_LENGTH = 1024
"""On a shorter pair, a call that gives way would add over a twentieth to the table's time."""
_MOST_LOCAL_RATIO = 1.5
"""Of the two lengths. Each letter that a local path skips widens the fronts."""
_FRONT_BYTES_A_PAIR = 8 << 20
_FRONT_BYTES_A_LETTER = 300
"""The most that is set aside for the first ring, and for the checkpoints after it."""


def _may_gain_locally(n: int, m: int) -> bool:
    shorter = min(n, m)
    return shorter >= _LEAST_LOCAL_LENGTH and max(n, m) <= _MOST_LOCAL_RATIO * shorter


class Wavefront(OneCall):
    name = "wavefront"
    speculative = True

    def prepare(self) -> None:
        request = self.request
        self._penalties = penalties_of(request.scheme, self.units, request.mode)
        if self._penalties:
            setup = Setup(self._penalties, request.mode, matches_first=request.literal)
            self.bind(_KERNEL, setup, setup)

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        request = self.request
        is_forced = request.route == self.name
        if request.mode.local and not (is_forced or _may_gain_locally(n, m)):
            return False
        return self._penalties is not None and request.prune and n + m < _MOST_LETTERS

    def seconds(self, n: int, m: int, traced: bool) -> float:
        return _SECONDS_A_PAIR + _SECONDS_A_LETTER * (n + m)

    def scratch_bytes(self, n: int, m: int, for_tables: int) -> int:
        for_fronts = _FRONT_BYTES_A_PAIR + _FRONT_BYTES_A_LETTER * (n + m)
        return bytes_besides_fronts(n, m) + min(for_fronts, for_tables)
