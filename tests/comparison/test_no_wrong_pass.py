"""Wrong clones that are easy to pass, and right ones that are easy to fail."""

import random

import pytest

from neoalign import Record, compare
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import random_text

RNG = random.Random("no wrong pass")
MAP, FOREIGN = random_text(RNG, 3000), random_text(RNG, 4000)
WHOLE = {"circular": True, "whole": True}


def turned(text, start):
    return text[start:] + text[:start]


def mutant(position):
    return MAP[:position] + reverse_complement(MAP[position]) + MAP[position + 1 :]


def one_poor_base(text, position):
    return Record("read", "", text, "I" * position + "+" + "I" * (len(text) - position - 1))


def sure_kinds(reference, queries, **options):
    (sample,) = compare(reference, queries, **options).samples
    kinds = [each.kind for each in sample.differences if not each.doubtful]
    assert (sample.verdict == "differs") == bool(kinds)
    return kinds


@pytest.mark.parametrize(
    ("query", "options", "kind"),
    [
        (one_poor_base(MAP[600:1000] + MAP[1300:1700], 400), {}, "deletion"),
        (MAP[100:600] + "N" * 60 + FOREIGN[:50], {}, "unaligned"),
        (MAP + FOREIGN[:900], {"whole": True}, "insertion"),
        (MAP + MAP, {}, "multimer"),
        (turned(MAP + MAP, 5), {"circular": True}, "multimer"),
        (turned(mutant(2), 8), {}, "substitution"),
        (turned(MAP[:10] + "ACGTTGCAA" + MAP[10:], 30), {}, "insertion"),
        (turned(MAP[:1005] + MAP[1035:], 1000), {"circular": True}, "deletion"),
        ((MAP[:1700] + MAP[1000:])[1400:2100], {}, "junction"),
    ],
    ids=range(9),
)
def test_a_wrong_clone_differs_in_just_that_way(query, options, kind):
    assert sure_kinds(MAP, query, **options) == [kind]


def test_a_base_that_the_maps_ambiguity_code_forbids():
    reference = MAP[:100] + "R" + MAP[101:]
    assert sure_kinds(reference, MAP[:100] + "C" + MAP[101:], **WHOLE) == ["substitution"]
    assert sure_kinds(reference, MAP[:100] + "G" + MAP[101:], **WHOLE) == []


@pytest.mark.parametrize(
    ("reference", "query", "options"),
    [
        (MAP, MAP[:12] + "N" * 200 + MAP[212:], {"circular": True}),
        (MAP, turned(MAP, 20), {}),
        (MAP, MAP[20:] + FOREIGN[:20], {}),
        (MAP, turned(MAP + FOREIGN, 1000), {"whole": True}),
    ],
    ids=["masked", "turned", "flank", "vector"],
)
def test_a_right_clone_does_not_differ(reference, query, options):
    assert sure_kinds(reference, query, **options) == []


def test_a_read_that_ends_in_a_change_gives_way_to_one_that_passes_it():
    clone = MAP[:1000] + MAP[1002:]
    reads = [Record("c1", "", clone[600:1400]), Record("c2", "", clone[400:1002])]
    assert sure_kinds(MAP, reads, sample="c") == ["deletion"]


def test_two_reads_that_meet_within_an_insert_give_it_whole():
    clone = MAP[:1000] + FOREIGN[:400] + MAP[1000:]
    reads = [Record("c1", "", clone[400:1300]), Record("c2", "", clone[1100:2000])]
    (sample,) = compare(MAP, reads, sample="c").samples
    assert [each.kind for each in sample.differences] == ["insertion"]
    assert sample.consensus == clone[400:2000]


@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize("masked", [8, 15, 20, 45, 200])
def test_a_masked_end_of_the_reference_is_no_sure_difference(turn, masked):
    rng = random.Random(masked)
    end = "".join(rng.choice(["N", "N", base]) for base in MAP[300 : 300 + masked])
    reference = turn(end + MAP[300 + masked : 1000])
    assert sure_kinds(reference, MAP[250:900]) == []
    assert sure_kinds(reference, mutant(700)[250:900]) == ["substitution"]


def test_a_read_that_stands_for_the_map_is_in_its_sample():
    texts = {"a_F": MAP[:700], "a_R": MAP[:600], "b_F": mutant(300)[:700], "b_R": MAP[400:700]}
    first, *others = (Record(id, "", text, "I" * len(text)) for id, text in texts.items())
    a, b = compare(first, others, sample="^.").samples
    assert (a.name, a.covered, b.verdict) == ("a", 1, "differs")


@pytest.mark.parametrize(
    ("filled", "rest", "options", "is_sure"),
    [
        (20, 1020, WHOLE, False),
        (23, 1020, WHOLE, False),
        (1000, 1020, WHOLE, True),
        (1000, 1020, {}, False),
        (0, 1600, WHOLE, True),
        (0, 1600, {}, True),
    ],
)
def test_a_slot_of_n_hides_no_long_change_but_a_scaffolds_gap_may(filled, rest, options, is_sure):
    reference = MAP[:1000] + "N" * 20 + MAP[1020:]
    query = MAP[:1000] + FOREIGN[:filled] + MAP[rest:]
    assert bool(sure_kinds(reference, query, **options)) == is_sure
