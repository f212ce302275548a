import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neoalign import Scoring, edit_distance, edit_script, score
from neoalign.compiler import kernels as jit
from tests.oracle import example, mutated, random_text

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
    monkeypatch.setattr(jit.State, "eager", True)


def test_published_distances():
    check("TTACTGTGTTT", "CACCCCTGTG", 7)
    check(example("mito_human").upper(), example("mito_orang").upper(), 3315)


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
