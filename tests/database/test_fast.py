"""The fast method: its alignments are true, and depend on nothing but their own pair."""

import itertools
import random

import pytest
from Bio.Align import substitution_matrices
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, Scoring, align, search
from neoalign.core.alignment import path_of
from neoalign.database.overlaps import rectangles_meet
from tests.database.test_search import PROTEIN, family, protein
from tests.database.test_translated import GLOBIN, gene
from tests.oracle import mutated, random_text
from tests.simulation import PROTEIN as RESIDUES
from tests.simulation import diverged

SIGNIFICANT = 1e-5
MATRIX = substitution_matrices.load("BLOSUM62")


def fast(queries, records, scoring=None, **options):
    options = {"evalue": SIGNIFICANT, "alphabet": "protein"} | options
    return list(search(queries, records, scoring, method="fast", **options))


def rescored(alignment, scoring):
    """From its rows alone."""
    columns = zip(alignment.gapped1, alignment.gapped2, strict=True)
    total = 0
    for gapped_side, run in itertools.groupby(columns, lambda column: "".join(column).find("-")):
        if gapped_side < 0:
            total += sum(-1 if "X" in column else MATRIX[column] for column in run)
        else:
            total += scoring.gap_open + scoring.gap * len(list(run))
    return total


def awkward(rng, domains):
    """A protein of homologous domains, repeats, runs and unknown residues, in any order."""
    makers = [
        lambda: diverged(rng, RESIDUES, rng.choice(domains), rng.random() / 2, 0.03),
        lambda: protein(rng, rng.randint(1, 7)) * rng.randint(1, 25),
        lambda: protein(rng, rng.randint(0, 90)),
        lambda: "X" * rng.randint(1, 9),
    ]
    return "".join(rng.choice(makers)() for _ in range(rng.randint(1, 6)))


def awkward_records(seed, count):
    rng = random.Random(seed)
    domains = [protein(rng, length) for length in (20, 70, 150)]
    return [Record(f"r{number}", "", awkward(rng, domains)) for number in range(count)]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 1 << 32))
def test_alignments_are_true_and_lie_apart(seed):
    records = awkward_records(seed, 25)
    texts = {record.id: record.sequence for record in records}
    paths = {}
    for hit in fast(records, records):
        found = hit.alignment
        assert rescored(found, PROTEIN) == hit.score
        assert found.gapped1.replace("-", "") == texts[hit.subject_id][found.start1 : found.end1]
        assert found.gapped2.replace("-", "") == texts[hit.query_id][found.start2 : found.end2]
        others = paths.setdefault((hit.query_id, hit.subject_id), [])
        assert not any(rectangles_meet(path_of(found), other) for other in others)
        others.append(path_of(found))


@pytest.mark.parametrize(
    "scoring",
    [
        None,
        Scoring.from_matrix("PAM30", gap=-1, gap_open=-9),
        Scoring.from_matrix("BLOSUM45", gap=-2, gap_open=-14),
        Scoring.from_matrix("BLOSUM62", gap=-8, gap_open=0),
        Scoring.from_matrix("BLOSUM62", gap=-1.5, gap_open=-10.25),
    ],
)
def test_clear_homologues_get_the_exact_methods_hits(scoring):
    """Scores, E-values and the places of gaps."""
    rng = random.Random(1)
    query = protein(rng, 400)
    records = [diverged(rng, RESIDUES, query, 0.3, 0.03) for _ in range(40)]
    records.append(query[:200] + protein(rng, 90) + query[200:])
    best = fast(query, records, scoring, max_hsps=1)
    assert best == list(search(query, records, scoring, method="exact", evalue=SIGNIFICANT))
    assert len(best) == len(records)


def test_hits_depend_on_no_other_query_chunk_or_thread(monkeypatch):
    records = awkward_records(2, 80)
    queries = records[:20]
    expected = fast(queries, records, evalue=10, threads=1)
    assert len(expected) > 300
    assert [hit for query in queries for hit in fast(query, records, evalue=10)] == expected

    def spans(hits):
        return sorted((hit.query_id, hit.subject_id, path_of(hit.alignment)) for hit in hits)

    assert spans(fast(queries[::-1], records[::-1], evalue=10)) == spans(expected)
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 5000)
    monkeypatch.setattr("neoalign.database.fast._QUERY_ITEMS_AT_ONCE", 2000)
    monkeypatch.setattr("neoalign.database.fast._ITEMS_A_STRETCH", 3001)
    monkeypatch.setattr("neoalign.database.seeds.spaced._FIRST_MARK_TABLE", 8)
    assert fast(queries, iter(records), evalue=10, threads=3) == expected


@pytest.mark.parametrize("unit", ["Q", "GP", "GPP", "EEKAKRL"])
def test_a_repeat_finds_itself_once(unit):
    text = unit * (1500 // len(unit))
    (hit,) = fast(text, [text], composition=False)
    assert hit.alignment.cigar == f"{len(text)}="


def test_a_hit_runs_through_a_masked_stretch():
    rng = random.Random(3)
    query = protein(rng, 80) + "Q" * 60 + protein(rng, 80)
    (hit,) = fast(query, [query, "Q" * 100], mask=True)
    assert hit.alignment.cigar == "220="


def test_each_copy_of_a_domain_is_a_hit():
    rng = random.Random(4)
    domain = protein(rng, 60)
    starts = [hit.alignment.start1 for hit in fast(domain, [domain * 3])]
    assert starts == [0, 60, 120]
    assert len(fast(domain, [domain * 3], max_hsps=2)) == 2
    assert len(fast(domain * 3, [domain * 3])) == 1
    assert len(fast(domain * 3, [domain * 3], max_hsps=0)) == 5


@pytest.mark.parametrize("length", [6500, 9000])
def test_a_pair_that_is_too_much_for_a_band_is_aligned_whole(length):
    """The first overflows the lanes, and the second the table."""
    rng = random.Random(5)
    query = protein(rng, length)
    record = diverged(rng, RESIDUES, query, 0.01, 0.001)
    (hit,) = fast(query, [record])
    assert hit.score == align(record, query, PROTEIN, mode="local").score


def test_sequences_without_a_seed_have_no_hit():
    queries, records = family(6, 20)
    assert fast(["", "MKV", "X" * 50], records) == []
    assert fast(queries, ["", "W", "X" * 50]) == []


def test_translated_searches_equal_the_seeded_ones():
    genes = [gene(), gene(6)]
    for queries, records, translate in (
        (GLOBIN, genes, "database"),
        (genes, [GLOBIN], "query"),
    ):
        options = {"translate": translate, "evalue": SIGNIFICANT}
        expected = list(search(queries, records, method="seeded", **options))
        assert list(search(queries, records, method="fast", **options)) == expected != []


def test_dna_goes_by_the_seeded_method():
    rng = random.Random(7)
    query = random_text(rng, 500)
    records = [mutated(rng, query, 0.1) for _ in range(5)]
    expected = list(search(query, records, method="seeded"))
    assert list(search(query, records, method="fast")) == expected != []
