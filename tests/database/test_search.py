import io
import math
import pickle
import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from Bio import SearchIO
from Bio.Align import PairwiseAligner, substitution_matrices

from neoalign import (
    Database,
    InputError,
    NeoalignWarning,
    Record,
    Scoring,
    render,
    score,
    score_all,
    search,
)
from neoalign.core import composition
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.pool import Pool
from neoalign.core.scheme import scheme_of
from neoalign.database.masking import masked
from neoalign.database.published import MATRIX_NAMES
from neoalign.database.statistics import statistics_of
from neoalign.routes.lanes.many import fill_local_scores
from neoalign.support.progress import SILENT
from neoalign.writers.documents.hits import HIT_FORMATS
from tests.oracle import EXAMPLES, Model, example, mutated, random_text, rescore
from tests.peers import needs, run

AMINO_ACIDS = "".join(composition.PROTEIN)
PROTEIN, DNA = Scoring.from_matrix("BLOSUM62", gap=-1, gap_open=-11), Model.simple(2, -3, -2, -5)


def protein(rng, size):
    return "".join(rng.choices(AMINO_ACIDS, list(composition.PROTEIN.values()), k=size))


def family(seed, count=300):
    """Two queries, and records of which a fifth are their ever more distant relatives."""
    rng = random.Random(seed)
    queries = [Record(f"q{k}", "", protein(rng, 120 + 90 * k)) for k in range(2)]
    texts = (
        protein(rng, rng.randint(1, 400))
        if k % 5
        else mutated(rng, queries[k % 2].sequence, (k + 1) / count * 1.5, AMINO_ACIDS)
        for k in range(count)
    )
    return queries, [Record(f"s{k}", "", text) for k, text in enumerate(texts)]


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 20_000)


def test_exact_search_finds_every_true_hit_in_order():
    (queries, records), peer = family(0), PairwiseAligner("blastp")
    peer.mode = "local"
    everything = list(search(queries, records, evalue=math.inf, max_hits=None))
    true = [
        (q.id, -peer.score(r.sequence, q.sequence), k)
        for q in queries
        for k, r in enumerate(records)
    ]
    assert [(h.query_id, -h.score, int(h.subject_id[1:])) for h in everything] == sorted(
        t for t in true if t[1]
    )
    database = pickle.loads(pickle.dumps(Database(records)))
    assert list(search(queries, database, evalue=1e-3, threads=1)) == [
        h for h in everything if h.evalue <= 1e-3
    ]
    assert list(search(queries[0], iter(records), max_hits=3)) == everything[:3]


def test_the_protein_filter_finds_strong_hits_and_repeated_domains():
    queries, records = family(1)
    records.append(Record("twice", "", queries[0].sequence + "P" * 30 + queries[0].sequence[20:]))
    exact, seeded = (
        list(search(queries, records, method=m, evalue=1e-25)) for m in ("exact", "seeded")
    )
    assert len(exact) > 10 and set(exact) < set(seeded)
    assert [hit.alignment.start1 for hit in seeded if hit.subject_id == "twice"] == [0, 150]


@pytest.mark.parametrize("seed", range(5))
def test_seeds_find_every_planted_copy_on_its_strand(monkeypatch, seed):
    monkeypatch.setattr("neoalign.database.seeding._BASES_A_SCAN", 1000)
    rng = random.Random(seed)
    query = random_text(rng, 600)
    copies = [mutated(rng, query[k * 50 :], 0.06, longest_gap=8) for k in range(3)]
    parts = [copies[0], reverse_complement(copies[1], ""), copies[2]]
    subject = "".join(part + random_text(rng, 3000) for part in parts)
    records = ["", "N" * 900, Record("host", "", subject)]
    hits = list(search([query + "N" * 99], records, evalue=1e-9))
    found = sorted((hit.alignment for hit in hits), key=lambda each: each.start1)
    assert [each.strand for each in found] == ["+", "-", "+"]
    strand = {"mode": "local", "strand": "both"}
    windows = (subject[max(0, each.start1 - 200) : each.end1 + 200] for each in found)
    assert [each.score for each in found] == [
        score(w, query, DNA.scoring(), **strand) for w in windows
    ]
    assert rescore(found[0], subject, query, DNA) == found[0].score
    assert next(search([query + "N" * 99], records, method="exact")) == hits[0]
    assert list(search([query + "N" * 99], records, evalue=1e-9, threads=1)) == hits


