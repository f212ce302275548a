"""The `table` route: the whole table in one compiled call, if its flags fit the processor's caches.

`dp.whole_kernel` does the work. This says which pairs suit it, and what scratch they need.
"""

from neoalign.core.alignment import Path
from neoalign.routes.dp.lane_choice import TALLEST_TILE, lanes_for
from neoalign.routes.dp.whole_fill import Strips, bytes_besides_flags, flag_bytes
from neoalign.routes.dp.whole_kernel import TableSetup, linear_bytes, solve_whole_table
from neoalign.routes.encoding import code_table
from neoalign.routes.one_call import OneCall
from neoalign.routes.pair_kernels import for_each_pair
from neoalign.routes.route import Fallback, Pair

_MOST_PATH_BYTES = 14 << 20
"""Past this, the tiles' checkpoints are quicker."""
_MOST_SCORE_CELLS = 1 << 27
"""Past this, the tiles' pruning and threads pay."""
_CALL_SECONDS = 1e-6

_KERNEL = for_each_pair(solve_whole_table)


class WholeTable(OneCall):
    name = "table"

    def prepare(self) -> None:
        units, mode = self.units, self.request.mode
        lanes = self._lanes = lanes_for(units)
        self._strips = Strips(lanes.schemes, lanes.height, mode)
        self._alphabet = self.request.scheme.alphabet
        self._for_paths = TableSetup(
            code_table=code_table(self._alphabet.certain_codes),
            strips=self._strips,
            deletions=units.deletions,
            insertions=units.insertions,
            same=units.same,
            flag_type=lanes.flag_type,
            local=1 if mode.local else None,
        )
        tall_strips = self._strips._replace(height=TALLEST_TILE)
        self._for_scores = self._for_paths._replace(strips=tall_strips, flag_type=None)
        self.bind(_KERNEL, self._for_scores, self._for_paths)

    def _path_bytes(self, n: int, m: int) -> int:
        """Exactly what the kernel takes for the sake of a path."""
        for_flags = flag_bytes(self._strips, self._lanes.flag_type, self._lanes.width, n, m)
        return for_flags + bytes_besides_flags(self._strips, n, m)

    def accepts(self, n: int, m: int, traced: bool) -> bool:
        for_path = self._path_bytes(n, m) if traced else 0
        fits = for_path <= _MOST_PATH_BYTES if traced else n * m <= _MOST_SCORE_CELLS
        needed = linear_bytes(n, m) + for_path
        return fits and needed <= self.request.budget // 4 and not self.request.literal

    def seconds(self, n: int, m: int, traced: bool) -> float:
        return _CALL_SECONDS + self._lanes.seconds(n, m, self.request.mode.local, traced)

    def scratch_bytes(self, n: int, m: int, for_tables: int) -> int:
        # A pair that needs more than the most is accepted only for its score, which takes none.
        for_path = min(self._path_bytes(n, m), _MOST_PATH_BYTES)
        for_fill = self._lanes.scratch_bytes(min(n, TALLEST_TILE), self.request.mode.local)
        return linear_bytes(n, m) + for_path + for_fill

    def fall_back(self, pair: Pair, status: int, traced: bool, fallback: Fallback) -> Path | None:
        """The kernel has met a letter that is worth an error, or a warning."""
        self.request.problem(pair.id1, pair.id2, pair.text1, pair.text2)  # raises, or warns
        setup = self._for_paths if traced else self._for_scores
        lenient = setup._replace(code_table=code_table(self._alphabet.codes))
        return self.solve_watched(pair, (pair.text1, pair.text2), lenient, traced, fallback)
