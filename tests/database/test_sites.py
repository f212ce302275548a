"""The sites of primers and guides, against a naive DP."""

import itertools
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import (
    Database,
    InputError,
    Record,
    Scoring,
    align,
    read,
    render,
    score,
    search,
)
from neoalign.compiler.kernels import compiled, interpreted
from neoalign.core.alignment import context_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.support.errors import OptionError
from tests.oracle import mutated, random_text

PRIMER = "AGAGTTTGATCATGGCTCAG"
DEGENERATE = "AGAGTTTGATCMTGGCTCAG"
BASES = {code: set(bases) for code, bases in ambiguous_dna_values.items()}


def matches(in_query, in_record):
    return in_record != "N" and BASES[in_record] <= BASES[in_query]


def edits_by_end(query, text):
    """The fewest with which the whole query ends after each number of letters."""
    row = [0] * (len(text) + 1)
    for i, letter in enumerate(query, 1):
        above, row = row, [i]
        for j, base in enumerate(text):
            row.append(min(above[j] + (not matches(letter, base)), above[j + 1] + 1, row[j] + 1))
    return row


def edits_of(hit):
    counts = hit.alignment.counts
    return counts.mismatches + counts.insertions + counts.deletions


def check_columns(hit):
    """The whole query is aligned, and the CIGAR and the score are those of its columns."""
    found = hit.alignment
    assert (found.start2, found.end2) == hit.query_span == (0, len(found.gapped2.replace("-", "")))
    columns = list(zip(found.gapped2, found.gapped1, strict=True))
    same = sum("-" not in column and matches(*column) for column in columns)
    assert found.counts.matches == same
    if set(found.gapped1) <= set("ACGT-"):
        pairs = [column for column in columns if "-" not in column]
        wildcards = Scoring.preset("blastn", wildcards=True)
        paired = sum(score(base, letter, wildcards) for letter, base in pairs)
        assert hit.score == paired - 5 * found.counts.gaps - 2 * (len(columns) - len(pairs))


def as_read(hit, size):
    """A site's span along the strand that the query reads on."""
    start, end = hit.subject_span
    return (start, end) if hit.alignment.strand == "+" else (size - end, size - start)


