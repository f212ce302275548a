"""The workloads of the plain DP and of edit distance."""

import functools
import os
import random
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any

import neoalign
from benchmarks import data, grid
from benchmarks.data import DNA, PROTEIN, SCRATCH
from benchmarks.timing import NEOALIGN, Row, Timed, against, agree, process, timed

_PREFIXES = {"global": "nw", "local": "sw"}


def parasail_runs(mode: str, trace: bool, use: Callable[[Any], Any]) -> Iterator[Timed]:
    """`use(kernel)` for each of parasail's vector kernels."""
    import parasail

    for layout in ("scan", "striped"):
        for width in ("16", "32", "sat"):
            name = f"{_PREFIXES[mode]}{'_trace' * trace}_{layout}_{width}"
            yield timed(lambda name=name: use(getattr(parasail, name)), f"parasail {name}", 0.3)


def dna_matrix() -> Any:
    import parasail

    return parasail.matrix_create("ACGTN", 2, -3)


def _traced(result: Any) -> int | None:
    return result.score if not result.saturated and result.cigar.decode else None


def _mito_score(mode: str, target: float) -> Iterator[Row]:
    (a, b), matrix = data.texts(*data.MITO), dna_matrix()
    ours = timed(lambda: neoalign.score(a, b, DNA, mode=mode, threads=1))
    full = timed(lambda: neoalign.score(a, b, DNA, mode=mode, threads=1, prune=False))
    peers = parasail_runs(mode, False, lambda kernel: kernel(a, b, 7, 2, matrix).score)
    row = against(f"mito, {mode} score", ours, peers, target)
    yield row._replace(remark=f"{row.peer.seconds / full.seconds:.1f}x with no pruning")


def w1() -> Iterator[Row]:
    return _mito_score("global", 6)


def w2() -> Iterator[Row]:
    return _mito_score("local", 2)


def w3() -> Iterator[Row]:
    (a, b), matrix = data.texts(*data.MITO), dna_matrix()
    for mode, target in (("global", 30), ("local", 10)):
        ours = timed(lambda mode=mode: neoalign.align(a, b, DNA, mode=mode, threads=1).score)
        peers = parasail_runs(mode, True, lambda kernel: _traced(kernel(a, b, 7, 2, matrix)))
        yield against(f"mito, {mode} alignment", ours, peers, target)


def w4() -> Iterator[Row]:
    from Bio.Align import PairwiseAligner

    a, b = data.texts(*data.MITO)
    peer = PairwiseAligner(match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2)
    ours = timed(lambda: neoalign.score(a, b, DNA, engine="numpy", threads=1))
    peers = [timed(lambda: peer.score(a, b), "Biopython")]
    yield against("mito, global score, numpy engine", ours, peers, 1.5)


def w5() -> Iterator[Row]:
    import parasail

    chosen = random.Random(0).sample(data.texts("DB.fasta"), 2000)
    pairs = list(zip(chosen[::2], chosen[1::2], strict=True))
    for mode in _PREFIXES:
        ours = timed(
            lambda mode=mode: [
                each.score for each in neoalign.align_pairs(pairs, PROTEIN, mode=mode, threads=1)
            ]
        )
        peers = parasail_runs(
            mode,
            True,
            lambda kernel: [_traced(kernel(a, b, 12, 1, parasail.blosum62)) for a, b in pairs],
        )
        yield against(f"1,000 protein pairs, {mode}", ours, peers, 2)


def w6() -> Iterator[Row]:
    a, matrix = data.random_dna(150, 0), dna_matrix()
    b = (data.edited(a, 0.1, 1) + data.random_dna(150, 2))[:150]
    ours = timed(lambda: neoalign.align(a, b, DNA).score)
    peers = parasail_runs("global", True, lambda kernel: _traced(kernel(a, b, 7, 2, matrix)))
    yield against("150 x 150, one call", ours, peers, 1)


def w7() -> Iterator[Row]:
    import pyopal

    targets = data.texts("DB.fasta")
    query = min(data.texts("QUERY.fasta"), key=lambda text: abs(len(text) - 350))
    peer = pyopal.Aligner("BLOSUM62", gap_open=12, gap_extend=1)

    def opal(database: Any, overflow: str) -> list[int]:
        return [hit.score for hit in peer.align(query, database, algorithm="sw", overflow=overflow)]

    ours = timed(
        lambda: neoalign.score_all([query], targets, PROTEIN, mode="local", threads=1)[0].tolist()
    )
    ways, database = ("buckets", "simple"), pyopal.Database(targets)
    peers = [timed(lambda way=way: opal(pyopal.Database(targets), way), "pyopal") for way in ways]
    ready = min(timed(lambda way=way: opal(database, way)).seconds for way in ways)
    remark = f"{ready / ours.seconds:.1f}x if only pyopal's database is encoded beforehand"
    yield against("one query against 20,000 proteins", ours, peers, 4, remark)


