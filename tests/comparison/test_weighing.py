"""One model weighs a sample's reads, whether there are two or thousands, clean or noisy."""

import pickle
import random

import numpy as np
import pytest

from neoalign import Record, compare
from neoalign.writers.shared.sample_words import answer
from tests.comparison.clones import (
    KINDS,
    changes,
    clone_of,
    dna,
    is_same_circle,
    mutated,
    read,
    rotated,
)
from tests.comparison.planted import rc
from tests.comparison.runs import judged, misread, run_of, sure

PLASMID = dna(3000, "weighed")


def shares(sample):
    return [(each.position, each.fraction) for each in sure(sample)]


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("errors", [0.001, 0.02, 0.08])
def test_noisy_reads_of_a_right_clone_are_identical(errors, stated):
    sample = judged(PLASMID, run_of(PLASMID, 50, errors, stated=stated))
    assert (sample.verdict, sample.consensus) == ("identical", PLASMID)


def test_long_runs_that_slip_are_no_difference():
    plasmid = "".join(dna(90, k) + "ACGT"[k % 4] * (4 + k % 6) for k in range(30))
    reads = run_of(plasmid, 60, 0.002, stated=False, slips=0.06)
    assert not sure(judged(plasmid, reads))
    shorter = plasmid.replace("AAAA", "AAA", 1)
    (found,) = sure(judged(plasmid, run_of(shorter, 60, 0.002, stated=False, slips=0.06)))
    assert (found.ref, found.alt) == ("A", "")


@pytest.mark.parametrize("count", [60, 600])
def test_errors_at_methylated_sites_are_no_difference_at_any_depth(count):
    plasmid = "".join(dna(300, k) + "CCAGG" for k in range(10))
    clone = mutated(plasmid, 1000)
    sample = judged(plasmid, run_of(clone, count, 0.03, methylated=0.7))
    assert (sample.verdict, shares(sample)) == ("differs", [(1000, 1)])


def test_unlike_bursts_of_errors_on_the_two_strands_are_no_second_molecule():
    """As nanopore reads of a real plasmid have them, at one methylated CCTGG."""
    forward = ["CACCTGGA"] * 32 + ["CACGGA"] * 16 + ["CACACGGA"] * 12
    reverse = ["CACCTGGA"] * 24 + ["CACCGGA"] * 16 + ["CACCGA"] * 12 + ["CACCCGA"] * 8
    texts = [PLASMID[:1500] + each + PLASMID[1500:] for each in forward + reverse]
    rng = np.random.default_rng(0)
    strands = texts[: len(forward)] + list(map(rc, texts[len(forward) :]))
    reads = [Record(f"r{k}", "", misread(rng, each, 0.02)) for k, each in enumerate(strands)]
    assert not sure(judged(texts[0], reads))


@pytest.mark.parametrize("count", [2, 30, 2000, 2001])
def test_a_replacement_is_one_difference_at_any_depth(count):
    gene = dna(400)
    clone = gene[:170] + dna(60, "new") + gene[230:]
    (alone,) = compare(gene, clone).samples
    sample = judged(gene, run_of(clone, count, circular=False), circular=False)
    assert changes(sample) == changes(alone)
    assert [(each.kind, each.depth) for each in sample.differences] == [("replacement", count)]


def test_reads_that_do_not_span_an_insertion_say_nothing_against_it():
    clone = PLASMID[:1500] + dna(10) + PLASMID[1500:]
    sample = judged(PLASMID, run_of(clone, 2100, length=100))
    assert sample.verdict == "differs"
    assert [(each.kind, each.fraction) for each in sample.differences] == [("insertion", 1)]


@pytest.mark.parametrize("errors", [0.001, 0.06])
@pytest.mark.parametrize("kind", KINDS)
def test_a_change_of_each_kind_is_found_in_twenty_reads(kind, errors):
    clone = clone_of(random.Random(kind), [kind])
    sample = judged(clone.reference, run_of(clone.query, 20, errors))
    assert sample.verdict == "differs"
    assert is_same_circle(sample.consensus, clone.query)


@pytest.mark.parametrize("gained", ["", dna(9) + PLASMID[1500:1509]])
def test_a_gap_that_few_noisy_reads_each_spell_otherwise_is_listed(gained):
    clone = PLASMID[:1500] + gained + PLASMID[1509:]
    for seed in range(12):
        sample = judged(PLASMID, run_of(clone, 5, 0.08, seed=seed))
        assert any(abs(each.position - 1500) < 15 for each in sample.differences)


