"""Pruning, threads and checkpoints change nothing but time and memory."""

import random
import tracemalloc

import numpy as np
import pytest

from neoalign import Scoring, align, score
from neoalign.routes.dp.simd_engine import SimdFiller
from neoalign.routes.request import Request
from neoalign.simd.scratch import this_thread
from neoalign.support.progress import Meter
from neoalign.tiles.problem import BEST
from neoalign.tiles.solve import TileSolver
from tests.oracle import Model, example, mutated, random_text, rescore
from tests.strategies import mode_options

DNA = Model.simple(2, -3, -2, -5)
MODES = [
    (False, ()),
    (True, ()),
    (False, ("start1", "end1")),
    (False, ("start1", "end2")),
    (False, ("start2",)),
]


class SmallTiles(SimdFiller):
    """Brings out every case of the sweep on short input, and checks what narrow lanes rely on."""

    def __init__(self, problem, side, parts):
        super().__init__(problem, 1)
        self.height, self.width, self.side, self.parts, self.cells = side, 2 * side, side, parts, 0
        self.unguided_height = 2 * side

    def _fill_tile(self, i, j, top, left, wanted, flags):
        units = self.problem.units
        for line in (np.r_[left[0, BEST], top[:, BEST]], left[:, BEST]):
            assert (line - np.maximum.accumulate(line)).min() >= 4 * units.opening
            sloped = line - units.step * np.arange(len(line))
            assert (sloped - np.minimum.accumulate(sloped)).max() <= -6 * units.opening
        self.cells += len(top) * (len(left) - 1)
        return super()._fill_tile(i, j, top, left, wanted, flags)


def in_small_tiles(a, b, scoring, local, ends, side, parts=32, threads=1):
    request = Request.checked(scoring, **mode_options(local, ends))
    filler = SmallTiles(request.problem("a", "b", a, b), side, parts)
    return TileSolver(filler, 1 << 30, threads, True, Meter()).path(), filler.cells


def hard_pair(rng):
    """Similar sequences with long gaps, overhangs and repeats full of ties."""
    parts = [
        random_text(rng, rng.randint(1, 4)) * rng.randint(5, 60)
        if rng.random() < 0.3
        else random_text(rng, rng.randint(20, 500))
        for _ in range(rng.randint(3, 8))
    ]
    rate = rng.choice([0.001, 0.02, 0.2])
    a, b = ("".join(part for part in parts if rng.random() < 0.85) for _ in range(2))
    return a, mutated(rng, b, rate, longest_gap=rng.choice([1, 30]))


@pytest.mark.parametrize("seed", range(150))
def test_small_tiles_give_the_path_of_the_full_table(seed):
    rng = random.Random(seed)
    a, b = hard_pair(rng)
    local, ends = rng.choice(MODES)
    model = Model.simple(
        rng.randint(1, 5), -rng.randint(0, 6), -rng.randint(0, 3), -rng.choice([0, 2, 12])
    )
    full = align(a, b, model.scoring(), **mode_options(local, ends), engine="simd", prune=False)
    path, _ = in_small_tiles(
        a,
        b,
        model.scoring(),
        local,
        ends,
        rng.choice([8, 16, 64]),
        rng.choice([2, 4, 32]),
        rng.choice([1, 3]),
    )
    assert path == (full.score, full.start1, full.end1, full.start2, full.end2, full.cigar)


@pytest.mark.parametrize("local", [False, True])
def test_pruning_skips_most_of_a_similar_pair(local):
    rng = random.Random(0)
    a = random_text(rng, 12_000)
    _, cells = in_small_tiles(a, mutated(rng, a, 0.01), DNA.scoring(), local, (), 128)
    assert cells < 0.2 * len(a) ** 2


@pytest.mark.parametrize(("local", "expected"), [(False, 18184), (True, 20288)])
def test_mitochondria_are_aligned_alike_on_every_route(local, expected):
    a, b, options = example("mito_human"), example("mito_orang"), mode_options(local, ())
    first = align(a, b, DNA.scoring(), **options, engine="simd", threads=1)
    assert first.score == rescore(first, a, b, DNA) == expected
    for route in (
        {"threads": 2},
        {"prune": False, "threads": 2},
        {"max_memory": "100K"},
        {"engine": "numpy"},
    ):
        assert align(a, b, DNA.scoring(), **options, **{"engine": "simd"} | route) == first
        assert score(a, b, DNA.scoring(), **options, **{"engine": "simd"} | route) == expected


@pytest.mark.parametrize(("local", "ends"), MODES[:3])
@pytest.mark.parametrize("swap", [False, True])
def test_a_hundred_letters_against_five_million(local, ends, swap):
    long = (
        np.random.default_rng(0)
        .choice(np.frombuffer(b"ACGT", np.uint8), 5_000_000)
        .tobytes()
        .decode()
    )
    a, b = (long, long[3_000_000:3_000_100])[:: -1 if swap else 1]
    ends = tuple(end.replace("1", "2") for end in ends) if swap else ends
    options = mode_options(local, ends)
    first = align(a, b, DNA.scoring(), **options, engine="simd")
    assert first.score == (200 if local or ends else 200 - 2 * 4_999_900 - 10)
    assert align(a, b, DNA.scoring(), **options, engine="simd", max_memory="1M", threads=1) == first
    if local:
        assert align(a, b, DNA.scoring(), **options, engine="numpy") == first


def peak_bytes(size, **options):
    rng = random.Random(size)
    a, b = random_text(rng, size), random_text(rng, size)
    vars(this_thread).clear()  # scratch that an earlier call has left would not be counted
    tracemalloc.start()
    try:
        align(a, b, Scoring(), engine="simd", **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_ten_times_the_length_takes_at_most_ten_times_the_memory():
    peak_bytes(10_000), peak_bytes(100_000)  # these load the kernels
    assert peak_bytes(100_000) <= 10 * peak_bytes(10_000)


@pytest.mark.parametrize(("method", "size"), [("dp", 10_000), ("clz", 3000)])
def test_the_memory_budget_holds(method, size):
    align("ACGT" * size, "AC" * 300, method=method, engine="simd", max_memory="1M")  # loads kernels
    assert peak_bytes(size, method=method, max_memory="4M") < 4 << 20