@pytest.mark.parametrize(("scoring", "dna"), [(PROTEIN, False), (DNA.scoring(), True)])
def test_the_simulation_reproduces_published_parameters(scoring, dna):
    published, simulated = statistics_of(scoring, dna), statistics_of(scoring, dna, simulate=True)
    assert simulated.lambda_ == pytest.approx(published.lambda_, rel=0.04)
    assert simulated.raw(30) == pytest.approx(published.raw(30), rel=0.04)


@pytest.mark.parametrize("scoring", [PROTEIN, Scoring.from_matrix("PAM120", gap=-2, gap_open=-9)])
def test_random_queries_give_as_many_hits_as_predicted(monkeypatch, scoring):
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 1 << 22)
    rng = random.Random(2)
    records, queries = ([protein(rng, 300) for _ in range(count)] for count in (600, 40))
    assert 0.5 < len(list(search(queries, records, scoring, evalue=5))) / (5 * 40) < 1.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scoring": Scoring(1, -1, -1)}, "align at any length"),
        ({"scoring": Scoring(5, -1, -9)}, "lose on average"),
        ({"scoring": Scoring(1, -3, 0, gap_open=-9)}, "gap score negative"),
        ({"scoring": PROTEIN}, "protein matrix"),
        ({"method": "quick"}, "choose from"),
        ({"evalue": 0}, "above 0"),
        ({"database": "db.fa"}, "read\\(path\\)"),
        ({"genetic_code": 7, "translate": "both"}, "genetic.code"),
        ({"min_identity": 90, "method": "exact"}, "0 to 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        search(**{"queries": "ACGT", "database": ["ACGT"]} | options)


def test_masking_hides_only_low_complexity():
    globin, dna = example("hbb_human")[20:100], random_text(random.Random(0), 2000)
    assert masked(globin, False) == globin and masked(dna, True) == dna
    assert "Q" not in masked(globin + "Q" * 30, False)[80:]
    query = dna[:100] + "CA" * 50
    assert list(search(query, ["CA" * 90], evalue=1e-5)) and not list(
        search(query, ["CA" * 90], mask=True, evalue=1e-5)
    )


def test_memory_stays_flat_as_a_streamed_database_grows():
    (queries, records), peaks = family(3), []
    for times in (1, 4, 40):
        tracemalloc.start()
        stream = (Record(r.id, "", r.sequence.lower()) for _ in range(times) for r in records)
        assert len(list(search(queries, stream, max_hits=5))) == 10
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Python's own free lists fill up a little; holding the records would take all of their size.
    assert peaks[2] - peaks[1] < 0.25 * 36 * sum(map(len, records))


def test_the_command_and_its_formats(cli):
    part = reverse_complement(example("mito_human")[1000:1200], "")
    outcome = cli("search", f"asis:{part}", EXAMPLES / "mito_human.fa", "--evalue", 1e-9)
    (hsp,) = SearchIO.read(io.StringIO(outcome.out), "blast-tab").hsps
    assert (hsp.hit_range, hsp.query_range, hsp.hit_strand, hsp.ident_pct) == (
        (1000, 1200),
        (0, 200),
        -1,
        100,
    )
    globins = EXAMPLES / "hba_human.fa", EXAMPLES / "hbb_human.fa"
    assert all("HBB_HUMAN" in cli("search", *globins, "-f", format).out for format in HIT_FORMATS)
    assert (
        cli("search", *globins, "M", "PAM250", "--gap-open", -14, "--gap", -2).out.count("\t") == 11
    )


@needs("blastp")
def test_bit_scores_and_columns_equal_blastps(cli):
    Path("s.fa").write_text(
        ">s\n" + example("hbb_human").replace("VDEVGG", "VDG").replace("LSE", "LSEWW")
    )
    flags = "-seg no -comp_based_stats 0 -outfmt 6".split()
    theirs = run(
        "blastp", "-query", EXAMPLES / "hbb_human.fa", "-subject", "s.fa", *flags
    ).stdout.split()
    ours = cli("search", EXAMPLES / "hbb_human.fa", "s.fa").out.split()
    assert ours[:10] == theirs[:10] and abs(float(ours[11]) - float(theirs[11])) <= 1


@pytest.mark.parametrize("gaps", [(-11, -1), (-9, -2), (-6, -6), (0, -9)])
def test_the_bound_that_screens_records_is_never_too_low(gaps):
    (queries, records) = family(5)
    scoring = Scoring.from_matrix("BLOSUM62", gap_open=gaps[0], gap=gaps[1])
    texts = [[each.sequence for each in records], [queries[0].sequence[:n] for n in (1, 31, 120)]]
    scheme, bounds = scheme_of(scoring), np.full((len(records), 3), 10**6)
    pools = [Pool(side, side, scheme.alphabet) for side in texts]
    fill_local_scores(scheme.units(0), pools, bounds, 1, SILENT, "bound")
    excess = bounds - score_all(*texts, scoring, mode="local")
    assert excess.min() >= 0 and (gaps[0] > -9 or np.median(excess) < 20)


def test_screening_changes_no_hit(monkeypatch):
    queries, records = family(6)
    expected = list(search(queries, records, evalue=0.05))
    monkeypatch.setattr("neoalign.database.exact._BOUND_FROM_RECORDS", 1)
    assert list(search(queries, records, evalue=0.05)) == expected


@pytest.mark.parametrize("name", ["BLOSUM80", *MATRIX_NAMES])
def test_parameters_fit_the_scale_of_the_bundled_matrix(name):
    """Gaps lower lambda a little from its ungapped value, at which this sum is 1."""
    gaps = (15, 2) if name in ("BLOSUM45", "BLOSUM50", "PAM250") else (10, 1)
    gaps = (13, 2) if name == "BLOSUM80" else gaps
    scoring = Scoring.from_matrix(name, gap_open=-gaps[0], gap=-gaps[1])
    lambda_, letters = statistics_of(scoring, False).lambda_, composition.PROTEIN.items()
    matrix = substitution_matrices.load(name)
    total = sum(p * q * math.exp(lambda_ * matrix[a][b]) for a, p in letters for b, q in letters)
    assert 0.6 < total < 1


def test_rna_is_identical_to_its_dna_and_short_queries_get_a_warning():
    dna = example("mito_human")[:60]
    assert next(search(dna.replace("T", "U"), [dna])).alignment.cigar == "60="
    assert next(search(dna, [dna.replace("T", "U")])).alignment.cigar == "60="
    with pytest.warns(NeoalignWarning, match="no seed"):
        assert render(search("ACGT", ["ACGT"], method="seeded"), "blast") == ""


def test_a_protein_that_looks_like_dna_gets_no_warning_among_others():
    records = [*family(7)[1][:50], Record("silk", "", "GAGAGTGAGA" * 9)]
    assert next(search("GAGAGTGAGA" * 9, records, alphabet="protein")).subject_id == "silk"


@pytest.mark.parametrize("word_size", [15, 16, 28, 33, 64])
def test_a_hit_needs_a_whole_word(word_size):
    query = random_text(random.Random(word_size), 400)

    def with_runs_of(length):
        other = {"A": "C", "C": "G", "G": "T", "T": "A"}
        return "".join(other[b] if k % (length + 1) == 0 else b for k, b in enumerate(query))

    records = [Record(str(n), "", with_runs_of(n)) for n in (word_size - 1, word_size)]
    hits = search(query, records, word_size=word_size, evalue=1e-9)
    assert [hit.subject_id for hit in hits] == [str(word_size)]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("-query q -db d -outfmt 6 -evalue 1e-5", "q d --outfmt 6 --evalue 1e-5"),
        ("q d -outfmt=6", "q d --outfmt 6"),
        ("-db d q --mask -strand minus -dust no", "q d --strand reverse --mask"),
        ("q -subject d -gapopen 9 -matrix PAM30", "q d M PAM30 --gap-open -9"),
        ("q d -reward 1 -penalty -2 -task megablast", "q d S 1 -2 -2 --word-size 28 --gap-open -5"),
    ],
)
def test_blasts_options_get_a_hint(cli, typed, meant):
    outcome = cli("search", *typed.split())
    assert outcome.code == 2 and outcome.err.endswith(f"try neoalign search {meant}\n")


@pytest.mark.parametrize("outfmt", ["0", "5", "6 std qlen", "7", "10"])
def test_python_has_blasts_formats(cli, outfmt):
    query, record = example("hba_human"), example("hbb_human")
    Path("q.fa").write_text(f">q\n{query}\n")
    Path("database").write_text(f">s\n{record}\n")
    found = search(Record("q", "", query), [Record("s", "", record)])
    expected = cli("search", "q.fa", "database", "--outfmt", outfmt).out
    assert render(found, f"outfmt {outfmt}") == expected


def test_a_list_of_hits_has_only_blasts_plain_tables():
    found = search(example("hba_human"), [example("hbb_human")])
    hits = list(found)
    assert render(hits, "outfmt 6 score") == "285\n"
    for result in (hits, found):
        with pytest.raises(InputError, match="whole search"):
            render(result, "outfmt 5")
