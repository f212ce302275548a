"""CLZ as a route: the block table of `neoalign.clz`, under the tiles' memory budget."""

from neoalign.clz.factors import Factors
from neoalign.clz.filler import ClzFiller
from neoalign.compiler.kernels import compiled, runner
from neoalign.routes.route import Pair
from neoalign.routes.tiled import Tiled
from neoalign.support.threads import thread_count
from neoalign.tiles.problem import Problem
from neoalign.tiles.solve import TileSolver

_SECONDS_A_PAIR = 5e-4
_SECONDS_A_CELL = 8e-6
"""Uncompiled: they only serve to choose whether to compile."""


class Blocks(Tiled):
    """The `clz` method. The same source runs compiled or not, so it makes that choice itself."""

    name = "clz"

    def seconds(self, n: int, m: int, traced: bool) -> float:
        return _SECONDS_A_PAIR + _SECONDS_A_CELL * n * m

    def solver(self, problem: Problem, pair: Pair, traced: bool) -> TileSolver:
        request, meter = self.request, pair.meter
        seconds = self.seconds(len(pair.text1), len(pair.text2), traced)
        run = runner(seconds, request.engine)
        threads = thread_count(request.threads) if run is compiled else 1
        # A caller who gave LZ78 factors has spared us the parsing.
        first, second = (each if isinstance(each, Factors) else None for each in pair.given)
        filler = ClzFiller(
            problem,
            run,
            (first, second),
            budget=request.budget,
            threads=threads,
            traced=traced,
            meter=meter,
        )
        checkpoint_bytes = request.budget // 2
        return TileSolver(filler, checkpoint_bytes, threads, False, meter)
