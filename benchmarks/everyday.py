"""The pairs that people most often have, against parasail's quickest function that is right."""

import functools
import itertools
import math
import os
import random
import statistics
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import neoalign
from benchmarks import data, grid
from benchmarks.timing import Row, Timed, against, race

_LENGTHS = (300, 1000, 3000)
_LONG_LENGTHS = (5000, 15_000, 50_000)
_MEAN_TARGET = 2
_PAIRS_A_CELL = 4
"""So that no cell rests on one pair's luck."""
_SCREENING_FACTOR = 1.5
"""A function of parasail's that takes so many times as long as its quickest is not timed again."""


class _Kind(NamedTuple):
    """A kind of sequence, and its scores in our terms and in parasail's."""

    name: str
    letters: str
    scoring: neoalign.Scoring
    first_gap_letter: int
    next_gap_letter: int

    @property
    def matrix(self) -> Any:
        import parasail

        if self.scoring is data.PROTEIN:
            return parasail.blosum62
        return parasail.matrix_create(self.letters, 2, -3)


class _Mode(NamedTuple):
    name: str
    options: dict[str, Any]
    prefix: str
    """Of parasail's functions."""
    least_score: float = -math.inf


_DNA = _Kind("DNA", "ACGT", data.DNA, 7, 2)
_PROTEIN = _Kind("protein", "ACDEFGHIKLMNPQRSTVWY", data.PROTEIN, 12, 1)
_GLOBAL = _Mode("global", {}, "nw")
_LOCAL = _Mode("local", {"mode": "local"}, "sw")
_FREE_ENDS = _Mode("free ends", {"free_ends": True}, "sg", least_score=0)
"""We also allow the two not to overlap at all, which scores 0. parasail pairs at least a letter."""


@functools.cache
def _source(kind: _Kind) -> str:
    """E. coli's genome, or real proteins end to end."""
    if kind is _DNA:
        return data.texts(data.E_COLI[0])[0]
    proteins = data.texts("DB.fasta")
    random.Random(0).shuffle(proteins)
    return "".join(text for text in proteins if set(text) <= set(kind.letters))


def _piece(kind: _Kind, size: int, rng: random.Random) -> str:
    start = rng.randrange(len(_source(kind)) - size)
    return _source(kind)[start : start + size]


def _functions(mode: _Mode, traced: bool, profile: bool = False) -> dict[str, Callable[..., Any]]:
    """All of parasail's striped and scan functions for a job, by name."""
    import parasail

    found = {}
    for layout, width in itertools.product(("striped", "scan"), ("8", "16", "32", "sat")):
        words = [mode.prefix, "trace" * traced, layout, "profile" * profile, width]
        name = "_".join(filter(None, words))
        found[f"parasail {name}"] = getattr(parasail, name)
    return found


def _race(ours: Callable[[], Any], peers: dict[str, Callable[[], Any]]) -> tuple[Timed, Timed]:
    """Our time, and that of the quickest peer that has our result."""
    expected = ours()
    trials = race(peers, budget=0)
    right = [trial for trial in trials if trial.result == expected]
    if not right:
        raise SystemExit(f"no function of parasail's gives our result, {str(expected)[:200]}")
    limit = _SCREENING_FACTOR * min(trial.seconds for trial in right)
    finalists = {trial.name: peers[trial.name] for trial in right if trial.seconds <= limit}
    mine, *theirs = race({"": ours} | finalists)
    return mine, min(theirs, key=lambda trial: trial.seconds)


def _cell(
    job: str, shape: str, pairs: grid.Pairs, kind: _Kind, mode: _Mode, traced: bool
) -> Iterator[grid.Cell]:
    if os.environ.get("CELLS", "") not in f"{job}: {shape}":
        return
    scoring, options, matrix = kind.scoring, mode.options, kind.matrix
    gaps = kind.first_gap_letter, kind.next_gap_letter
    least = mode.least_score

    def our_scores() -> list[Any]:
        return [neoalign.score(a, b, scoring, threads=1, **options) for a, b in pairs]

    def our_alignments() -> list[Any]:
        found = (neoalign.align(a, b, scoring, threads=1, **options) for a, b in pairs)
        return [each.cigar and each.score for each in found]

    def their_scores(function: Callable[..., Any]) -> list[Any]:
        return [max(function(a, b, *gaps, matrix).score, least) for a, b in pairs]

    def their_alignments(function: Callable[..., Any]) -> list[Any]:
        found = (function(a, b, *gaps, matrix) for a, b in pairs)
        return [
            not each.saturated and each.cigar.decode and max(each.score, least) for each in found
        ]

    # The default engine would start in NumPy, until the work repays compiling the kernels.
    (neoalign.align if traced else neoalign.score)(*pairs[0], scoring, engine="simd", **options)
    theirs = their_alignments if traced else their_scores
    functions = _functions(mode, traced)
    peers = {name: functools.partial(theirs, function) for name, function in functions.items()}
    mine, best = _race(our_alignments if traced else our_scores, peers)
    yield grid.Cell(job, shape, mine, best, len(pairs))


def _genes_and_proteins() -> Iterator[grid.Cell]:
    shapes = itertools.product(
        (_GLOBAL, _LOCAL, _FREE_ENDS), (False, True), (_DNA, _PROTEIN), (False, True), _LENGTHS
    )
    for mode, traced, kind, related, size in shapes:
        rng = random.Random(size)
        pairs = []
        for seed in range(_PAIRS_A_CELL):
            a = _piece(kind, size, rng)
            b = data.edited(a, 0.3, seed, kind.letters) if related else _piece(kind, size, rng)
            pairs.append((a, b))
        job = f"{mode.name.capitalize()}, {'alignment' if traced else 'score'}"
        shape = f"{kind.name}, {'30% edits' if related else 'unrelated'}, {size:,}"
        yield from _cell(job, shape, pairs, kind, mode, traced)


