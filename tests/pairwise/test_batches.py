"""Batches give what single calls give, in order, on any thread or process."""

import itertools
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import InputError, Scoring, align, align_pairs, score, score_all
from tests.oracle import example, mutated, random_text
from tests.strategies import models, texts

DNA = Scoring(2, -3, -2, gap_open=-5)
PROTEIN, AMINO_ACIDS = Scoring.from_matrix("BLOSUM62", gap=-1, gap_open=-11), "ARNDCQEGHILKMFPSTWYV"


def singly(seqs1, seqs2, scoring, **options):
    return [[score(a, b, scoring, **options) for b in seqs2] for a in seqs1]


@pytest.mark.parametrize("options", [{}, {"mode": "local", "strand": "both"}, {"method": "clz"}])
def test_align_pairs_equals_align(options):
    rng = random.Random(0)
    sizes = [rng.choice([0, 1, 30, 150]) for _ in range(1100)] + [5000, 7]
    pairs = [(a := random_text(rng, size), mutated(rng, a, 0.2)) for size in sizes]
    options = options | {"engine": "simd", "scoring": Scoring() if "method" in options else DNA}
    assert list(align_pairs(pairs, threads=2, **options)) == [align(*p, **options) for p in pairs]


def test_align_pairs_streams_and_keeps_the_results_before_an_error():
    endless = align_pairs(itertools.repeat(("ACGT", "ACT")))
    assert [each.score for each in itertools.islice(endless, 3)] == [2, 2, 2]
    for bad, message in ((("A", "\u00e9"), "pair 2: seq2, position 1"), ("AC", "pair 2 is not")):
        found = align_pairs([("A", "A"), bad], engine="simd")
        assert next(found).score == 1
        with pytest.raises(InputError, match=message):
            next(found)


@settings(max_examples=60)
@given(models(scales=(1, 0.5, 3)), st.lists(texts(), max_size=3), st.integers(0, 70), st.booleans())
def test_score_all_with_any_scheme(model, queries, count, swap):
    rng = random.Random(count)
    targets = [random_text(rng, rng.randint(0, 40)) for _ in range(count)]
    sides = (targets, queries) if swap else (queries, targets)
    found = score_all(*sides, model.scoring(), mode="local", engine="simd")
    assert found.shape == tuple(map(len, sides))
    assert found.tolist() == singly(*sides, model.scoring(), mode="local")


@pytest.mark.parametrize("mode", ["global", "local"])
def test_overflowed_lanes_and_long_targets_are_scored_wider(mode):
    rng = random.Random(1)
    query = random_text(rng, 200, AMINO_ACIDS)
    targets = [query[:size] for size in range(200)] + [query * 200]
    found = score_all([query, ""], targets, PROTEIN, mode=mode, engine="simd", threads=2)
    assert found.dtype == np.int64 and found.tolist() == singly(
        [query, ""], targets, PROTEIN, mode=mode
    )


def test_scores_on_both_sides_of_a_full_byte():
    sizes = range(200, 300)
    found = score_all(["A" * 300], ["A" * size for size in sizes], mode="local", engine="simd")
    assert found.tolist() == [list(sizes)]


def test_score_all_on_the_other_routes():
    seqs = ["ACGTT", "AACG", ""]
    for options in (
        {"engine": "numpy"},
        {"method": "clz"},
        {"strand": "both"},
        {"free_ends": True},
    ):
        assert score_all(seqs, seqs, **options).tolist() == singly(seqs, seqs, None, **options)
    with pytest.raises(InputError, match="give a list"):
        score_all("ACGT", seqs)


@pytest.mark.parametrize(
    "start", ["threads", *sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods()))]
)
def test_workers_give_right_answers(start):
    pairs = [(example("mito_human"), example("mito_orang")), ("ACGT", "ACT")] * 2
    expected = [align(*pair, DNA, threads=2) for pair in pairs]
    context = None if start == "threads" else multiprocessing.get_context(start)
    with ProcessPoolExecutor(2, context) if context else ThreadPoolExecutor(4) as workers:
        assert list(workers.map(align, *zip(*pairs, strict=True), [DNA] * 4)) == expected
        assert list(align_pairs(pairs, DNA, executor=workers)) == expected
        seqs = ["ACGT" * k for k in range(20)]
        assert score_all(seqs[:3], seqs, executor=workers).tolist() == singly(seqs[:3], seqs, None)


def test_progress_rises_to_its_total_and_can_cancel():
    pair, reports = (example("mito_human"), example("mito_orang")), []
    align(*pair, DNA, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports) and reports[0][0] < reports[-1][0] == reports[-1][1]
    with pytest.raises(ZeroDivisionError):
        align(*pair, DNA, threads=2, progress=lambda *_: 1 / 0)
