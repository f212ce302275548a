"""What only the reads of a sample together can show, and what even they leave open."""

import random

import pytest

from neoalign import Record, compare
from neoalign.writers.samples import consensus_records, sample_table
from neoalign.writers.shared.sample_words import answer
from tests.comparison.clones import dna, is_same_circle, mutated, read, rotated, tiling_reads
from tests.comparison.planted import rc

PLASMID = dna(4000, "together")
seeds = pytest.mark.parametrize("seed", range(4))


def tiled(reference, clone, seed=0):
    reads = tiling_reads(random.Random(seed), clone)
    return compare(reference, reads, circular=True, sample="clone")


def duplicated(length):
    return PLASMID[: 1000 + length] + PLASMID[1000:]


def kinds(sample):
    return [(each.kind, bool(each.denied_by)) for each in sample.differences]


def cautions(comparison):
    return comparison.samples[0].to_dict()["cautions"]


@seeds
@pytest.mark.parametrize("length", [40, 120])
def test_a_short_duplication_is_one_insertion(length, seed):
    (sample,) = tiled(PLASMID, duplicated(length), seed).samples
    assert kinds(sample) == [("insertion", False)]
    assert is_same_circle(sample.consensus, duplicated(length))


@seeds
@pytest.mark.parametrize("length", [700, 1500])
def test_a_long_duplication_is_no_deletion_of_the_rest(length, seed):
    comparison = tiled(PLASMID, duplicated(length), seed)
    (sample,) = comparison.samples
    assert kinds(sample) == [("junction", False)]
    leaving, entering = sample.differences[0].breakends
    assert leaving.position + 1 - entering.position == length
    assert is_same_circle(sample.consensus, duplicated(length))
    assert "shortest way through its junctions" in "".join(consensus_records([sample]))


@seeds
def test_a_deletion_of_most_of_a_circle_stays_one(seed):
    (sample,) = tiled(PLASMID, PLASMID[:700] + PLASMID[3200:], seed).samples
    assert kinds(sample) == [("deletion", False)]


def test_a_read_that_goes_some_way_into_a_deletion_conflicts_with_it():
    reads = [read("c1", PLASMID[600:1000] + PLASMID[2500:2900]), read("c2", PLASMID[700:1200])]
    (sample,) = compare(PLASMID, reads, sample="c").samples
    assert [(each.kind, each.denied_by) for each in sample.differences] == [("deletion", ("c2",))]


@pytest.mark.parametrize("turn", [str, rc])
@pytest.mark.parametrize("length", [300, 900])
def test_two_inserts_head_to_tail_are_no_circle(length, turn):
    insert = dna(length, "insert")
    clone = PLASMID[:200] + insert * 2 + PLASMID[200:400]
    starts = range(0, len(clone) - 400, 150)
    reads = [read(f"c{start}", turn(clone[start : start + 600])) for start in starts]
    (sample,) = compare(insert, reads, sample="c").samples
    assert (sample.verdict, kinds(sample)) == ("differs", [("junction", False)])


def test_reads_that_only_go_round_a_map_show_a_circle():
    reads = tiling_reads(random.Random(0), PLASMID)
    comparison = compare(PLASMID, reads, sample="clone")
    assert (comparison.samples[0].verdict, cautions(comparison)) == ("identical", [])


@pytest.mark.parametrize("cut", [0, 2500])
def test_an_array_that_no_read_spans_is_named(cut):
    unit = dna(200, "unit")
    reference = rotated(PLASMID[:2000] + unit * 6 + PLASMID[2000:], cut)
    comparison = tiled(reference, PLASMID[:2000] + unit * 7 + PLASMID[2000:])
    (caution,) = [each for each in cautions(comparison) if each["kind"] == "unspanned repeat"]
    (repeat,) = caution["stretches"]
    assert unit * 6 in (reference * 2)[repeat["start"] : repeat["end"]]
    assert repeat["end"] - repeat["start"] < 1210
    table = "".join(sample_table(comparison.samples, with_commas=False))
    for text in answer(comparison), table:
        assert f"no one read spans the repeat at {repeat['start'] + 1} to " in text


@pytest.mark.parametrize(("length", "named"), [(200, 0), (900, 2)])
def test_inverted_repeats_are_named_unless_reads_span_them(length, named):
    repeat = dna(length, "repeat")
    reference = PLASMID[:1000] + repeat + PLASMID[1000:2000] + rc(repeat) + PLASMID[2000:]
    found = cautions(tiled(reference, reference))
    assert sum(len(each["stretches"]) for each in found) == named


@pytest.mark.parametrize("quality", [read, lambda id, text: Record(id, "", text)])
@pytest.mark.parametrize("second", [str, rc])
def test_a_read_within_one_of_two_copies_may_be_of_either(second, quality):
    repeat = dna(600, "repeat")
    reference = PLASMID[:1000] + repeat + PLASMID[1000:2000] + second(repeat) + PLASMID[2000:]
    within = compare(reference, quality("r", mutated(repeat, 300)[50:550]))
    assert "another place in the reference fits r as well" in answer(within)
    assert cautions(compare(reference, quality("r", reference[800:1300]))) == []


def test_reads_that_choose_different_versions_of_a_map():
    versions = [Record("v1", "", PLASMID), Record("v2", "", mutated(PLASMID, 500, 1500))]
    hybrid = mutated(PLASMID, 500)
    reads = [read("c1", hybrid[100:900]), read("c2", hybrid[1100:1900])]
    assert "different records (v1, v2)" in answer(compare(versions, reads, sample="c"))