def _long_shapes(size: int) -> dict[str, tuple[str, str]]:
    rng = random.Random(size)
    a = _piece(_DNA, size, rng)

    def alike_in_part(length: int) -> str:
        start = rng.randrange(size - length)
        before = rng.randrange(size - length)
        part = data.edited(a[start : start + length], 0.1, 0)
        return _piece(_DNA, before, rng) + part + _piece(_DNA, size - length - before, rng)

    half = size // 2
    others = {
        "unrelated": _piece(_DNA, size, rng),
        "a tenth alike": alike_in_part(size // 10),
        "a third alike": alike_in_part(size // 3),
        "an overlap of half": data.edited(a[half:], 0.1, 0) + _piece(_DNA, half, rng),
        "20% edits": data.edited(a, 0.2, 0),
        "35% edits": data.edited(a, 0.35, 0),
    }
    return {shape: (a, b) for shape, b in others.items()}


def _long_local_scores() -> Iterator[grid.Cell]:
    for size in _LONG_LENGTHS:
        for shape, pair in _long_shapes(size).items():
            yield from _cell(
                "Local, score", f"{size // 1000} kb, {shape}", [pair], _DNA, _LOCAL, False
            )


def _row(cell: grid.Cell, target: float) -> Row:
    """With the times of one pair."""
    ours = cell.ours._replace(seconds=cell.ours.seconds / cell.pairs)
    peer = cell.peer._replace(seconds=cell.peer.seconds / cell.pairs)
    return Row(f"{cell.job}: {cell.shape}", ours, peer, target)


def _mean_row(cells: list[grid.Cell]) -> Row:
    rows = [_row(cell, _MEAN_TARGET) for cell in cells]
    ours = Timed(statistics.geometric_mean(row.ours.seconds for row in rows), None)
    peer = Timed(statistics.geometric_mean(row.peer.seconds for row in rows), None, "parasail")
    remark = f"{min(cell.ratio for cell in cells):.2f}x at worst"
    return Row(f"geometric mean of {len(cells)}", ours, peer, _MEAN_TARGET, remark)


def _draw(cells: list[grid.Cell]) -> None:
    """A row for each job, and a column for each shape."""
    from matplotlib.colors import LinearSegmentedColormap, LogNorm
    from matplotlib.figure import Figure

    jobs = list(dict.fromkeys(cell.job for cell in cells))
    ratios = [[cell.ratio for cell in cells if cell.job == job] for job in jobs]
    shapes = [cell.shape.rpartition(", ") for cell in cells if cell.job == jobs[0]]
    figure = Figure(figsize=(8.5, 3.6), layout="constrained")
    axes = figure.add_subplot()
    colours = LinearSegmentedColormap.from_list("", ["#e69f00", "white", "#56b4e9"])
    axes.imshow(ratios, cmap=colours, norm=LogNorm(1 / 4, 4), aspect="auto")
    for y, row in enumerate(ratios):
        for x, ratio in enumerate(row):
            axes.text(x, y, f"{ratio:.1f}", ha="center", va="center")
    axes.set_yticks(range(len(jobs)), jobs)
    axes.set_xticks(range(len(shapes)), [length for _, _, length in shapes], fontsize=9)
    for first in range(0, len(shapes), len(_LENGTHS)):
        kind, _, _ = shapes[first]
        axes.text(first + 1, -0.65, kind, ha="center", weight="bold", fontsize=9)
        axes.axvline(first - 0.5, color="white", linewidth=4)
    axes.set_xlabel("Letters in each sequence. The figures are times as fast as parasail.")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.savefig(data.ROOT / "docs/images/everyday.png", dpi=100)


def _rows(
    races: Iterator[grid.Cell], least: float, draw: Callable[[list[grid.Cell]], None] | None = None
) -> Iterator[Row]:
    """`CELLS=text` runs only the cells whose `job: shape` holds that text, as for the grid."""
    cells = []
    for cell in races:
        cells.append(cell)
        yield _row(cell, least)
    if not os.environ.get("CELLS"):
        yield _mean_row(cells)
        if draw:
            draw(cells)


def w45() -> Iterator[Row]:
    return _rows(_genes_and_proteins(), 1, _draw)


def w46() -> Iterator[Row]:
    return _rows(_long_local_scores(), 1.2)


def w47() -> Iterator[Row]:
    import parasail

    genes = [text for text in data.texts("rRNA16S.gold.fasta") if set(text) <= set(_DNA.letters)]
    chosen = random.Random(0).sample(genes, 160)
    queries, targets = chosen[:10], chosen[10:]
    matrix = _DNA.matrix

    def ours() -> list[list[int]]:
        return neoalign.score_all(queries, targets, data.DNA, mode="local", threads=1).tolist()

    def theirs(function: Callable[..., Any], width: str) -> list[list[int]]:
        create = getattr(parasail, f"profile_create_{width}")
        profiles = (create(query, matrix) for query in queries)
        return [[function(profile, text, 7, 2).score for text in targets] for profile in profiles]

    peers = {
        name: functools.partial(theirs, function, name.rpartition("_")[-1])
        for name, function in _functions(_LOCAL, traced=False, profile=True).items()
    }
    mine, best = _race(ours, peers)
    cells = sum(map(len, queries)) * sum(map(len, targets))
    remark = f"{cells / mine.seconds / 1e9:.1f} billion cells a second"
    yield against("10 16S genes against 150, local scores", mine, [best], 2, remark)
