"""The wavefront as a route: for global alignment under match and mismatch scores."""

from neoalign.routes.one_call import OneCall, for_each_pair
from neoalign.routes.penalties import penalties_of
from neoalign.routes.wavefront.shelves import FIELDS, MOST_SHELVES
from neoalign.routes.wavefront.solve import Setup, solve_by_wavefront

_KERNEL = for_each_pair(solve_by_wavefront)
_LONGEST, _ANY_PAIR, _BYTES_A_LETTER = 1 << 29, 8 << 20, 300


class Wavefront(OneCall):
    name, gambles = "wavefront", True

    def prepare(self) -> None:
        request = self.request
        self._penalties = penalties_of(request.scheme, self.units, request.mode)
        if self._penalties:
            setup = Setup(self._penalties, request.mode, request.literal)
            self.bind(_KERNEL, setup, setup)

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        return self._penalties is not None and self.request.prune and n + m < _LONGEST

    def seconds(self, n: int, m: int, traced: bool) -> float:
        return 2e-7 + 2e-10 * (n + m)

    def room_bytes(self, n: int, m: int, for_tables: int) -> int:
        most = _ANY_PAIR + _BYTES_A_LETTER * (n + m)
        return 9 * (n + m) + 8 * FIELDS * MOST_SHELVES + (most if most < for_tables else for_tables)