def test_two_insertions_of_one_length_are_two():
    clone = PLASMID[:900] + dna(900, 1) + PLASMID[900:1500] + dna(900, 2) + PLASMID[1500:]
    sample = judged(PLASMID, run_of(clone, 20, 0.001))
    assert [len(each.alt) for each in sample.differences] == [900, 900]
    assert is_same_circle(sample.consensus, clone)


@pytest.mark.parametrize("origin", [0, 1500])
@pytest.mark.parametrize(
    "beside", [mutated(PLASMID[:1500], 1496), PLASMID[:1480] + PLASMID[1455:1500]]
)
def test_a_small_change_beside_a_long_one_is_found(beside, origin):
    clone = beside + PLASMID[1900:]
    sample = judged(rotated(PLASMID, origin), run_of(clone, 12))
    assert sample.verdict == "differs"
    assert is_same_circle(sample.consensus, clone)


def test_moved_bases_are_no_deletions():
    clone = PLASMID[:500] + PLASMID[1500:2300] + PLASMID[500:1500] + PLASMID[2300:]
    tiles = [read(f"r{start}", rotated(clone, start)[:600]) for start in range(0, 3000, 400)]
    sample = judged(PLASMID, tiles)
    assert [each.kind for each in sample.differences] == ["junction"] * 3
    assert is_same_circle(sample.consensus, clone)


def test_qualities_do_not_choose_the_aligner():
    gene = dna(2600)
    query = gene[10:1000] + dna(30) + gene[1000:]
    plain, stated = compare(gene, [query, read("r", query)]).samples
    assert [each.kind for each in plain.differences] == ["insertion"]
    assert (changes(plain), plain.not_covered) == (changes(stated), stated.not_covered)


def test_adapters_are_no_difference():
    adapter = dna(60, "adapter")
    reads = [Record(each.id, "", adapter + each.sequence) for each in run_of(PLASMID, 60, 0.03)]
    assert judged(PLASMID, reads).verdict == "identical"


@pytest.mark.parametrize("errors", [0.001, 0.06])
@pytest.mark.parametrize("kind", ["substitution", "small deletion", "long insertion", "inversion"])
def test_a_second_molecule_is_measured(kind, errors):
    clone = clone_of(random.Random(kind), [kind])
    reads = run_of(clone.reference, 210, errors) + run_of(clone.query, 90, errors, seed=1)
    sample = judged(clone.reference, reads)
    assert sample.verdict == "mixed"
    assert sample.to_dict()["second_share"] == pytest.approx(0.3, abs=0.05)
    assert sample.consensus == clone.reference


def test_a_second_molecule_that_is_no_kin_of_the_reference():
    reads = run_of(PLASMID, 70, 0.03) + run_of(dna(3000, "other"), 30, 0.03, seed=1)
    sample = judged(PLASMID, reads)
    assert sample.verdict == "mixed"
    assert sample.to_dict()["second_share"] == pytest.approx(0.3, abs=0.05)


def test_a_rare_molecule_makes_no_mixture():
    reads = run_of(PLASMID, 290, 0.001) + run_of(mutated(PLASMID, 700), 10, 0.001, seed=1)
    assert judged(PLASMID, reads).verdict == "identical"


def test_an_edited_pool_has_its_share_and_its_commonest_alleles():
    amplicon = dna(120) + "GACTCGTAGCATCG" + dna(120, 1)
    lost = [(124, 130)] * 40 + [(126, 128)] * 30 + [(127 - k % 5, 131 + k % 7) for k in range(30)]
    alleles = [amplicon[:start] + amplicon[end:] for start, end in lost] + [amplicon] * 300
    reads = [
        run_of(allele, 1, 0.002, seed=number, circular=False)[0]
        for number, allele in enumerate(alleles)
    ]
    comparison = compare(amplicon, {"pool": reads})
    (sample,) = comparison.samples
    (pool,) = sample.to_dict()["pools"]
    assert sample.verdict == "mixed"
    assert pool["share"] == pytest.approx(0.25, abs=0.02)
    first, second, *_ = sorted(sample.differences, key=lambda each: -each.fraction)
    assert (len(first.ref), len(second.ref)) == (6, 2)
    assert (first.fraction, second.fraction) == pytest.approx((0.1, 0.075), abs=0.02)
    words = answer(comparison)
    assert words.index("(in frame)") < words.index("(frameshift)")


