"""Every shape of pair, each against the fastest specialist that gives the same result."""

import functools
import math
import os
import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import neoalign
from benchmarks import data
from benchmarks.data import DNA
from benchmarks.timing import Timed, agree, duration, race

UNIT = neoalign.Scoring(0, -1, -1)
TOLL = 5e-6
"""What a pair may take longer than the peer's, for Python's part."""
_LETTERS, _TEXT, _BUDGET = 300_000, 100_000, 0.4

Pairs = list[tuple[str, str]]
Peers = dict[str, Callable[[str, str], Any]]


class Cell(NamedTuple):
    job: str
    shape: str
    ours: Timed
    peer: Timed
    pairs: int

    @property
    def ratio(self) -> float:
        return self.peer.seconds / self.ours.seconds

    @property
    def behind(self) -> bool:
        return self.ours.seconds > self.peer.seconds + TOLL * self.pairs

    def __str__(self) -> str:
        ours, theirs = (duration(each.seconds / self.pairs) for each in (self.ours, self.peer))
        ratio = f"{self.ratio:.2f}x" + ", behind" * self.behind
        return "| " + " | ".join([self.job, self.shape, ours, self.peer.name, theirs, ratio]) + " |"


def _mutated(text: str, rate: float, rng: random.Random) -> str:
    """Eight substitutions to one insertion and one deletion."""
    letters, place = list(text), -1
    while (place := place + 1 + int(math.log(1 - rng.random()) / math.log(1 - rate))) < len(text):
        old = text[place]
        changes = rng.choice("ACGT".replace(old, "")), "", old + rng.choice("ACGT")
        letters[place] = rng.choices(changes, (8, 1, 1))[0]
    return "".join(letters)


@functools.cache
def _genome() -> str:
    return data.texts(data.E_COLI[0])[0]


def _slice(size: int, rng: random.Random) -> str:
    return _genome()[(start := rng.randrange(len(_genome()) - size)) : start + size]


