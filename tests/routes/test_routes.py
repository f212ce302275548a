"""Each route, forced, gives the full table's alignment."""

import collections
import random
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Scoring, align, align_pairs, edit_distance, score
from neoalign.pairwise.pair import aligned, scored
from neoalign.routes import planner
from neoalign.routes.plans import rounded_up, taken
from neoalign.routes.request import Request
from tests.oracle import ENDS, Model, moves_of, mutated, naive, random_text
from tests.strategies import mode_options, models, modes, texts

PRESETS = [
    Scoring.preset(name, wildcards=w) for name in ("blastn", "emboss-dna") for w in (False, True)
]
SHORT_LENGTHS = [20, 150, 400, 3000]


def forced(route, a, b, scoring, **options):
    """The alignment, and whether the route took the pair."""
    request = Request.checked(scoring, engine="simd", **options)._replace(route=route)
    taken.clear()
    found, took = aligned(planner.planner_for(request), a, b), route in taken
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


class HardProblem(NamedTuple):
    a: str
    b: str
    scoring: Scoring
    options: dict


def piece(rng, most, letters):
    """Random letters, or a tandem repeat."""
    if rng.random() < 0.3:
        unit = random_text(rng, rng.randint(1, 4), letters)
        return unit * rng.randint(1, 1 + most // 4)
    return random_text(rng, rng.randint(0, most), letters)


def related_pair(rng, size, letters):
    """Two mutated selections from the same pieces."""
    parts = [piece(rng, size, letters) for _ in range(rng.randint(1, 5))]
    a, b = ("".join(part for part in parts if rng.random() < 0.9) for _ in range(2))
    rate = rng.choice([0.001, 0.02, 0.1, 0.4])
    return a, mutated(rng, b, rate, letters, rng.choice([1, 1, 20]))


def scoring_for(rng, route, ends):
    """One that the route can take."""
    if route == "bits":
        amounts_to_unit_costs = Scoring(0, -1, -1) if ends else Scoring(2, -1, -2)
        return rng.choice([Scoring(0, -3, -3), amounts_to_unit_costs])
    match = rng.randint(0, 4)
    mismatch = -rng.randint(1, 6)
    gap = -rng.randint(1, 3)
    simple = Scoring(match, mismatch, gap, gap_open=-rng.choice([0, 1, 12]))
    return rng.choice([*PRESETS, *[simple] * 4])


def hard_problem(rng, route, size):
    """Repeats, homopolymers, long gaps, odd letters and overhangs."""
    odd_letters = "" if route == "bits" else "NRU"
    letters = rng.choice(["AC", "ACGT", "ACGT", "ACGT" * 9 + odd_letters])
    a, b = related_pair(rng, size, letters)
    local = False
    ends = [end for end in ENDS if rng.random() < 0.5]
    if rng.random() >= 0.4:
        ends = []
    scoring = scoring_for(rng, route, ends)
    if route == "wavefront" and rng.random() < 0.4:
        local, ends = True, []
    if route == "lanes" or (route == "bits" and not scoring.match and rng.random() < 0.5):
        b = b[: rng.choice(SHORT_LENGTHS)]
        a = piece(rng, 8 * size, letters) + a + piece(rng, 8 * size, letters)
        a += rng.choice(["", mutated(rng, b, 0.05), b]) + piece(rng, size, letters)
        local = route == "lanes" and rng.random() < 0.6
        ends = [] if local else rng.choice([ENDS[:2], ENDS])
        if rng.random() < 0.5:
            a, b = b, a
            ends = [end.translate(str.maketrans("12", "21")) for end in ends]
    return HardProblem(a, b, scoring, mode_options(local, tuple(ends)))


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
    ("scoring", "mode", "memory"),
    [
        (PRESETS[0], "global", "32M"),
        (PRESETS[0], "local", None),
        (Scoring(0, -1, -1), "global", "8M"),
        (Scoring(1, -1, -1), "global", "8M"),
        (Scoring(1, -1, -1), "local", "32M"),
    ],
)
def test_a_heuristic_first_pass_over_long_gaps(scoring, mode, memory):
    rng = random.Random(1)
    a = random_text(rng, 20_000) + "CAG" * 300 + random_text(rng, 20_000)
    b = mutated(rng, a[:9000] + a[9700:30_000] + random_text(rng, 400) + a[30_000:], 0.04)
    found, took = forced("wavefront", a, b, scoring, mode=mode, max_memory=memory)
    assert took and found == align(a, b, scoring, mode=mode, prune=False)


@pytest.mark.parametrize("seed", range(3))
def test_local_pairs_with_unrelated_ends_and_rival_copies(seed):
    """Costly enough for the heuristic pass and the seeds' bound, which could drop the best."""
    rng, took = random.Random(seed), 0
    for _ in range(20):
        core = "".join(piece(rng, 1500, "ACGT") for _ in range(4))
        rate = rng.choice([0.0001, 0.01, 0.05, 0.15])

        def copy(core=core, rate=rate):
            flanks = [piece(rng, rng.choice([0, 30, 600]), "ACGT") for _ in range(3)]
            again = core[: rng.choice([0, 0, 500, len(core)])]
            return flanks[0] + mutated(rng, core, rate) + flanks[1] + again + flanks[2]

        a, b = copy(), copy()
        scoring = rng.choice([*PRESETS, Scoring(1, -2, -2), Scoring(1, -1, -1, gap_open=-3)])
        found, by_route = forced("wavefront", a, b, scoring, mode="local")
        assert found == align(a, b, scoring, mode="local", prune=False)
        took += by_route
    assert took > 10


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
        (mutated(rng, a, 0.002), {"mode": "local"}, "wavefront"),
        (random_text(rng, 30_000), {}, "tiles"),
        (a[5000:5060], {"mode": "local"}, "lanes"),
        (mutated(rng, a, 0.3), {"scoring": Scoring(0, -1, -1)}, "bits"),
    ):
        taken.clear()
        score(a, b, **{"scoring": PRESETS[0], "engine": "simd"} | options)
        assert taken == {route}
    assert "by the route numpy" in cli("NW", "asis:A", "asis:A", "--engine=numpy", "-v").err


def test_a_shared_plan_is_for_the_longest_of_its_pairs():
    for length in range(5000):
        assert length <= rounded_up(length) == rounded_up(rounded_up(length))


def test_a_heuristic_first_pass_with_hardly_any_query():
    a = random_text(random.Random(6), 3000)
    for b in ("", "ACG", a[1000:1020]):
        for pair in ((a, b), (b, a)):
            found, took = forced("wavefront", *pair, PRESETS[0])
            assert took and found == align(*pair, PRESETS[0], prune=False)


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