def test_three_reads_of_unlike_clones_are_no_pool():
    clones = [PLASMID[:1500] + PLASMID[end:] for end in (1503, 1509, 1509)]
    sample = judged(PLASMID, [read(f"r{k}", each[1200:1900]) for k, each in enumerate(clones)])
    assert sample.verdict == "differs"


@pytest.mark.parametrize("kind", KINDS)
def test_a_read_that_is_given_twice_says_what_it_does_alone(kind):
    clone = clone_of(random.Random(kind), [kind])
    text = clone.query[900:]
    alone = judged(clone.reference, [read("a", text)], circular=False)
    twice = judged(clone.reference, [read("a", text), read("b", rc(text))], circular=False)
    assert (twice.verdict, changes(twice)) == (alone.verdict, changes(alone))
    assert {(each.depth, each.fraction) for each in twice.differences} == {(2, 1)}


def test_a_poor_base_near_a_reads_start_stays_doubtful_in_a_sample():
    poor = read("a", mutated(PLASMID[1000:1600], 4), poor=[4])
    sample = judged(PLASMID, [poor, read("b", PLASMID[1300:1900])])
    assert sample.verdict == "agrees"


def test_proteins_may_be_a_sample():
    protein = "MVLSPADKTNVKAAWGKVGAHAGEYGAEALERMFLSFPTTKTYFPHFDLSHGSAQVKGHGKKVADALTNAVAHV"
    changed = protein.replace("WGKV", "WGRV")
    sample = judged(protein, [Record(id, "", changed) for id in "abc"], circular=False)
    assert (changes(sample), sample.consensus) == ([(16, "K", "R")], changed)


def test_a_sample_of_many_reads_is_pickled_with_them():
    comparison = compare(PLASMID, {"a": run_of(mutated(PLASMID, 5), 40, 0.02)}, circular=True)
    copy = pickle.loads(pickle.dumps(comparison))
    assert copy.samples == comparison.samples
    assert copy.samples[0].to_dict() == comparison.samples[0].to_dict()


def test_a_dict_names_its_samples():
    samples = {"right": PLASMID[:700], "wrong": [mutated(PLASMID[:700], 9)], "empty": []}
    found = compare(Record("map", "", PLASMID), samples).samples
    assert [(each.name, each.verdict, each.reference) for each in found] == [
        ("right", "agrees", "map"),
        ("wrong", "differs", "map"),
        ("empty", "failed", ""),
    ]


def test_each_sample_is_judged_against_its_best_match():
    maps = [Record(f"map{k}", "", PLASMID + dna(500, k)) for k in range(3)]
    samples = {each.id: run_of(each.sequence, 20, 0.03) for each in maps}
    samples["backbone"] = [read("r", PLASMID[100:800])]
    *own, backbone = compare(maps, samples, circular=True, best_match=True).samples
    assert [(each.reference, each.verdict) for each in own] == [
        (each.id, "identical") for each in maps
    ]
    assert [each["kind"] for each in backbone.to_dict()["cautions"]] == ["several fit"]


@pytest.mark.slow
@pytest.mark.parametrize("errors", [0.001, 0.02, 0.08])
@pytest.mark.parametrize(("count", "clones"), [(20, 100), (100, 30), (1000, 3), (5000, 1)])
def test_hardly_any_right_clone_has_a_sure_difference(count, clones, errors):
    plasmids = [dna(3000, seed) for seed in range(clones)]
    runs = (run_of(each, count, errors, seed=k) for k, each in enumerate(plasmids))
    assert not any(map(sure, map(judged, plasmids, runs)))


@pytest.mark.slow
@pytest.mark.parametrize("errors", [0.001, 0.08])
@pytest.mark.parametrize(("count", "each"), [(20, 15), (100, 4), (2000, 1)])
def test_hardly_any_change_is_missed(count, each, errors):
    clones = [clone_of(random.Random(f"{kind}{k}"), [kind]) for kind in KINDS for k in range(each)]
    samples = [judged(clone.reference, run_of(clone.query, count, errors)) for clone in clones]
    assert sum(sample.verdict == "differs" for sample in samples) >= 0.99 * len(samples)
