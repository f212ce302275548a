"""`compare`, case by case: clones that once passed, samples of several reads, and odd input."""

import json
import pickle

import pytest

from neoalign import Record, compare
from neoalign.support.errors import InputError, OptionError
from tests.comparison.clones import changes, dna, is_same_circle, mutated, read, rotated, shapes
from tests.comparison.planted import other, rc

PLASMID = dna(3000)
GLOBIN = (
    "MVHLTPEEKSAVTALWGKVNVDEVGGEALGRLLVVYPWTQRFFESFGDLSTPDAVMGNPKVKAHGKKVLGAFSDGLAHLDNLKGTFATLS"
    "ELHCDKLHVDPENFRLLGNVLVCVLAHHFGKEFTPPVQAAYQKVVAGVANALAHKYH"
)
WHOLE = {"circular": True, "whole": True}

either_strand = pytest.mark.parametrize("strand", [str, rc], ids=["forward", "reverse"])


def judged(query, reference=PLASMID, **options):
    (sample,) = compare(reference, query, **options).samples
    return sample


def together(*reads):
    return judged(reads, circular=True, sample="^[^_]+")


def unread(sample):
    return [(each["start"], each["end"], each["reason"]) for each in sample.to_dict()["unread"]]


def not_covered(sample):
    return [(each.start, each.end) for each in sample.not_covered]


def substitution(position):
    return position, PLASMID[position], other(PLASMID[position])


@either_strand
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("offset", [0, 1000, 1005, 1400, 1795, 1800])
def test_a_replaced_cassette_differs_wherever_the_clone_begins(offset, whole, strand):
    clone = strand(rotated(PLASMID[:1000] + dna(800) + PLASMID[2660:], offset))
    sample = judged(clone, circular=True, whole=whole)
    assert sample.verdict == "differs"
    assert is_same_circle(sample.consensus, clone)
    if whole:
        (difference,) = sample.differences
        assert (difference.kind, len(difference.ref) - len(difference.alt)) == ("replacement", 860)


@either_strand
@pytest.mark.parametrize("into", [0, 3, 975, 1947, 1950])
def test_a_consensus_that_begins_inside_an_insert(into, strand):
    clone = strand(rotated(PLASMID[:1000] + dna(1950) + PLASMID[1000:], 1000 + into))
    assert shapes(judged(clone, **WHOLE)) == [("insertion", 0, 1950)]
    line = judged(clone, circular=True)
    assert line.verdict == "differs"
    gained = sum(len(each.alt) - len(each.ref) for each in line.differences)
    assert gained == pytest.approx(1950, abs=3)  # its first bases match the vector by chance


@either_strand
def test_a_consensus_that_begins_at_a_deletion_names_the_lost_stretch(strand):
    clone = strand(PLASMID[1900:] + PLASMID[:1000])
    assert shapes(judged(clone, **WHOLE)) == [("deletion", 900, 0)]
    line = judged(clone, circular=True)
    assert (line.verdict, line.covered, not_covered(line)) == ("agrees", 0.7, [(1000, 1900)])


@either_strand
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("start", [5, 2965, 2985])
@pytest.mark.parametrize("offset", [5, 12, 1500, -5])
def test_a_deletion_near_either_cut_is_one_deletion(offset, start, whole, strand):
    clone = strand(rotated(rotated(PLASMID, start)[30:], offset))
    assert shapes(judged(clone, circular=True, whole=whole)) == [("deletion", 30, 0)]


@pytest.mark.parametrize("options", [{"circular": True}, {"whole": True}, WHOLE], ids=str)
def test_a_dimer_differs(options):
    assert shapes(judged(rotated(PLASMID * 2, 700), **options)) == [("multimer", 0, 3000)]


@pytest.mark.parametrize("position", [0, 1, 2998, 2999])
@pytest.mark.parametrize("options", [{}, {"circular": True}, WHOLE], ids=str)
def test_a_change_in_the_first_or_last_bases_is_not_clipped(options, position):
    assert changes(judged(mutated(PLASMID, position), **options)) == [substitution(position)]


@pytest.mark.parametrize("query", ["", "NNNNN", "n" * 600, "NNNNNACGTNN", read("r", "N" * 600)])
def test_a_query_of_unknown_bases_fails(query):
    sample = judged(query)
    assert (sample.verdict, sample.differences, sample.covered) == ("failed", (), 0)


