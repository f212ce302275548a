"""CLZ's parts against the thesis's figures and against brute force."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neoalign import Scoring, align, factorize, inspect_block, read, score
from neoalign.clz.filler import ClzFiller
from neoalign.clz.smawk import OutMatrix, column_maxima, work_size
from tests.oracle import Model, example, mutated, random_text, rescore
from tests.peers import NEOBIO_DATA, needs

A, B = "ACAAGACAGCGT", "AGAACAAGGCGT"


def test_figure_2_4():
    listed = [(0, "", ""), (0, "A", "A"), (0, "G", "G"), (1, "A", "AA"), (0, "C", "C")]
    assert list(factorize(B)) == [*listed, (3, "G", "AAG"), (2, "C", "GC"), (2, "T", "GT")]


def test_figure_2_7():
    block, _ = inspect_block(A, B, row=7, column=5), None
    assert (block.phrase1, block.phrase2) == ("CG", "AAG")
    assert block.input_border == (-1, 0, -1, 1, 1, 3)
    assert block.dist == (
        (0, -1, -2, -3, _, _),
        (-1, -1, -2, -1, -3, _),
        (-2, -2, -2, -1, -3, -3),
        (_, -2, -2, 0, -2, -2),
        (_, _, -2, 0, -1, -1),
        (_, _, _, -2, -1, 0),
    )
    assert block.out[2] == (-3, -3, -3, -2, -4, -4)
    assert block.out[5] == (_, _, _, 1, 2, 3)
    assert block.output_border == (-1, -1, -1, 1, 2, 3)


@needs(NEOBIO_DATA)
def test_figure_5_1():
    names = "hepatitis_b", "hepatitis_a", "human_chromosome_y", "rat_chromosome_20"
    counts = [factorize(next(read(NEOBIO_DATA / f"{name}.txt"))).count for name in names]
    assert counts == [700, 1426, 9069, 22814]


@given(st.integers(1, 70), st.integers(0, 10**6), st.integers(0, 4))
def test_smawk_against_brute_force(size, seed, finest):
    rng = np.random.default_rng(seed)
    monge = rng.integers(0, 3, (size, size)).cumsum(0).cumsum(1)
    border = -monge[:, rng.integers(size)] + rng.integers(0, 4, size)
    height = int(rng.integers(size))
    width = size - 1 - height
    out = OutMatrix(border, 0, monge.T.ravel(), np.arange(size) * size, size, height, width)
    maxima = np.full(size, -1)
    column_maxima(out, maxima, np.zeros(work_size(size), int), finest)
    for j in range(2**finest - 1, size, 2**finest):
        rows = range(max(0, j - width), min(size, j + height + 1))
        assert maxima[j] == max(rows, key=lambda i: border[i] + monge[i, j])


def perfect(rng, size):
    phrase = random_text(rng, size)
    return "".join(phrase[:k] for k in range(int((2 * size) ** 0.5) + 2))[:size]


@pytest.mark.parametrize(
    "crossovers", [(0, 0), (0, 999), (999, 999)], ids=["smawk", "monotone", "plain"]
)
@pytest.mark.parametrize("mode", ["global", "local"])
def test_each_column_maximum_and_small_bands_give_a_best_path(monkeypatch, crossovers, mode):
    monkeypatch.setattr(ClzFiller, "crossovers", crossovers)
    monkeypatch.setattr("neoalign.clz.table._SMALL_BAND", 1)
    monkeypatch.setattr("neoalign.clz.table._LONG_FACTOR", 12)
    rng = random.Random(5)
    for _ in range(25):
        model = Model.simple(rng.randint(0, 4), rng.randint(-4, 1), rng.randint(-3, 0))
        a = perfect(rng, rng.randint(1, 1500))
        b = rng.choice([perfect(rng, 900), mutated(rng, a, 0.01), "A" * 700])
        found = align(a, b, model.scoring(), mode=mode, method="clz", engine="simd")
        expected = score(a, b, model.scoring(), mode=mode, prune=False)
        assert found.score == rescore(found, a, b, model) == expected


@pytest.mark.parametrize(("mode", "expected"), [("global", -1816), ("local", 300)])
def test_hepatitis_from_its_factors(monkeypatch, mode, expected):
    a, b = example("hepatitis_a"), example("hepatitis_b")
    factors = factorize(a), factorize(b)
    monkeypatch.setattr("neoalign.clz.filler.parse", None)
    found = align(*factors, mode=mode, method="clz")
    assert found.score == rescore(found, a, b, Model.simple()) == expected


@pytest.mark.parametrize("mode", ["global", "local"])
def test_mitochondria_in_bounded_memory(mode):
    a, b = example("mito_human"), example("mito_orang")
    found = align(a, b, mode=mode, method="clz", max_memory="100M")
    expected = score(a, b, Scoring(), mode=mode, prune=False)
    assert found.score == rescore(found, a, b, Model.simple()) == expected
