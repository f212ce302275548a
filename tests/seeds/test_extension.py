import random

import numpy as np
import pytest

from neoalign import Scoring, score
from neoalign.compiler.kernels import compiled
from neoalign.core.scheme import scheme_of
from neoalign.seeds.extension import NO_LIMIT, WORK_BYTES, Sides, gapped, new_work
from neoalign.simd.room import room_of
from tests.oracle import mutated, random_text


def extend(sides, step, drop, runs, room):
    n, m = len(sides.subjects), len(sides.queries)
    i, j = (0, 0) if step > 0 else (n - 1, m - 1)
    return gapped(sides, i, j, step, (n, m), (drop, NO_LIMIT), new_work(room)[0], runs)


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
        runs = np.zeros(2 * size + 20_000, np.int64)
        total, down, across, count = compiled(extend)(sides, step, drop, runs, room_of(WORK_BYTES))
        best = score(first[:down], second[:across], scoring)
        assert best - (best // 200 if sides.rounded.scale < 1 else 0) <= total <= best
        assert down >= size - 60
        assert sum(run >> 8 for run in runs[:count] if chr(run & 255) != "I") == down
        assert sum(run >> 8 for run in runs[:count] if chr(run & 255) != "D") == across