def test_a_poor_read_fails_and_a_foreign_one_is_unrelated():
    queries = [read("poor", PLASMID[:600], range(600)), read("foreign", dna(600)), dna(600)]
    verdicts = [each.verdict for each in compare(PLASMID, queries).samples]
    assert verdicts == ["failed", "unrelated", "unrelated"]


@either_strand
@pytest.mark.parametrize("length", [1, 30, 400])
def test_a_masked_stretch_is_not_covered(length, strand):
    sample = judged(strand(PLASMID[:1000] + "N" * length + PLASMID[1000 + length :]))
    assert (sample.verdict, sample.differences) == ("agrees", ())
    assert not_covered(sample) == [(1000, 1000 + length)]


def test_poor_ends_are_unread_however_many_reads_there_are():
    text = dna(30) + PLASMID[500:700] + dna(40)
    poor = {*range(30), *range(230, 270)}
    first, *_, last = compare(PLASMID, [read("r", text, poor)] * 1001).samples
    assert first == last == judged(read("r", text, poor))
    assert (last.verdict, unread(last)) == ("agrees", [(0, 30, "poor"), (230, 270, "poor")])


def test_a_poor_base_makes_a_doubtful_difference():
    sample = judged(read("r", mutated(PLASMID, 400)[:800], poor=[400]))
    assert sample.verdict == "agrees"
    assert [(each.position, each.doubtful) for each in sample.differences] == [(400, True)]


def test_a_good_base_overrules_a_poor_one():
    right, wrong = PLASMID[:800], mutated(PLASMID, 400)[:800]
    sample = together(read("c_f", wrong, poor=[400]), read("c_r", rc(right)))
    assert (sample.verdict, sample.differences, sample.consensus) == ("agrees", (), right)
    sample = together(read("c_f", right, poor=[400]), read("c_r", rc(wrong)))
    assert (sample.verdict, sample.consensus) == ("differs", wrong)


def test_two_good_bases_that_conflict_are_shown():
    sample = together(read("c_f", mutated(PLASMID, 400)[:800]), read("c_r", rc(PLASMID[:800])))
    (difference,) = sample.differences
    assert (sample.verdict, difference.queries) == ("differs", ("c_f",))
    assert difference.denied_by == ("c_r",)
    assert sample.consensus[400] in "SW"


def test_a_failed_read_spoils_no_sample_and_a_foreign_one_does():
    good = read("c_f", PLASMID[:800])
    assert together(good, read("c_r", "N" * 50)).verdict == "agrees"
    assert together(good, read("c_r", dna(600))).verdict == "differs"


def test_what_lies_between_two_reads_is_named():
    sample = together(read("c_f", PLASMID[200:900]), read("c_r", rc(PLASMID[1000:1700])))
    assert not_covered(sample) == [(0, 200), (900, 1000), (1700, 3000)]
    assert sample.consensus == PLASMID[200:900] + "N" * 100 + PLASMID[1000:1700]


@either_strand
def test_a_read_that_ends_inside_an_insert(strand):
    clone = PLASMID[:1000] + dna(300) + PLASMID[1000:]
    short = read("c_short", strand(clone[500:1150]))
    assert together(short).verdict == "differs"
    sample = together(short, read("c_long", clone[800:1600]))
    assert shapes(sample) == [("insertion", 0, 300)]
    assert sample.consensus == clone[500:1600]


def test_samples_come_in_the_order_of_their_first_reads():
    reads = [read(id, PLASMID[:300]) for id in ("B2_f", "A1_f", "B2_r", "A1_r")]
    samples = compare(PLASMID, reads, sample="[A-H][0-9]+").samples
    assert [(each.name, each.to_dict()["queries"]) for each in samples] == [
        ("B2", ["B2_f", "B2_r"]),
        ("A1", ["A1_f", "A1_r"]),
    ]


@pytest.mark.parametrize(
    ("forward", "poor", "verdict"),
    [
        (PLASMID[:700], (), "agrees"),
        (PLASMID[:400] + "NNN" + PLASMID[403:700], (), "agrees"),
        (mutated(PLASMID, 400)[:700], (400,), "agrees"),
        (PLASMID[:400] + PLASMID[401:700], (399, 400), "agrees"),
        (mutated(PLASMID, 400)[:700], (), "differs"),
    ],
    ids=["same", "unknown", "poor base", "poor gap", "conflict"],
)
def test_two_reads_give_their_consensus_in_either_order(forward, poor, verdict):
    first, second = read("c_f", forward, poor), read("c_r", rc(PLASMID[200:900]))
    sample = judged(second, first)
    assert sample == judged(first, second)
    assert sample.verdict == verdict
    if verdict == "agrees":
        assert sample.consensus == PLASMID[:900]


