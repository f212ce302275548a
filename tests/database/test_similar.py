"""Where most records are hits, bands in lanes must give what extending every anchor gives."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, Scoring, score_all, search
from neoalign.compiler.kernels import compiled
from neoalign.core.alignment import context_of
from neoalign.core.cigar import cigar_of_runs, counts_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.pool import Pool
from neoalign.core.scheme import scheme_of
from neoalign.database.column_counts import counts_of_each
from neoalign.database.seeds.match_runs import Comparable, over_matches
from neoalign.database.similar.banding import Banding
from neoalign.database.similar.kmer_bounds import bounds_of
from neoalign.seeds.extension import Reach, Sides, backwards_from, forwards_from, ungapped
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


def by_extension(*arguments, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("neoalign.database.similar.best_first._FEWEST_BANDS", 10**9)
        return list(search(*arguments, **options))


def in_detail(hits):
    return [(hit.query_id, hit.subject_id, hit.alignment, hit.evalue) for hit in hits]


@settings(max_examples=30)
@given(
    st.integers(0, 1000),
    st.sampled_from(SCHEMES),
    st.sampled_from([41, 64, 300, 1500]),
    st.sampled_from([None, 1, 25]),
)
def test_the_hits_are_those_of_extension(seed, scoring, length, max_hits):
    rng = random.Random(seed)
    query = random_text(rng, length)
    arguments = query, relatives(rng, query, 120), scoring
    expected = by_extension(*arguments, max_hits=max_hits)
    assert in_detail(search(*arguments, max_hits=max_hits)) == in_detail(expected) != []


@pytest.mark.parametrize(("length", "rate"), [(600, 0.25), (20_000, 0.01)])
def test_each_score_is_the_best_local_one(length, rate):
    """The long ones pass what 16 bits hold."""
    rng = random.Random(0)
    gene = random_text(rng, length)
    records = [mutated(rng, gene, rate, longest_gap=3) for _ in range(40)]
    scores = score_all(records, [gene], BLASTN, mode="local").ravel()
    hits = search(gene, records, max_hits=10)
    assert [hit.score for hit in hits] == sorted(scores, reverse=True)[:10]


@settings(max_examples=40)
@given(
    st.integers(0, 1000),
    st.sampled_from([*SCHEMES, Scoring.preset("blastn", wildcards=True)]),
    st.sampled_from([41, 64, 300]),
    st.sampled_from([4, 11, 20]),
)
def test_no_score_is_above_its_bound_by_shared_kmers(seed, scoring, length, word_size):
    rng = random.Random(seed)
    gene = random_text(rng, length)
    query = mutated(rng, gene, 0.01, "ACGTNR")
    records = relatives(rng, gene, 70)
    seen = []

    def keeping(seeding, rows, index):
        bounds = bounds_of(seeding, rows, index)
        seen.append(bounds.highest[:, 0] / float(seeding.units.scale))
        return bounds

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("neoalign.database.similar.rounds.bounds_of", keeping)
        options = {"method": "seeded", "word_size": word_size, "strand": "forward"}
        (hit,) = search(query, records, scoring, max_hits=1, **options)
    used = context_of(hit.alignment).scoring
    scores = score_all(records, [query], used, mode="local").ravel()
    assert (seen[0] >= scores * (1 - 1e-6)).all()


@pytest.fixture
def amplicons(monkeypatch):
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 60_000)
    monkeypatch.setattr("neoalign.database.seeding._BASES_A_SCAN", 5000)
    monkeypatch.setattr("neoalign.database.similar.rounds._MOST_ANCHORS", 2000)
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
    everything = by_extension(queries, records, max_hits=None, **options)
    by_query = [[hit for hit in everything if hit.query_id == each.id] for each in queries]
    for max_hits in (1, 20, 200):
        expected = [hit for hits in by_query for hit in hits[:max_hits]]
        assert list(search(queries, records, max_hits=max_hits, **options)) == expected
        with ThreadPoolExecutor(2) as pool:
            found = search(queries, iter(records), max_hits=max_hits, executor=pool, **options)
            assert list(found) == expected


@pytest.mark.parametrize("most_anchors", [1, 700, 1500, 3000])
def test_queries_with_too_many_anchors_are_parted(amplicons, monkeypatch, most_anchors):
    queries, records = amplicons
    expected = list(search(queries[1:3], records, max_hits=20))
    monkeypatch.setattr("neoalign.database.similar.rounds._MOST_ANCHORS", most_anchors)
    monkeypatch.setattr("neoalign.database.seeding._FIRST_ANCHOR_TABLE", 10)
    assert list(search(queries[1:3], records, max_hits=20)) == expected


def test_few_records_are_traced(amplicons, monkeypatch):
    queries, records = amplicons
    traced = []
    trace = Banding.traced

    def counting(self, chosen):
        found = trace(self, chosen)
        traced.extend(found)
        return found

    monkeypatch.setattr(Banding, "traced", counting)
    assert len(list(search(queries[1], records, max_hits=10))) == 10
    assert 10 <= len(traced) < len(records) / 5


@given(st.lists(st.lists(st.tuples(st.integers(1, 10**6), st.sampled_from("=XID")))))
def test_cigars_counted_together_have_their_own_counts(paths):
    cigars = list(map(cigar_of_runs, paths))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("neoalign.database.column_counts.runner", lambda _: compiled)
        assert counts_of_each(cigars) == list(map(counts_of, cigars))


def extend_both_ways(sides, codes, i, j, drop):
    ahead = Reach(len(sides.subjects) - i, len(sides.queries) - j)
    forwards = forwards_from(i, j)
    backwards = backwards_from(i, j)
    return (
        ungapped(sides, forwards, ahead, drop) == over_matches(sides, codes, forwards, ahead, drop),
        ungapped(sides, backwards, Reach(i, j), drop)
        == over_matches(sides, codes, backwards, Reach(i, j), drop),
    )


@given(st.integers(0, 1000), st.integers(1, 300), st.sampled_from([0.01, 0.1, 0.4]))
def test_passing_runs_of_matches_changes_no_extension(seed, length, rate):
    rng = random.Random(seed)
    first = random_text(rng, length, "ACGT" * 9 + "NR")
    second = "".join(rng.choice("ACGTN") if rng.random() < rate else base for base in first)
    scheme = scheme_of(rng.choice([Scoring.preset("blastn"), Scoring.preset("emboss-dna")]))
    pools = [Pool([""], [text], scheme.alphabet).codes for text in (first, second + "AC")]
    sides = Sides.of(*pools, scheme.units(0), scheme.alphabet.letters, 100)
    place = rng.randint(0, length)
    assert all(compiled(extend_both_ways)(sides, Comparable.of(sides), place, place, 22))
