"""Where most records are hits, skipping those without a chance must change nothing."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, Scoring, score_all, search
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.pool import Pool
from neoalign.core.scheme import scheme_of
from neoalign.database.bounding import Bounding
from neoalign.database.seeding import DnaSeeding
from tests.oracle import mutated, random_text

BLASTN = Scoring(2, -3, -2, gap_open=-5)
SCHEMES = [
    BLASTN,
    Scoring(1, -4, -1, gap_open=-2),
    Scoring(5, -4, -6, gap_open=-10),
    Scoring(100, -300, -250),
    Scoring(0.3, -0.7, -0.45, gap_open=-1.1),
    Scoring(1, -500, -400),
]


def relatives(rng, gene, count):
    """Copies, pieces, chimeras and strangers, on both strands and with flanks."""
    texts = [gene]
    while len(texts) < count:
        text = mutated(rng, rng.choice(texts[:20]), rng.choice([1e-6, 0.003, 0.02, 0.1]))
        cut = rng.randrange(len(text) + 1)
        odd_ones = [
            text[cut:],
            text[:cut] + random_text(rng, 150) + text[cut:],
            random_text(rng, 90) + text[:cut] + "N" + text[cut:],
            reverse_complement(text, ""),
            text + reverse_complement(text, ""),
            random_text(rng, 200),
        ]
        texts.append(rng.choice(odd_ones) if len(texts) > 20 and rng.random() < 0.5 else text)
    rng.shuffle(texts)
    return texts


def bounds_and_scores(scoring, query, texts, share):
    scheme = scheme_of(scoring)
    pools = (Pool(side, side, scheme.alphabet) for side in (texts, [query]))
    scores = score_all(texts, [query], scoring, mode="local").ravel()
    goal = np.quantile(scores, share, method="lower")
    reach = scores >= goal
    return Bounding(scheme.units(0), *pools).bounds(0, goal)[reach], scores[reach]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.integers(0, 1000),
    st.sampled_from(SCHEMES),
    st.sampled_from([3, 31, 64, 300, 700]),
    st.sampled_from([0, 0.5, 0.9, 1]),
)
def test_no_bound_is_below_a_score_that_reaches_the_goal(seed, scoring, length, share):
    rng = random.Random(seed)
    query = random_text(rng, length)
    bounds, scores = bounds_and_scores(scoring, query, relatives(rng, query, 70), share)
    assert (bounds >= scores).all()


@pytest.mark.parametrize("shift", [1, 31, 32, 33, 100])
def test_the_bands_outermost_diagonals_are_filled(shift):
    query = random_text(random.Random(shift), 200 + shift)
    for text in ("N" * shift + query[:200], query[shift:] + "N" * shift):
        bounds, scores = bounds_and_scores(BLASTN, query, [text] * 64, 1)
        assert bounds.tolist() == scores.tolist() == [400] * 64


@pytest.fixture
def amplicons(monkeypatch):
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 60_000)
    monkeypatch.setattr("neoalign.database.seeding._BASES_A_SCAN", 5000)
    monkeypatch.setattr("neoalign.database.crowds._LEAST_BATCH", 2)
    rng = random.Random(0)
    gene = random_text(rng, 100) + "CA" * 15 + random_text(rng, 170)
    texts = [gene, mutated(rng, gene, 0.1), gene[40:120], random_text(rng, 99) + gene]
    queries = [Record(f"q{k}", "", text) for k, text in enumerate([random_text(rng, 80), *texts])]
    return queries, relatives(rng, gene, 500)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"max_hsps": 1, "min_coverage": 0.6},
        {"max_hsps": 0, "min_identity": 0.97},
        {"mask": True, "strand": "reverse"},
        {"word_size": 28, "evalue": 1e-100},
        {"scoring": Scoring(1, -3, -2, gap_open=-5)},
    ],
    ids=str,
)
def test_the_best_hits_are_the_first_of_all_hits(amplicons, options):
    queries, records = amplicons
    everything = list(search(queries, records, max_hits=None, **options))
    by_query = [[hit for hit in everything if hit.query_id == each.id] for each in queries]
    for max_hits in (1, 20, 200):
        expected = [hit for hits in by_query for hit in hits[:max_hits]]
        assert list(search(queries, records, max_hits=max_hits, **options)) == expected
        with ThreadPoolExecutor(2) as pool:
            found = search(queries, iter(records), max_hits=max_hits, executor=pool, **options)
            assert list(found) == expected


def test_few_records_are_aligned(amplicons, monkeypatch):
    queries, records = amplicons
    aligned = []
    found_in = DnaSeeding.found_in

    def counting(self, index, chosen):
        aligned.extend(chosen)
        return found_in(self, index, chosen)

    monkeypatch.setattr(DnaSeeding, "found_in", counting)
    assert len(list(search(queries[1], records, max_hits=10))) == 10
    assert 10 <= len(aligned) < len(records) / 5