@st.composite
def cases(draw):
    """A query, some records with planted, cut and repeated sites, and a number of edits."""
    rng = random.Random(draw(st.integers(0, 10**6)))
    length = draw(st.sampled_from([8, 15, 23, 31, 32, 33, 64, 65, 100]))
    letters = draw(st.sampled_from(["ACGT", "ACGT", "AC", "AAAAAC"]))
    site = random_text(rng, length, letters)
    codes = {base: [code for code in "RYSWKMBDHVN" if base in BASES[code]] for base in "ACGT"}
    query = "".join(rng.choice(codes[base]) if rng.random() < 0.08 else base for base in site)
    records = []
    for _ in range(rng.randint(1, 4)):
        parts = []
        for _ in range(rng.randint(0, 4)):
            copy = mutated(rng, site, rng.choice([1e-9, 0.05, 0.15]), "ACGTNR")
            parts += [rng.choice([copy, reverse_complement(copy)])]
            parts += [random_text(rng, rng.choice([0, 3, 70]), letters)]
        records.append("".join(parts)[rng.randint(0, 2) :])
    return query, records, draw(st.integers(0, length // 4))


@pytest.fixture(scope="module", autouse=True)
def _short_stretches():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("neoalign.database.sites.scanning._LETTERS_A_STRETCH", 300)
        patch.setattr("neoalign.database.sites.settling._FIRST_TABLE", 8)
        yield


def both_ways(*arguments, **options):
    """The hits, which must be the same with the kernels and without them."""
    results = []
    for run in (compiled, interpreted):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("neoalign.database.sites.scanning.runner", lambda _, run=run: run)
            results.append(list(search(*arguments, alphabet="dna", **options)))
    assert results[0] == results[1]
    return results[0]


@settings(max_examples=120)
@given(cases())
def test_sites_with_edits_are_those_of_a_naive_dp(case):
    query, records, most = case
    hits = both_ways(query, records, max_edits=most)
    for number, record in enumerate(records):
        for strand, text in ("+", record), ("-", reverse_complement(record)):
            name = f"database[{number}]"
            own = [h for h in hits if (h.subject_id, h.alignment.strand) == (name, strand)]
            sites = [(*as_read(hit, len(text)), edits_of(hit)) for hit in own]
            edits = [*edits_by_end(query, text), math.inf]
            for _, end, count in sites:
                assert count == edits[end] <= most
            for first, second in itertools.combinations(sites, 2):
                (start1, end1, count1), (start2, end2, count2) = first, second
                if 2 * (min(end1, end2) - max(start1, start2)) > min(end1 - start1, end2 - start2):
                    assert (end1 - start1, count1) == (end2 - start2, count2) and first != second
            for end, count in enumerate(edits):
                if count <= most:  # it is a site, or it overlaps one that is no worse
                    assert any(abs(end - each) < len(query) and n <= count for _, each, n in sites)
                if count == 0:
                    assert (end - len(query), end, 0) in sites
    for hit in hits:
        check_columns(hit)


@settings(max_examples=60)
@given(cases())
def test_sites_with_mismatches_are_those_of_a_naive_scan(case):
    query, records, most = case
    expected = set()
    for number, record in enumerate(records):
        for strand, row in ("+", query), ("-", reverse_complement(query)):
            for start in range(len(record) - len(row) + 1):
                count = len(row) - sum(map(matches, row, record[start:]))
                if count <= most:
                    expected.add((f"database[{number}]", strand, start, start + len(row), count))
    hits = both_ways(query, records, max_mismatches=most)
    found = [(h.subject_id, h.alignment.strand, *h.subject_span, edits_of(h)) for h in hits]
    assert sorted(found) == sorted(expected)


@settings(max_examples=40)
@given(cases(), st.integers(0, 1000))
def test_sites_depend_on_neither_the_strand_nor_a_circles_cut(case, cut):
    query, records, most = case
    circle = "".join(records) + "GATTACA" * 3
    size = len(circle)
    cut %= size

    def sites(text, turn, shift):
        hits = search(query, [text], max_edits=most, circular=True, alphabet="dna")
        found = []
        for hit in hits:
            start, end = hit.subject_span
            assert 0 <= start < size and end - start <= size
            first = size - end if turn else start + shift
            found.append((first % size, end - start, (hit.alignment.strand == "-") != turn))
        return sorted(found)

    expected = sites(circle, False, 0)
    assert sites(circle[cut:] + circle[:cut], False, cut) == expected
    assert sites(reverse_complement(circle), True, 0) == expected


def test_many_queries_get_what_each_gets_alone(monkeypatch):
    monkeypatch.setattr("neoalign.database.chunks.CHUNK_LETTERS", 1500)
    monkeypatch.setattr("neoalign.database.sites.scanning._PATTERN_LETTERS_A_JOB", 1000)
    rng = random.Random(0)
    records = [random_text(rng, 700) for _ in range(5)]
    pieces = (rng.choice(records)[k * 9 :][: rng.randint(18, 70)] for k in range(60))
    queries = [Record(str(k), "", mutated(rng, text, 0.04)) for k, text in enumerate(pieces)]
    queries.append(Record("empty", "", ""))
    for options in {"max_edits": 3}, {"method": "exact"}:
        alone = [hit for each in queries for hit in search(each, records, threads=1, **options)]
        assert len(alone) >= 45
        assert list(search(queries, iter(records), threads=2, **options)) == alone
        with ThreadPoolExecutor(2) as pool:
            assert list(search(queries, Database(records), executor=pool, **options)) == alone


def test_overlapping_alignments_are_one_site_and_tandem_copies_are_several():
    flank = "C" * 30
    (hit,) = search(PRIMER, [flank + PRIMER + flank], max_edits=4)
    assert (hit.subject_span, hit.alignment.cigar) == ((30, 50), "20=")
    (hit,) = search(PRIMER, [flank + PRIMER[:-1] + flank], max_edits=4)
    assert hit.alignment.cigar == "19=1X"
    hits = search("GA" * 8, [flank + "GA" * 10 + flank], max_edits=1)
    assert [hit.subject_span for hit in hits] == [(30, 46), (32, 48), (34, 50)]
    assert not list(search(PRIMER, ["N" * 100], max_edits=5))
    assert not list(search("N" + PRIMER, ["N" + PRIMER], max_mismatches=0))


def test_only_a_max_hits_that_is_given_drops_sites():
    records = [PRIMER + "C", PRIMER[:9] + "C" + PRIMER[10:]] * 300
    assert len(list(search(DEGENERATE, records, max_edits=1, evalue=1e-30))) == 600
    best = list(search(DEGENERATE, records, max_edits=1, max_hits=500))
    assert list(map(edits_of, best)) == [0] * 300 + [1] * 200


def test_a_long_site_may_score_far_below_zero():
    text = random_text(random.Random(0), 3000)
    copy = "".join(base if k % 4 else "N" for k, base in enumerate(text))
    (hit,) = search(text, [copy], Scoring(1, -30, -40), max_mismatches=750)
    assert hit.score < -5000 and math.isfinite(hit.evalue)
    assert pickle.loads(pickle.dumps(hit)) == hit


@pytest.mark.parametrize(
    ("query", "options", "error", "words"),
    [
        (PRIMER, {"max_edits": 12}, OptionError, "nearly every place is a site of query"),
        (PRIMER, {"max_mismatches": 17}, OptionError, "nearly every place"),
        (PRIMER, {"max_edits": 10**20}, OptionError, "every place"),
        ("N" * 20, {"max_edits": 0}, OptionError, "nearly every place"),
        (PRIMER, {"max_edits": -1}, OptionError, "0 or more"),
        (PRIMER, {"max_edits": 1, "max_mismatches": 1}, OptionError, "choose one"),
        ("MKVLEFQPIL", {"max_edits": 1}, OptionError, "DNA in DNA"),
        (PRIMER, {"max_edits": 1, "translate": "both"}, OptionError, "DNA in DNA"),
        (PRIMER + "I", {"max_edits": 1, "strand": "forward"}, InputError, "position 21"),
        (PRIMER * 501, {"max_edits": 1}, InputError, "up to 10,000"),
    ],
    ids=lambda each: str(each)[:24],
)
def test_refusals_come_before_the_search(query, options, error, words):
    with pytest.raises(error, match=words):
        search(query, ["ACGT" * 100], **options)


def test_a_large_database_allows_less():
    assert list(search(PRIMER, [PRIMER], max_edits=9))
    with pytest.raises(OptionError, match="one place in"):
        search(PRIMER, ["ACGT" * 500_000], max_edits=9)


def test_a_site_across_the_origin_in_each_format(cli):
    circle = PRIMER[8:] + random_text(random.Random(0), 180) + PRIMER[:8]
    Path("c.gb").write_text(
        f"LOCUS       c   200 bp    DNA     circular SYN 01-JAN-2000\nORIGIN\n  1 {circle}\n//\n"
    )
    Path("c.fa").write_text(f">c\n{circle}\n")
    assert next(read("c.gb")).circular
    words = "search", f"asis:{DEGENERATE}"
    columns = "--outfmt", "6 sstart send slen sseq"
    expected = f"193\t212\t200\t{PRIMER}\n"
    assert cli(*words, "c.gb", "--max-edits=2", *columns).out == expected
    assert cli(*words, "c.gb", "--evalue=1e-4", *columns).out == expected
    assert cli(*words, "c.fa", "--max-mismatches=2", "--circular", *columns).out == expected
    assert cli(*words, "c.fa", "--max-edits=2").out == ""
    sam = cli(*words, "c.gb", "--max-edits=2", "--format=sam").out.splitlines()
    assert any("LN:200" in line for line in sam)
    lines = [line.split("\t") for line in sam if not line.startswith("@")]
    assert [(each[3], each[5].replace("H", "S")) for each in lines] == [
        ("1", "8S12="),
        ("193", "8=12S"),
    ]


@pytest.mark.parametrize("query", [PRIMER, DEGENERATE, PRIMER[:10] + "G" + PRIMER[11:]])
@pytest.mark.parametrize("options", [{}, {"method": "exact"}, {"max_hsps": 0}], ids=str)
def test_a_short_query_gets_all_its_significant_sites(query, options):
    rng = random.Random(0)
    record = "".join(random_text(rng, 2000) + PRIMER for _ in range(5))
    hits = both_ways(query, [record], evalue=1e-3, **options)
    assert [hit.subject_span for hit in hits] == [(k - 20, k) for k in range(2020, 10_101, 2020)]


@settings(max_examples=40)
@given(
    cases(), st.sampled_from([None, Scoring(0.3, -0.7, -0.45, gap_open=-1.1), Scoring(5, -9, -9)])
)
def test_local_sites_are_true_and_none_is_missing(case, scoring):
    query, records, _ = case
    options = {"method": "exact", "strand": "forward", "evalue": 0.1}
    hits = both_ways(query, records, scoring, max_hits=None, **options)
    for most in (1, 3):
        assert both_ways(query, records, scoring, max_hits=most, **options) == hits[:most]
    for number, record in enumerate(records):
        own = [hit for hit in hits if hit.subject_id == f"database[{number}]"]
        if not own:
            continue
        used = context_of(own[0].alignment).scoring
        assert own[0].alignment == align(record, query, used, mode="local")
        rest = list(record)
        for hit in own:
            start, end = hit.subject_span
            assert hit.score == score(record[start:end], query[slice(*hit.query_span)], used)
            rest[start:end] = " " * (end - start)
        for piece in "".join(rest).split():
            assert score(piece, query, used, mode="local") < hits[-1].score


def test_the_command_says_when_the_default_cuts_a_list_short(cli):
    Path("db.fa").write_text("".join(f">{k}\n{PRIMER}\n" for k in range(510)))
    words = "search", f"asis:{DEGENERATE}", "db.fa"
    _, out, err = cli(*words)
    assert out.count("\n") == 500 and "may have more: raise --max-hits" in err
    _, out, err = cli(*words, "--max-edits=0")
    assert (out.count("\n"), err) == (510, "")


@pytest.mark.parametrize("letters", ["ACDEFGHIKLMNPQRSTVWY", "ACGT"])
def test_qcovs_counts_the_places_that_the_exact_method_does_not_list(letters):
    rng = random.Random(0)
    first, second, rest, between = (random_text(rng, size, letters) for size in (76, 74, 50, 300))
    blank = "X" if len(letters) > 4 else "N"
    query = first + second + blank * len(rest)
    record = second + blank * 10 + between + blank * 10 + first
    hits = list(search(query, [record], method="exact", evalue=1e-5))
    assert render(pickle.loads(pickle.dumps(hits)), "outfmt 6 qcovs qcovhsp") in (
        "75\t38\n",
        "75\t37\n",
    )
    every = search(query, [record], method="exact", evalue=1e-5, max_hsps=0)
    assert render(every, "outfmt 6 qcovs") == "75\n75\n"
