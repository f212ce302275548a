"""The list of differences rebuilds the query, however the two were presented."""

import json
import pickle
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, Reference, map_reads
from neoalign.comparison.variants.differences import differences_of
from neoalign.comparison.variants.doubts import unknown_stretches
from tests.comparison.planted import applied, other, plans, planted, rc
from tests.oracle import mutated, random_text

GENOME = random_text(random.Random(0), 9000)


def listed(reference, query, circular=False):
    records = [Record("r", "", reference)]
    mappings = map_reads(Reference(records, circular=circular), query, threads=1)
    return differences_of(records, [each.alignment for each in mappings], circular=circular)


def changes(found):
    return [(each.position, each.ref, each.alt, each.kind, each.breakends) for each in found]


def kinds(found):
    return [each.kind for each in found]


def rebuilt(reference, found):
    assert "junction" not in kinds(found)
    edits = [(d.position, d.ref, d.alt) for d in found if d.kind != "inversion"]
    turned = [(d.position, d.position + len(d.ref)) for d in found if d.kind == "inversion"]
    return applied(reference, edits, turned)


@settings(max_examples=60)
@given(plans)
def test_they_rebuild_the_query_from_either_strand(plan):
    reference, query = planted(*plan)
    found = listed(reference, query)
    assert rebuilt(reference, found) == query
    assert changes(listed(reference, rc(query))) == changes(found)
    for each in found:
        if each.kind != "inversion":
            assert query[each.query_start : each.query_end] in (each.alt, rc(each.alt))
    _, planned = plan
    if "ragged" not in planned:
        assert kinds(found) == [kind.replace("repeat", "inversion") for kind in planned]


@settings(max_examples=60)
@given(plans, st.integers(-30, 130))
def test_it_does_not_matter_where_a_circle_was_cut(plan, offset):
    reference, query = planted(*plan)
    reference += random_text(random.Random("backbone"), len(GENOME))
    found = listed(reference, query, circular=True)
    cut = found[0].position + offset
    turned = listed(reference[cut:] + reference[:cut], query, circular=True)
    back = [each._replace(position=(each.position + cut) % len(reference)) for each in turned]
    assert sorted(changes(back)) == sorted(changes(found))


@pytest.mark.parametrize("length", [30, 31, 50, 100])
def test_a_short_inversion(length):
    middle = "A" + GENOME[3001 : 2999 + length] + "A"
    before, after = GENOME[:3000], GENOME[5000:]
    (found,) = listed(before + middle + after, before + rc(middle) + after)
    assert (found.kind, found.position, found.ref) == ("inversion", 3000, middle)


def test_an_inversion_between_long_repeats_that_have_changed():
    rng = random.Random(1)
    a, r, b = (random_text(rng, 2000) for _ in range(3))
    m = "A" + random_text(rng, 2998) + "A"
    changed = r[:500] + other(r[500]) + r[501:1500] + other(r[1500]) + r[1501:]
    reference, query = a + r + m + rc(r) + b, a + changed + rc(m) + rc(r) + b
    for text in (query, rc(query)):
        assert [(each.position, len(each.ref)) for each in listed(reference, text)] == [
            (2500, 1),
            (3500, 1),
            (4000, 3000),
        ]


def test_the_substitutions_of_a_diverged_genome_stay_so():
    rng = random.Random(2)
    query = "".join(other(base) if rng.random() < 0.12 else base for base in GENOME)
    found = listed(GENOME, query)
    assert "replacement" not in kinds(found) and len(found) > 1000


@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_query_is_rebuilt(seed):
    query = GENOME[:50] + mutated(random.Random(seed), GENOME[50:-50], 0.15) + GENOME[-50:]
    assert rebuilt(GENOME, listed(GENOME, query)) == query


@pytest.mark.parametrize("between", ["", "NNNNGATTACANNNN"])
@pytest.mark.parametrize("turns", [(str, str), (str, rc), (rc, str)])
@pytest.mark.parametrize("start", range(6000, 6008))
def test_a_junction_spells_the_query_from_either_strand(start, turns, between):
    query = turns[0](GENOME[start:7000]) + between + turns[1](GENOME[1000 : start - 4000])
    (found,) = listed(GENOME, query)
    assert changes(listed(GENOME, rc(query))) == changes([found])
    here, there = (
        GENOME[end.position - 499 : end.position + 1]
        if end.side == "left"
        else rc(GENOME[end.position : end.position + 500])
        for end in found.breakends
    )
    assert here + found.alt + rc(there) in query + " " + rc(query)


def test_a_difference_is_a_value():
    (found,) = listed(GENOME, GENOME[5000:6000] + GENOME[1000:2000])
    assert pickle.loads(pickle.dumps(found)) == found and hash(found)
    assert json.loads(json.dumps(found.to_dict())) == found.to_dict()


def test_unknown_stretches():
    assert unknown_stretches("NNacgURYAn") == [(0, 2), (6, 8), (9, 10)]
