"""A local fill changes the width of its lanes as it goes, and that changes no alignment.

The numpy engine is the judge of the long pairs: it has one width, and Gotoh's own recurrence.
"""

import random

import pytest
from Bio.Align import PairwiseAligner
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Scoring, align, score_all
from neoalign.routes.plans import taken
from tests.oracle import EXAMPLES, Model, example, moves_of, mutated, naive, random_text
from tests.routes.test_routes import forced

DNA = Scoring(2, -3, -2, gap_open=-5)
PROTEIN = Scoring.from_matrix("BLOSUM62", gap=-1, gap_open=-11)
AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"


def check(a, b, scoring):
    expected = align(a, b, scoring, mode="local", engine="numpy")
    for route, memory in (("table", None), ("tiles", None), ("tiles", "100K")):
        found, took = forced(route, a, b, scoring, mode="local", max_memory=memory)
        assert took and found == expected
    return expected


def within(rng, core, before, after, letters):
    return random_text(rng, before, letters) + core + random_text(rng, after, letters)


@pytest.mark.parametrize("length", range(58, 67))
@pytest.mark.parametrize("end", [70, 1024, 1025, 1060])
def test_scores_on_both_sides_of_a_full_byte_and_of_a_strip(length, end):
    rng = random.Random(length)
    core = random_text(rng, length)
    a = within(rng, core, end - length, 30, "N")
    b = within(rng, core, 100, rng.choice([0, 1, 90]), "X")
    found = check(a, b, DNA)
    assert (found.score, found.end1, found.cigar) == (2 * length, end, f"{length}=")


@pytest.mark.parametrize("height", [130, 700, 2500])
@pytest.mark.parametrize("gap", [1, 7, 33, 50])
def test_a_gap_down_across_lanes_in_bytes(height, gap):
    rng = random.Random(height + gap)
    scoring = Scoring(2, -9, -1, gap_open=-3)
    first, second = random_text(rng, 30), random_text(rng, 30)
    for before in rng.sample(range(height - 110), 6):
        a = within(rng, first + "N" * gap + second, before, height - before - 60 - gap, "N")
        found = check(a, "XX" + first + second + "XX", scoring)
        assert (found.score, found.cigar) == (120 - 3 - gap, f"30={gap}D30=")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("scoring", "letters"), [(DNA, "ACGT"), (PROTEIN, AMINO_ACIDS)])
def test_matches_that_come_and_fade(seed, scoring, letters):
    rng = random.Random(seed)
    cores = [random_text(rng, rng.choice([30, 90, 250]), letters) for _ in range(3)]

    def sequence(longest_flank):
        copies = [mutated(rng, core, 0.1, letters, 5) for core in rng.sample(cores, 3)]
        return "".join(
            within(rng, copy, rng.randrange(longest_flank), 0, letters) for copy in copies
        )

    check(sequence(1500), sequence(900), scoring)


@pytest.mark.parametrize("end", [5100, 5121, 5200, 5400])
def test_a_match_across_the_tallest_tile(end):
    rng = random.Random(end)
    core = random_text(rng, rng.choice([50, 200]))
    a = within(rng, core, end - len(core), 5500 - end, "ACGT")
    check(a, within(rng, mutated(rng, core, 0.05, longest_gap=4), 150, 150, "ACGT"), DNA)


def test_a_long_path_that_never_fills_a_byte():
    """Each strip is filled again several times, to follow it."""
    rng = random.Random(0)
    a = random_text(rng, 2400)
    b = "".join("N" if k > 20 and k % 12 in (0, 4, 8) else base for k, base in enumerate(a))
    found = check(a + "GATTACA" * 4, b + "GATTACA" * 4, Scoring(1, -3, -3, gap_open=-6))
    assert found.score < 100 and found.end1 - found.start1 > 2400


@pytest.mark.parametrize("unit", ["A", "CA", "GATTACA"])
def test_ties_between_lanes_and_columns(unit):
    rng = random.Random(unit)
    for repeats in (5, 25, 70):
        check(within(rng, unit * 200, 40, 40, "ACGT"), (unit * repeats + "NNNNNNNNN") * 3, DNA)


@settings(max_examples=120)
@given(st.data())
def test_a_gap_beside_a_gap_in_the_other_sequence(data):
    """The fills leave one order of the two out. A costly mismatch fills paths with them."""
    rng = random.Random(data.draw(st.integers(0, 10_000)))
    model = Model.simple(data.draw(st.sampled_from([3, 9, 33])), -200, -1, -rng.randint(0, 2))
    a, b = random_text(rng, rng.randint(1, 80)), random_text(rng, rng.randint(1, 30))
    local = data.draw(st.booleans())
    expected = naive(a, b, model, local)
    for route, memory in (("table", None), ("tiles", 1)):
        mode = "local" if local else "global"
        found, _ = forced(route, a, b, model.scoring(), mode=mode, max_memory=memory)
        assert (found.score, found.start1, found.start2, moves_of(found)) == expected


@pytest.mark.parametrize(
    "scoring",
    [
        Scoring(32, -127, -26),
        Scoring(33, -40, -25),
        Scoring(5, -126, -2, gap_open=-61),
        Scoring(5, -500, -2, gap_open=-62),
        Scoring(1, -1, 0, gap_open=-4),
    ],
    ids=repr,
)
def test_schemes_at_the_limits_of_a_byte(scoring):
    rng = random.Random(1)
    core = random_text(rng, 40)
    check(
        within(rng, core, 300, 50, "ACGT"),
        within(rng, mutated(rng, core, 0.1), 80, 9, "ACGT"),
        scoring,
    )


def test_a_family_is_scored_side_by_side_in_words():
    rng = random.Random(2)
    gene = example("mito_human").upper()[3000:3700]
    family = [
        mutated(rng, gene[: rng.randint(400, 700)], rng.choice([0.02, 0.2, 0.5])) for _ in range(83)
    ]
    queries = [*family[:6], random_text(rng, 500), "", *family[6:9]]
    peer = PairwiseAligner(mode="local", match_score=2, mismatch_score=-3)
    peer.open_gap_score, peer.extend_gap_score = -7, -2
    expected = [[peer.score(query, text) if query else 0 for text in family] for query in queries]
    assert score_all(queries, family, DNA, mode="local", engine="simd").tolist() == expected


def test_scores_on_both_sides_of_a_full_word():
    sizes = range(230, 294)
    targets = ["A" * size for size in sizes]
    taken.clear()
    found = score_all(["A" * 300], targets, Scoring(127, -1, -1), mode="local", engine="simd")
    assert found.tolist() == [[127 * size for size in sizes]]
    assert taken == {"table"}  # for those that a word cannot hold


def test_the_command_takes_the_table_route_on_real_proteins(cli):
    files = EXAMPLES / "hba_human.fa", EXAMPLES / "hbb_human.fa"
    taken.clear()
    outcome = cli("SW", *files, "--preset=blastp", "--engine=simd", "-v")
    peer = PairwiseAligner("blastp", mode="local")
    assert f"Score: {peer.score(example('hba_human'), example('hbb_human')):.0f}" in outcome.out
    assert "by the route table" in outcome.err