def _similar(size: int, rate: float) -> Pairs:
    rng, count = random.Random(size), max(1, min(2000, _LETTERS // size))
    texts = (_slice(size, rng) for _ in range(count if size * rate < 1000 else min(count, 2)))
    return [(text, _mutated(text, rate, rng)) for text in texts]


def _reads(size: int) -> Pairs:
    rng = random.Random(size)
    text, starts = _slice(_TEXT, rng), [rng.randrange(_TEXT - size) for _ in range(10)]
    return [(text, _mutated(text[start : start + size], 0.04, rng)) for start in starts]


def _shape(size: int, rate: float) -> str:
    return f"{f'{size // 1000} kb' if size >= 1000 else f'{size} bp'}, {100 * rate:g}%"


def _race(
    job: str, shape: str, pairs: Pairs, ours: Callable[[Pairs], list[Any]], peers: Peers
) -> Iterator[Cell]:
    if os.environ.get("CELLS", "") not in f"{job}: {shape}":
        return
    calls = {name: functools.partial(_each(peer), pairs) for name, peer in peers.items()}
    mine, *theirs = race({"": functools.partial(ours, pairs)} | calls, _BUDGET)
    best = min(theirs, key=lambda each: (each.result != mine.result, each.seconds))
    agree(mine.result, best.result)
    yield Cell(job, shape, mine, best, len(pairs))


def _each(call: Callable[[str, str], Any]) -> Callable[[Pairs], list[Any]]:
    return lambda pairs: [call(a, b) for a, b in pairs]


def _in_a_batch(scoring: neoalign.Scoring) -> Callable[[Pairs], list[Any]]:
    return lambda pairs: [
        each.cigar and each.score for each in neoalign.align_pairs(pairs, scoring, threads=1)
    ]


def _parasail(prefix: str, widths: str, use: Callable[[Any], Any]) -> Peers:
    import parasail

    matrix = parasail.matrix_create("ACGT", 2, -3)
    names = [
        f"{prefix}_{layout}_{width}" for layout in ("scan", "striped") for width in widths.split()
    ]

    def run(kernel: Any, a: str, b: str) -> Any:
        return use(kernel(b, a, 7, 2, matrix))

    return {f"parasail {name}": functools.partial(run, getattr(parasail, name)) for name in names}


def pywfa(memory: str) -> Callable[[str, str], int]:
    from pywfa import WavefrontAligner

    scheme = {"match": -2, "mismatch": 3, "gap_opening": 5, "gap_extension": 2}
    aligner = WavefrontAligner(**scheme, span="end-to-end", memory_mode=memory)

    def run(a: str, b: str) -> int:
        aligner.wavefront_align(b, a)
        return aligner.cigarstring and aligner.score

    return run


def _global() -> Iterator[Cell]:
    for size in (150, 1000, 10_000, 100_000):
        for rate in (0.001, 0.01, 0.05, 0.15)[: 3 if size == 100_000 else 4]:
            peers = {f"pywfa {memory}": pywfa(memory) for memory in ("high", "biwfa")}
            if size * rate > 2000:
                del peers["pywfa high"]  # it takes gigabytes, and longer
            if size <= 1000 or (size == 10_000 and rate > 0.1):
                peers |= _parasail(
                    "nw_trace", "16", lambda found: found.cigar.decode and found.score
                )
            yield from _race(
                "Global alignment",
                _shape(size, rate),
                _similar(size, rate),
                _in_a_batch(DNA),
                peers,
            )


def _unit_costs() -> Iterator[Cell]:
    import edlib
    from rapidfuzz.distance import Levenshtein

    for size, rate in ((150, 0.01), (150, 0.15), (10_000, 0.01), (10_000, 0.15), (300_000, 0.01)):
        pairs, shape = _similar(size, rate), _shape(size, rate)
        hints = (
            {"RapidFuzz": None, "RapidFuzz, hinted": 31}
            if size < 100_000
            else {"RapidFuzz, hinted": 31}
        )
        peers: Peers = {
            name: functools.partial(Levenshtein.distance, score_hint=hint)
            for name, hint in hints.items()
        }
        peers["edlib"] = lambda a, b: edlib.align(b, a)["editDistance"]
        yield from _race("Edit distance", shape, pairs, _each(neoalign.edit_distance), peers)
        peers = {
            name: lambda a, b, hint=hint: len(Levenshtein.editops(a, b, score_hint=hint).as_list())
            for name, hint in hints.items()
        }
        yield from _race(
            "Edit script", shape, pairs, _each(lambda a, b: len(neoalign.edit_script(a, b))), peers
        )
        peers = {"edlib": lambda a, b: -edlib.align(b, a, task="path")["editDistance"]}
        yield from _race("Unit-cost alignment", shape, pairs, _in_a_batch(UNIT), peers)


def _short_in_long() -> Iterator[Cell]:
    import edlib

    for size in (25, 150, 1000):
        pairs, shape = _reads(size), _shape(size, 0.04)
        ours = _each(functools.partial(neoalign.edit_distance, free_ends="seq1"))
        peers: Peers = {"edlib": lambda a, b: edlib.align(b, a, mode="HW")["editDistance"]}
        yield from _race("A read in 100 kb, unit costs", shape, pairs, ours, peers)
        ours = _each(lambda a, b: neoalign.score(a, b, DNA, mode="local", threads=1))
        peers = _parasail("sw", "8 16 sat", lambda found: found.score)
        yield from _race("A read in 100 kb, local score", shape, pairs, ours, peers)


def _unrelated() -> Iterator[Cell]:
    rng = random.Random(0)
    pairs = [(_slice(15_000, rng), _slice(15_000, rng))]
    for mode, prefix, widths in (("global", "nw", "16 32"), ("local", "sw", "8 16")):
        ours = _each(functools.partial(neoalign.score, scoring=DNA, mode=mode, threads=1))
        peers = _parasail(prefix, widths, lambda found: found.score)
        yield from _race("Unrelated pair, score", f"15 kb, {mode}", pairs, ours, peers)


def grid() -> Iterator[str]:
    """`CELLS=text` runs only the cells whose `job: shape` holds that text."""
    yield (
        "| Job | Length, edits | neoalign, a pair | Fastest peer | Its time | Ratio |\n"
        + "|---" * 6
        + "|"
    )
    cells = []
    for part in (_global, _unit_costs, _short_in_long, _unrelated):
        for cell in part():
            cells.append(cell)
            yield str(cell)
    mean = math.exp(sum(math.log(cell.ratio) for cell in cells) / len(cells))
    ahead, behind = sum(cell.ratio >= 1 for cell in cells), sum(cell.behind for cell in cells)
    yield f"\nGeometric mean {mean:.2f}x; ahead in {ahead} of {len(cells)}; {behind} behind"
    if not os.environ.get("CELLS"):
        _draw(cells)


def _draw(cells: list[Cell]) -> None:
    from matplotlib.figure import Figure

    jobs = list(dict.fromkeys(cell.job for cell in cells))
    cells = sorted(cells, key=lambda cell: jobs.index(cell.job))
    figure = Figure(figsize=(7.5, 8.5), layout="constrained")
    ax, places = (
        figure.add_subplot(),
        [k + 1.3 * (1 + jobs.index(cell.job)) for k, cell in enumerate(cells)],
    )
    colours = ["#0072b2" if cell.ratio >= 1 else "#e69f00" for cell in cells]
    bars = ax.barh(places, [cell.ratio - 1 for cell in cells], left=1, color=colours)
    ax.bar_label(bars, [f"{cell.ratio:.1f}" for cell in cells], padding=3, fontsize=8)
    for job in jobs:
        first = next(place for place, cell in zip(places, cells, strict=True) if cell.job == job)
        ax.text(1.03, first - 0.75, job, weight="bold", fontsize=9)
    ax.set_yticks(
        places,
        [f"{cell.shape} ({cell.peer.name.split()[0].rstrip(',')})" for cell in cells],
        fontsize=8,
    )
    ax.set(xscale="log", ylim=(places[-1] + 1, -0.5), xlabel="Times as fast as the fastest peer")
    ax.set_xticks(
        [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50], ["0.1", "0.2", "0.5", "1", "2", "5", "10", "20", "50"]
    )
    ax.set_xlim(min(cell.ratio for cell in cells) / 1.5, max(cell.ratio for cell in cells) * 1.4)
    ax.axvline(1, color="black", linewidth=0.8)
    ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(data.ROOT / "docs/images/grid.png", dpi=100)
