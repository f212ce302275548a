"""Published and user-reported cases, whose scores Biopython confirms."""

import json

import pytest

from neoalign import Scoring, align, count_optimal, optimal_alignments
from tests.oracle import ROOT

CASES = list(map(json.loads, (ROOT / "tests/data/known_answers.jsonl").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=[case["why"] for case in CASES])
def test_known_answer(case):
    gaps = {"gap": case["gap"], "gap_open": case["gap_open"]}
    if "matrix" in case:
        scoring = Scoring.from_matrix(case["matrix"], **gaps)
    else:
        scoring = Scoring(case["match"], case["mismatch"], **gaps)
    problem = case["seq1"], case["seq2"], scoring
    for method in ("dp",) if case["gap_open"] else ("dp", "clz"):
        for engine in ("numpy", "simd"):
            assert (
                align(*problem, mode=case["mode"], method=method, engine=engine).score
                == case["score"]
            )
    if "optimal_alignments" in case:
        assert count_optimal(*problem, mode=case["mode"]) == case["optimal_alignments"]
        assert (
            len(set(optimal_alignments(*problem, mode=case["mode"]))) == case["optimal_alignments"]
        )


def test_coordinates_and_cigar():
    assert align("AGAATA", "GAAT", mode="local").start1 == 1
    assert align("ACTGA", "ACGA").cigar == "2=1D2="