def w8() -> Iterator[Row]:
    import edlib

    a, b = data.texts(*data.MITO)
    peers = [timed(lambda: edlib.align(a, b)["editDistance"], "edlib")]
    yield against("mito, edit distance", timed(lambda: neoalign.edit_distance(a, b)), peers, 1.5)


def scored(run: Timed) -> Timed:
    """A process, with the score in its output as its result."""
    return run._replace(result=float(re.findall(r"Score: (\S+)", run.result)[-1]))


def w9() -> Iterator[Row]:
    files = list(map(data.path, data.PYLORI_B))
    ours = process(
        [*NEOALIGN, "NW", *files, "M", "EDNAFULL", "--gap-open=-12", "--gap=-4", "--threads=1"]
    )
    peer = ["stretcher", *files, "-gapopen", 16, "-gapextend", 4, "-auto", "-stdout"]
    yield against(
        "pylori B, alignment, process", scored(ours), [scored(process(peer, "stretcher", 1))], 15
    )


def w10() -> Iterator[Row]:
    for name in ("NW", "SW"):
        command = [*NEOALIGN, name, *map(data.path, data.PYLORI_E), "--preset=blastn", "--threads"]
        one, two = process([*command, 1], "one thread"), process([*command, 2])
        mode, pair = "global" if name == "NW" else "local", data.texts(*data.PYLORI_E)
        calls = [
            timed(functools.partial(neoalign.align, *pair, DNA, mode=mode, threads=k))
            for k in (1, 2)
        ]
        agree(
            scored(two).result,
            neoalign.score(*pair, neoalign.Scoring.preset("blastn"), mode=mode, prune=False),
        )
        remark = f"{calls[0].seconds / calls[1].seconds:.2f}x as a call; "
        remark += f"{two.megabytes:.0f} MB (target: under 400)"
        yield against(f"pylori E, {name} on two threads, process", two, [one], 1.5, remark)


def _long_pair(what: str, a: str, b: str, target: float) -> Row:
    peer = grid.pywfa("biwfa")
    ours = timed(lambda: neoalign.align(a, b, DNA, threads=1).score)
    files = data.saved("a.fa", {"a": a}), data.saved("b.fa", {"b": b})
    peak = process([*NEOALIGN, "NW", *files, "--preset=blastn", "--threads=1"], runs=1).megabytes
    remark = f"{peak:.0f} MB as a process (target: under 500)"
    return against(what, ours, [timed(lambda: peer(a, b), "pywfa biwfa")], target, remark)


def w11() -> Iterator[Row]:
    a = data.texts(data.E_COLI[0])[0][:1_000_000]
    yield _long_pair("1 Mb with 1% edits, alignment", a, data.edited(a, 0.01, 0), 3)


def w21() -> Iterator[Row]:
    a, rng = data.texts(data.E_COLI[0])[0][:3_000_000], random.Random(0)
    b = data.edited(a, 0.0002, 0)
    for k in range(10):
        place, size = rng.randrange(len(b) - 2000), rng.randint(100, 2000)
        b = b[:place] + (data.random_dna(size, k) + b[place:] if k % 2 else b[place + size :])
    yield _long_pair("3 Mb with 0.02% edits and ten long gaps, alignment", a, b, 2)


def w20() -> Iterator[Row]:
    ours = scored(
        process([*NEOALIGN, "NW", *map(data.path, data.MITO), "--preset=blastn"], runs=15)
    )
    agree(ours.result, 18184)
    peer = process([sys.executable, "-c", "import numpy, typer"], "import numpy, typer", 15)
    remark = f"{ours.seconds / peer.seconds:.2f} times its time; {ours.megabytes:.0f} MB"
    yield Row("mito, global alignment, process", ours, peer, 1 / 2, remark)


def w19() -> Iterator[Row]:
    files = [data.ROOT / "examples" / f"thesis_protein_{letter}.fa" for letter in "ab"]
    empty_cache = {**os.environ, "NEOALIGN_CACHE_DIR": str(SCRATCH / "empty")}
    runs = []
    for name, expected in (("NW", 179), ("SW", 187), ("CLZG", 179), ("CLZL", 187)):
        runs.append(
            scored(process([*NEOALIGN, name, *files, "M", "blosum62.txt"], runs=7, env=empty_cache))
        )
        agree(runs[-1].result, expected)
    peer = process([sys.executable, "-c", "import numpy, typer"], "import numpy, typer", 7)
    remark = f"{max(runs).seconds / peer.seconds:.2f} times its time (target: at most 3)"
    yield Row("thesis proteins, slowest command, no cache, process", max(runs), peer, 1 / 3, remark)
