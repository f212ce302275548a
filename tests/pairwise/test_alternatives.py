"""All optimal alignments, the k best, the table and general gap functions."""

import math
import random
import re

import pytest
from Bio.Align import PairwiseAligner
from hypothesis import given, settings
from hypothesis import strategies as st

import neoalign
from neoalign import Scoring, align, align_with_gap_function, count_optimal, optimal_alignments
from tests.oracle import EXAMPLES, Model, example, moves_of, naive_table, random_text, rescore
from tests.peers import needs, run
from tests.strategies import mode_options, models, modes, texts


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    monkeypatch.setattr("neoalign.pairwise.alternatives.states._CELLS_IN_A_SMALL_BLOCK", 1)


@settings(max_examples=200)
@given(st.data(), texts(6), texts(6), models(scales=(1, 0.5), highest_gap=0))
def test_the_table_and_all_optima(data, a, b, model):
    local, ends = data.draw(modes(model))
    problem, options = (a, b, model.scoring()), mode_options(local, ends)
    table = neoalign.dp_table(*problem, **options)
    assert all(
        table[cell] == max(v.values()) for cell, v in naive_table(a, b, model, local, ends).items()
    )
    found = list(optimal_alignments(*problem, **options))
    assert found[0] == align(*problem, **options)
    assert len(found) == len(set(found)) == count_optimal(*problem, **options)
    assert {rescore(each, a, b, model, ends) for each in found} == {found[0].score}


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("opening", [0, -1])
def test_counts_equal_biopythons(mode, opening):
    rng = random.Random(0)
    peer = PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-1, open_gap_score=opening - 1, extend_gap_score=-1
    )
    for _ in range(40):
        a, b = random_text(rng, 40), random_text(rng, 30)
        assert count_optimal(a, b, Scoring(2, -1, -1, gap_open=opening), mode=mode) == len(
            peer.align(a, b)
        )


def test_a_count_past_64_bits_and_a_lazy_list():
    assert count_optimal("A" * 200, "A" * 100) == math.comb(200, 100)
    assert next(optimal_alignments("A" * 200, "A" * 100)).score == 0


def paired_cells(alignment):
    i, j = alignment.start1, alignment.start2
    for move in moves_of(alignment):
        i, j = i + (move != "I"), j + (move != "D")
        if move == "M":
            yield i, j


def best_without(a, b, banned):
    table = {}
    for i in range(1, len(a) + 1):
        for j in range(1, len(b) + 1):
            pair = table.get((i - 1, j - 1), 0) + (2 if a[i - 1] == b[j - 1] else -1)
            gap = max(table.get((i - 1, j), 0), table.get((i, j - 1), 0)) - 1
            table[i, j] = max(0, gap, 0 if (i, j) in banned else pair)
    return max(table.values(), default=0)


@settings(max_examples=50)
@given(texts(), texts())
def test_each_top_alignment_is_the_best_without_the_earlier_pairs(a, b):
    model, banned = Model.simple(2, -1, -1), set()
    found = neoalign.top_alignments(a, b, model.scoring(), k=6)
    for each in found:
        assert each.score == rescore(each, a, b, model) == best_without(a, b, banned)
        assert banned.isdisjoint(paired_cells(each))
        banned.update(paired_cells(each))
    assert len(found) == 6 or best_without(a, b, banned) == 0


@needs("matcher")
def test_top_agrees_with_matcher():
    files = EXAMPLES / "hba_human.fa", EXAMPLES / "hbb_human.fa"
    report = run(
        "matcher", *files, "-alternatives", 5, "-gapopen", 14, "-gapextend", 4, "-auto", "-stdout"
    )
    scoring = Scoring.from_matrix("BLOSUM62", gap=-4, gap_open=-10)
    found = neoalign.top_alignments(example("hba_human"), example("hbb_human"), scoring, k=5)
    assert [each.score for each in found] == list(
        map(int, re.findall(r"Score: (\d+)", report.stdout))
    )


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize(
    "gap", [lambda k: -1 - math.log(k), lambda k: -k * k / 2, lambda k: -1 if k % 3 == 0 else -4]
)
def test_gap_functions_against_biopython(mode, gap):
    rng = random.Random(1)
    peer = PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-1, gap_score=lambda _, k: gap(k)
    )
    for size in range(1, 25):
        a, b = random_text(rng, size), random_text(rng, 14)
        found = align_with_gap_function(a, b, Scoring(2, -1), gap_function=gap, mode=mode)
        runs = [(int(n), op) for n, op in re.findall(r"(\d+)(\D)", found.cigar)]
        path = sum(2 * n if op == "=" else -n if op == "X" else gap(n) for n, op in runs)
        assert found.score == pytest.approx(peer.score(a, b)) == pytest.approx(path)
    assert align_with_gap_function("", "AAA", gap_function=gap).score == pytest.approx(gap(3))
