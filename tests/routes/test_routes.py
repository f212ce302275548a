"""Each route, forced, gives the full table's alignment."""

import collections
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Scoring, align, align_pairs, edit_distance, score
from neoalign.pairwise.pair import aligned, scored
from neoalign.routes import planner
from neoalign.routes.request import Request
from tests.oracle import ENDS, Model, moves_of, mutated, naive, random_text
from tests.strategies import mode_options, models, modes, texts

PRESETS = [
    Scoring.preset(name, wildcards=w) for name in ("blastn", "emboss-dna") for w in (False, True)
]


def forced(route, a, b, scoring, **options):
    """The alignment, and whether the route took the pair."""
    request = Request.checked(scoring, engine="simd", **options)._replace(route=route)
    planner.taken.clear()
    found, took = aligned(planner.planner_for(request), a, b), route in planner.taken
    assert scored(planner.planner_for(request), a, b) == found.score
    return found, took


@pytest.mark.parametrize("route", planner.ROUTES)
def test_against_a_naive_dp(route):
    took = collections.Counter()

    @settings(max_examples=250)
    @given(texts(), texts(), st.data())
    def check(a, b, data):
        simple = st.builds(
            Model.simple,
            st.integers(0, 4),
            st.integers(-6, -1),
            st.integers(-3, -1),
            st.integers(-6, 0),
        )
        model = data.draw(st.just(Model.simple(0, -1, -1)) | simple | models(highest_gap=0))
        local, ends = data.draw(modes(model))
        found, by_route = forced(route, a, b, model.scoring(), **mode_options(local, ends))
        assert (found.score, found.start1, found.start2, moves_of(found)) == naive(
            a, b, model, local, ends
        )
        took[by_route] += 1

    check()
    assert took[True] > 15


def hard_problem(rng, route, size):
    """Repeats, homopolymers, long gaps, odd letters and overhangs."""
    letters = rng.choice(["AC", "ACGT", "ACGT", "ACGT" * 9 + "NRU" * (route != "bits")])

    def piece(most):
        if rng.random() < 0.3:
            return random_text(rng, rng.randint(1, 4), letters) * rng.randint(1, 1 + most // 4)
        return random_text(rng, rng.randint(0, most), letters)

    parts = [piece(size) for _ in range(rng.randint(1, 5))]
    a, b = ("".join(part for part in parts if rng.random() < 0.9) for _ in range(2))
    b = mutated(rng, b, rng.choice([0.001, 0.02, 0.1, 0.4]), letters, rng.choice([1, 1, 20]))
    local, ends = False, [end for end in ENDS if rng.random() < 0.5] * (rng.random() < 0.4)
    simple = Scoring(
        rng.randint(0, 4), -rng.randint(1, 6), -rng.randint(1, 3), gap_open=-rng.choice([0, 1, 12])
    )
    scoring = rng.choice(
        [Scoring(0, -3, -3), Scoring(2 * (not ends), -1, -1 - (not ends))]
        if route == "bits"
        else [*PRESETS, *[simple] * 4]
    )
    if route == "lanes" or (route == "bits" and not scoring.match and rng.random() < 0.5):
        b = b[: rng.choice([20, 150, 400, 3000])]
        a = (
            piece(8 * size)
            + a
            + piece(8 * size)
            + rng.choice(["", mutated(rng, b, 0.05), b])
            + piece(size)
        )
        local = route == "lanes" and rng.random() < 0.6
        ends = [] if local else rng.choice([ENDS[:2], ENDS])
        if rng.random() < 0.5:
            a, b, ends = b, a, [end.translate(str.maketrans("12", "21")) for end in ends]
    return a, b, scoring, mode_options(local, tuple(ends))


@pytest.mark.parametrize("route", ["wavefront", "bits", "lanes"])
@pytest.mark.parametrize("memory", [None, "200K"])
def test_hard_pairs_against_the_full_table(route, memory):
    rng, took = random.Random(route), 0
    for size in [30, 300, 300, 1500] * 40:
        a, b, scoring, options = hard_problem(rng, route, size)
        found, by_route = forced(route, a, b, scoring, max_memory=memory, **options)
        assert found == align(a, b, scoring, engine="simd", prune=False, **options)
        took += by_route
    assert took > 30


@pytest.mark.parametrize(
    ("scoring", "memory"),
    [(PRESETS[0], "32M"), (Scoring(0, -1, -1), "8M"), (Scoring(1, -1, -1), "8M")],
)
def test_a_scouted_pair_with_long_gaps(scoring, memory):
    rng = random.Random(1)
    a = random_text(rng, 20_000) + "CAG" * 300 + random_text(rng, 20_000)
    b = mutated(rng, a[:9000] + a[9700:30_000] + random_text(rng, 400) + a[30_000:], 0.04)
    found, took = forced("wavefront", a, b, scoring, max_memory=memory)
    assert took and found == align(a, b, scoring, prune=False)


@pytest.mark.parametrize("threads", [1, 2])
def test_two_long_unrelated_sequences_in_byte_lanes(threads):
    rng = random.Random(2)
    a, b = random_text(rng, 40_000), random_text(rng, 12_000)
    found, took = forced("lanes", a, b, PRESETS[0], mode="local", threads=threads)
    assert took and found == align(a, b, PRESETS[0], mode="local", prune=False)


def test_the_planner_follows_the_shape(cli):
    rng = random.Random(3)
    a = random_text(rng, 30_000)
    for b, options, route in (
        (mutated(rng, a, 0.002), {}, "wavefront"),
        (random_text(rng, 30_000), {}, "tiles"),
        (a[5000:5060], {"mode": "local"}, "lanes"),
        (mutated(rng, a, 0.3), {"scoring": Scoring(0, -1, -1)}, "bits"),
    ):
        planner.taken.clear()
        score(a, b, **{"scoring": PRESETS[0], "engine": "simd"} | options)
        assert planner.taken == {route}
    assert "by the route numpy" in cli("NW", "asis:A", "asis:A", "--engine=numpy", "-v").err


def test_a_mixed_batch_equals_single_calls():
    rng = random.Random(4)
    texts = [random_text(rng, rng.choice([0, 5, 100, 100, 100, 3000])) for _ in range(300)]
    pairs = [(text, mutated(rng, text, rng.choice([0.01, 0.9]))) for text in texts]
    for scoring in (PRESETS[2], Scoring(0, -1, -1)):
        expected = [align(*pair, scoring, strand="both", prune=False) for pair in pairs]
        assert (
            list(align_pairs(pairs, scoring, strand="both", engine="simd", threads=2)) == expected
        )


@pytest.mark.parametrize("job", [edit_distance, score])
def test_a_long_kernel_can_be_cancelled(job):
    rng = random.Random(5)
    a = random_text(rng, 2_000_000)
    b = mutated(rng, a, 0.05)

    def cancel(done, total):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        job(a, b, progress=cancel)
