import random

import numpy as np
import pytest

from neoalign import Scoring, score
from neoalign.compiler.kernels import compiled
from neoalign.core.runs import DELETED, INSERTED, run_length, run_operation
from neoalign.core.scheme import scheme_of
from neoalign.seeds.extension import Extension, Reach, Sides, backwards_from, forwards_from
from neoalign.seeds.gapped import gapped, runs_needed
from neoalign.seeds.xdrop_table import NO_LIMIT, WORKSPACE_BYTES, Stop, take_workspace
from neoalign.simd.scratch import scratch_of
from tests.oracle import mutated, random_text


def extend(sides, step, drop, runs, scratch):
    reach = Reach(len(sides.subjects), len(sides.queries))
    start = forwards_from(0, 0) if step > 0 else backwards_from(reach.subject, reach.query)
    work, _ = take_workspace(scratch)
    return gapped(sides, start, reach, Stop(drop, NO_LIMIT), work, runs)


def length_without(operation, runs):
    return sum(run_length(run) for run in runs if run_operation(run) != operation)


@pytest.mark.parametrize("size", [1, 31, 33, 200, 5000])
@pytest.mark.parametrize(
    ("scoring", "letters", "drop"),
    [
        (Scoring(2, -3, -2, gap_open=-5), "ACGT", 120),
        (Scoring(1, -2, -2), "AC", 50),
        (Scoring.preset("blastp"), "ACDEFGHIKLMNPQRSTVWY", 100),
        (Scoring(200, -300, -200, gap_open=-501), "ACGT", 12_000),
    ],
)
def test_an_extension_is_the_best_alignment_of_what_it_takes(scoring, letters, drop, size):
    rng, scheme = random.Random(size), scheme_of(scoring)
    for step in (1, -1) * 5:
        first = random_text(rng, size, letters)
        second = mutated(rng, first, 0.05, letters, 9) or "A"
        codes = [
            np.frombuffer(scheme.alphabet.encode(t[::step], ""), np.uint8) for t in (first, second)
        ]
        sides = Sides.of(*codes, scheme.units(2 * size), scheme.alphabet.letters, drop)
        runs = np.zeros(runs_needed(len(second)), np.int64)
        scratch = scratch_of(WORKSPACE_BYTES)
        found = Extension._make(compiled(extend)(sides, step, drop, runs, scratch))
        best = score(first[: found.subject_length], second[: found.query_length], scoring)
        assert best - (best // 200 if sides.rounded.scale < 1 else 0) <= found.score <= best
        assert found.subject_length >= size - 60
        assert length_without(INSERTED, runs[: found.run_count]) == found.subject_length
        assert length_without(DELETED, runs[: found.run_count]) == found.query_length
