"""One suite of invariants for every method and engine."""

import math
import random

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Scoring, align, score
from tests.oracle import Model, moves_of, mutated, naive, random_text, rescore
from tests.strategies import mode_options, models, modes, texts

ROUTES = [
    pytest.param(
        {"method": method, "engine": engine, "max_memory": memory}, id=f"{method}-{engine}-{memory}"
    )
    for method in ("dp", "clz")
    for engine in ("numpy", "simd")
    for memory in (None, 1)
]
PAST_8_16_AND_32_BITS = (1, 1, 0.5, 100, 40_000, 10**10)


def check(a, b, model, local, ends, route):
    options = mode_options(local, ends) | route
    expected, start1, start2, moves = naive(a, b, model, local, ends)
    alignment = align(a, b, model.scoring(), **options)
    assert alignment.score == expected
    assert rescore(alignment, a, b, model, ends) == expected
    assert score(a, b, model.scoring(), **options) == expected
    if not local:
        assert (alignment.end1, alignment.end2) == (len(a), len(b))
    if route["method"] == "dp" and not (local and model.rewards_gaps and model.opening):
        assert (alignment.start1, alignment.start2, moves_of(alignment)) == (start1, start2, moves)
    swapped = [end[:-1] + {"1": "2", "2": "1"}[end[-1]] for end in ends]
    assert score(b, a, model.mirrored().scoring(), **options | {"free_ends": swapped}) == expected


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=150)
@given(data=st.data())
def test_agrees_with_a_naive_dp(route, data):
    # The one-call kernel is slow to compile, so its wider lanes have a test of their own.
    one_call = route == {"method": "dp", "engine": "simd", "max_memory": None}
    scales = (1, 0.5) if one_call else PAST_8_16_AND_32_BITS
    model = data.draw(models(route["method"] == "dp", scales))
    check(data.draw(texts()), data.draw(texts()), model, *data.draw(modes(model)), route)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("local", [False, True])
def test_lengths_at_the_edges_of_lanes_and_tiles(route, local):
    rng = random.Random(1)
    model = Model.simple(2, -3, -2, -5 if route["method"] == "dp" else 0)
    for n, m in [
        (0, 0),
        (0, 3),
        (1, 0),
        (1, 1),
        (31, 33),
        (32, 64),
        (65, 63),
        (129, 130),
        (3, 257),
        (257, 2),
    ]:
        a = random_text(rng, n)
        check(a, (mutated(rng, a, 0.2) + random_text(rng, m))[:m], model, local, (), route)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("local", [False, True])
def test_arbitrary_floats(route, local):
    route = route if local else route | {"max_memory": 1}
    rng = random.Random(2)
    model = Model.simple(math.pi, -math.e, -math.sqrt(2), -1 / 3 if route["method"] == "dp" else 0)
    a, b = random_text(rng, 70), random_text(rng, 45)
    alignment = align(a, b, model.scoring(), **mode_options(local, ()), **route)
    assert alignment.score == pytest.approx(float(naive(a, b, model, local)[0]), abs=1e-9)
    assert alignment.score == pytest.approx(float(rescore(alignment, a, b, model)), abs=1e-9)


@pytest.mark.parametrize("engine", ["numpy", "simd"])
@pytest.mark.parametrize(("mode", "free"), [("global", False), ("global", True), ("local", False)])
def test_agrees_with_biopython_on_proteins(engine, mode, free):
    rng, letters = random.Random(3), "ARNDCQEGHILKMFPSTWYVBZX"
    peer = PairwiseAligner("blastp")
    peer.mode = mode
    if free:
        peer.end_gap_score = 0
    scoring = Scoring.from_matrix("BLOSUM62", gap=-1, gap_open=-11)
    peer.substitution_matrix = substitution_matrices.load("BLOSUM62")
    for size in (40, 700, 1025, 2600):
        a = random_text(rng, size, letters)
        b = mutated(rng, a[size // 5 :], 0.1, letters, 9)
        assert align(a, b, scoring, mode=mode, free_ends=free, engine=engine).score == peer.score(
            a, b
        )


@pytest.mark.parametrize("match", [1, 20, 22, 23, 24, 44, 45, 79, 80, 81, 10**6, 2 * 10**6, 10**9])
@pytest.mark.parametrize("mode", ["global", "local"])
def test_steepest_scores_at_the_limits_of_each_lane_type(match, mode):
    scoring = Scoring(match, -1, -2, gap_open=-5)
    for size in (2500, 9000) if match < 20 else (9000,):
        assert score("A" * size, "A" * size, scoring, mode=mode, engine="simd") == size * match


def test_wide_lanes_of_the_one_call_kernel():
    rng, model = random.Random(4), Model.simple(40_000, -90_000, -50_000, -70_000)
    for size in (1, 15, 16, 17, 60):
        a, b = random_text(rng, size), random_text(rng, 40)
        found = align(a, b, model.scoring(), engine="simd")
        assert (found.score, 0, 0, moves_of(found)) == naive(a, b, model)
