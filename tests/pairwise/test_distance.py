import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neoalign import Edit, Scoring, edit_distance, edit_script, score
from neoalign.compiler import kernels
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Pair
from tests import oracle
from tests.oracle import ENDS, Model, example, mutated, random_text

CJK = "".join(map(chr, range(0x4E00, 0x5200))) + "\U0001f9ec\ud800\0"


def naive(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b):
            row.append(min(above[j] + (x != y), above[j + 1] + 1, row[j] + 1))
    return row[-1]


def check(a, b, expected):
    edits, parts, place = edit_script(a, b), [], 0
    assert edit_distance(a, b) == edit_distance(b, a) == len(edits) == expected
    for edit in edits:
        assert a.startswith(edit.old, edit.position1) and b.startswith(edit.new, edit.position2)
        parts += [a[place : edit.position1], edit.new]
        place = edit.position1 + len(edit.old)
    assert "".join(parts) + a[place:] == b


@pytest.fixture(autouse=True)
def _kernels(monkeypatch):
    monkeypatch.setattr(kernels.State, "eager", True)


def test_published_distances():
    check("TTACTGTGTTT", "CACCCCTGTG", 7)
    check(example("mito_human").upper(), example("mito_orang").upper(), 3315)


def test_edits_hash_and_compare_as_ordinary_tuples():
    expected = [
        ("substitute", 0, 0, "k", "s"),
        ("delete", 4, 4, "-", ""),
        ("insert", 8, 7, "", "g"),
    ]
    edits = edit_script("kitt-ens", "sittensg")
    assert edits == expected
    assert all(type(edit) is Edit for edit in edits)
    assert list(map(hash, edits)) == list(map(hash, expected))
    assert set(edits) == set(expected) == {Edit(*fields) for fields in expected}


@given(st.text("ab\u00e9\U0001f9ec") | st.text(), st.text("ab\u00e9\U0001f9ec"))
def test_any_text_against_a_naive_dp(a, b):
    check(a, b, naive(a, b))


@pytest.mark.parametrize("size", [0, 129, 255, 256, 257, 511, 512, 513])
def test_large_alphabets_at_the_edges_of_strips(size):
    rng = random.Random(size)
    a = random_text(rng, size, CJK)
    b = mutated(rng, a, 0.3, CJK) + random_text(rng, 140, CJK)
    check(a, b, naive(a, b))


@pytest.mark.parametrize("seed", range(30))
def test_bands_against_the_aligner(seed):
    rng = random.Random(seed)
    a = random_text(rng, rng.choice([300, 3000, 6000]), rng.choice(["AC", "ACGT"]))
    shift = rng.choice([0, 0, 200, 900])
    b = mutated(
        rng, a[shift:] + a[:shift], rng.choice([0.002, 0.05, 0.9]), longest_gap=rng.choice([1, 150])
    )
    check(a, b, -score(a, b, Scoring(0, -1, -1), prune=False))


@given(st.text("ab\u00e9\n"), st.text("ab"), st.sets(st.sampled_from(ENDS)), st.booleans())
def test_free_ends_against_a_naive_dp(a, b, ends, compiled):
    request = Request.checked(
        Scoring(0, -1, -1, case_sensitive=True),
        free_ends=ends,
        engine="simd" if compiled else "numpy",
    )
    expected = oracle.naive(a, b, Model.simple(0, -1, -1, letters="ab\u00e9\n"), False, ends)[0]
    assert planner_for(request._replace(literal=True)).score(Pair("", "", a, b)) == expected
    assert edit_distance(a, b, free_ends=ends) == -expected


@pytest.mark.parametrize("route", ["wavefront", "bits"])
def test_the_script_is_the_same_on_every_route(route):
    rng, request = random.Random(0), Request.checked(Scoring(0, -1, -1))._replace(literal=True)
    for size in [0, 5, 40, 300, 900] * 20:
        a = random_text(rng, size, "AC")
        pair = Pair("", "", a, mutated(rng, a, 0.2, "AC"))
        plain = planner_for(request._replace(engine="numpy")).path(pair)
        assert planner_for(request._replace(engine="simd", route=route)).path(pair) == plain