def test_a_read_may_run_beyond_a_linear_reference():
    sample = judged(read("r", PLASMID[:700]), PLASMID[100:600])
    assert sample.verdict == "identical"
    assert unread(sample) == [(0, 100, "beyond the end"), (600, 700, "beyond the end")]


@pytest.mark.parametrize("lost", [(100, 101), (100, 130), (570, 600), (590, 600)])
def test_a_change_at_the_end_of_a_linear_reference_is_not_beyond_it(lost):
    start, end = lost
    assert judged(PLASMID[:start] + PLASMID[end:700], PLASMID[100:600]).verdict == "differs"


def test_each_query_finds_its_record():
    records = [Record("vector", "", PLASMID), Record("helper", "", dna(2000))]
    queries = [mutated(dna(2000), 700), PLASMID, PLASMID[:900] + dna(2000)[500:1400]]
    for references in (records, records[::-1]):
        mutant, vector, chimera = compare(references, queries).samples
        assert [(each.reference, each.position) for each in mutant.differences] == [("helper", 700)]
        assert (vector.verdict, vector.not_covered) == ("agrees", (("helper", 0, 2000),))
        assert chimera.verdict == "differs"


@pytest.mark.parametrize("spelt", [str.lower, lambda text: text.replace("T", "U")])
@pytest.mark.parametrize("options", [{}, WHOLE], ids=str)
def test_lower_case_and_rna_are_the_same_bases(options, spelt):
    assert judged(spelt(PLASMID), **options).verdict == "identical"
    assert judged(rc(PLASMID), spelt(PLASMID), **options).verdict == "identical"
    sample = judged(spelt(rc(mutated(PLASMID, 50))), **options)
    assert [(each.position, each.doubtful) for each in sample.differences] == [(50, False)]


def test_proteins():
    sickle = GLOBIN[:6] + "V" + GLOBIN[7:]
    queries = [GLOBIN.lower(), sickle, GLOBIN[20:80], GLOBIN[::-1], "XXXX"]
    samples = compare(GLOBIN, queries).samples
    verdicts = [each.verdict for each in samples]
    assert verdicts == ["identical", "differs", "agrees", "unrelated", "failed"]
    assert changes(samples[1]) == [(6, "E", "V")]


@either_strand
def test_primers(strand):
    assert not_covered(judged(strand(PLASMID[100:120]))) == [(0, 100), (120, 3000)]
    assert changes(judged(strand(mutated(PLASMID, 119)[100:120]))) == [substitution(119)]
    assert not_covered(judged(strand(rotated(PLASMID, -10)[:22]), circular=True)) == [(12, 2990)]
    assert judged(strand(dna(20))).verdict == "unrelated"


def test_a_tiny_circle():
    circle = PLASMID[:40]
    assert judged(rotated(circle, 13), circle, **WHOLE).verdict == "identical"
    assert changes(judged(rotated(mutated(circle, 5), 13), circle, **WHOLE)) == [substitution(5)]


def test_no_queries_give_no_samples():
    assert compare(PLASMID, []).samples == ()


def test_a_comparison_is_a_value():
    found = compare(PLASMID, mutated(PLASMID, 50))
    assert pickle.loads(pickle.dumps(found)) == found
    plain = found.samples[0].to_dict()
    assert json.loads(json.dumps(plain)) == plain


@pytest.mark.parametrize("reference", ["", [], None, [Record("a", "", "ACGT")] * 2])
def test_a_bad_reference_is_refused(reference):
    with pytest.raises(InputError, match="reference"):
        compare(reference, PLASMID)


@pytest.mark.parametrize("queries", [None, 5, [5], "ACGT\nACGT"])
def test_bad_queries_are_refused(queries):
    with pytest.raises(InputError, match="quer"):
        compare(PLASMID, queries)


@pytest.mark.parametrize(
    ("name", "value"),
    [("sample", "("), ("sample", 5), ("threads", 0), ("whole", "no"), ("progress", 5)],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(OptionError, match=name):
        compare(PLASMID, PLASMID, **{name: value})
