"""`neoalign compile`: runs a small case of each common job, so that its kernels are stored."""

import functools
import random
from collections.abc import Callable, Iterator

import neoalign
from neoalign.cli import console
from neoalign.cli import options as shared
from neoalign.compiler import store
from neoalign.compiler.kernels import State
from neoalign.core.modes import ModeName
from neoalign.routes.planner import ROUTES, planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Pair
from neoalign.support.errors import NeoalignError, plain

_MODES: tuple[ModeName, ...] = ("global", "local")


def _on_route(route: str, scoring: neoalign.Scoring, mode: ModeName, pair: Pair) -> None:
    planner = planner_for(Request.checked(scoring, mode=mode, engine="simd")._replace(route=route))
    planner.score(pair)
    planner.path(pair)


def _jobs() -> Iterator[Callable[[], object]]:
    rng, call = random.Random(0), functools.partial
    dna = "".join(rng.choices("ACGT", k=40_000))
    copy = dna[:9000] + dna[9500:20_000] + "".join(rng.choices("ACGT", k=3000)) + dna[20_000:]
    proteins = ["".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=200)) for _ in range(600)]
    for route in ROUTES:
        scoring = (
            neoalign.Scoring(0, -1, -1) if route == "bits" else neoalign.Scoring.preset("blastn")
        )
        texts = (dna, copy) if route == "tiles" else (dna[:2000], dna[500:650])
        for mode in _MODES:
            yield call(_on_route, route, scoring, mode, Pair("", "", *texts))
    for mode in _MODES:
        yield call(neoalign.align, dna[:300], copy[100:400], mode=mode, method="clz")
    yield call(neoalign.count_optimal, dna[:50], copy[:40])
    yield call(neoalign.edit_script, "kitten", "sitting")
    yield call(neoalign.edit_script, "caf\u00e9", "cafe")
    yield call(neoalign.score_all, proteins[:2], proteins, mode="local")
    yield call(neoalign.chain, dna[:500], copy[:500])
    yield call(neoalign.chain, proteins[0], proteins[0])
    yield call(neoalign.mums, dna, copy, chain=True)
    yield call(neoalign.longest_common_substring, dna, copy)
    yield lambda: neoalign.lcp_array(dna, neoalign.suffix_array(dna))
    yield lambda: neoalign.inverse_bwt(neoalign.bwt(dna))
    yield lambda: list(neoalign.search(proteins[0], proteins, evalue=1e-5))
    yield lambda: list(neoalign.search(proteins[0], proteins, method="seeded"))
    yield lambda: list(neoalign.search(dna[:500], [copy], max_hsps=0))
    yield lambda: list(neoalign.search(dna[:900], proteins))
    yield lambda: list(neoalign.map_reads(dna, [copy, dna[:99] + dna[102:200]]))
    yield call(neoalign.align_multiple, proteins[:5], method="fast")
    yield lambda: neoalign.build_tree(neoalign.align_multiple(proteins[:5]))


def compile(verbose: shared.Verbose = False) -> None:
    """Compile the kernels of every common job now, and not on first use.

    This is for a container, or an installation that many share. NEOALIGN_CACHE_DIR says where they
    go; those who use them need only read that folder. Example:

    NEOALIGN_CACHE_DIR=/opt/neoalign-kernels neoalign compile
    """
    if (folder := store.folders().writable) is None:
        raise NeoalignError(
            "no folder can keep the kernels: set NEOALIGN_CACHE_DIR to one that can"
        )
    State.eager, jobs = True, list(_jobs())
    with console.working(verbose) as progress:
        for done, job in enumerate(jobs, 1):
            job()
            if progress:
                progress(done, len(jobs))
    console.note(f"the kernels are ready in {plain(folder)}")
