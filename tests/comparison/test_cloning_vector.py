"""A whole plasmid against its insert alone, or against a map that is not said to be a circle."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import compare
from tests.comparison.clones import changes, dna, mutated, rotated
from tests.comparison.planted import other, rc
from tests.comparison.test_effects import CODING, presented

INSERT = dna(900, "insert")
VECTOR = other(INSERT[-200]) + dna(3000, "vector") + other(INSERT[199])
"""Its ends do not prolong an insert that has lost 200 bases."""
presentations = st.tuples(st.integers(0, 6000), st.sampled_from([str, rc]))


def judged(cloned, presentation, insert=INSERT):
    offset, turn = presentation
    (sample,) = compare(insert, turn(rotated(cloned + VECTOR, offset)), whole=True).samples
    return sample


@pytest.mark.parametrize(
    "cloned",
    [
        INSERT * 2,
        INSERT + rc(INSERT),
        rc(INSERT) + INSERT,
        INSERT + INSERT[:100],
        INSERT + INSERT[:500],
        INSERT[600:] + INSERT,
        INSERT + rc(INSERT[700:]),
        INSERT + dna(800) + INSERT[300:500],
        rotated(INSERT, 300),
    ],
    ids=range(9),
)
@settings(max_examples=8)
@given(presentations)
def test_a_further_copy_is_never_taken_for_vector(cloned, presentation):
    assert judged(cloned, presentation).verdict == "differs"


@pytest.mark.parametrize(
    ("cloned", "wanted"),
    [
        (INSERT, []),
        (rc(INSERT), []),
        (mutated(INSERT, 0), [(0, INSERT[0], other(INSERT[0]))]),
        (mutated(INSERT, 450), [(450, INSERT[450], other(INSERT[450]))]),
        (INSERT[:-200], [(700, INSERT[700:], "")]),
        (INSERT[200:], [(0, INSERT[:200], "")]),
    ],
    ids=range(6),
)
@settings(max_examples=8)
@given(presentations)
def test_only_the_insert_has_differences(cloned, wanted, presentation):
    sample = judged(cloned, presentation)
    assert changes(sample) == wanted
    assert (sample.verdict, sample.covered) == ("differs" if wanted else "identical", 1)


@pytest.mark.parametrize("lost", [2, 5, 12, 20, 30])
def test_a_short_loss_at_an_end_is_a_short_difference(lost):
    sample = judged(INSERT[:-lost], (1234, str))
    assert sample.verdict == "differs"
    assert all(each.position >= 900 - lost and len(each.alt) <= lost for each in sample.differences)


def test_an_insertion_that_is_longer_than_the_vector():
    transposon = dna(5000, "transposon")
    (found,) = judged(INSERT[:400] + transposon + INSERT[400:], (77, rc)).differences
    assert (found.kind, len(found.alt)) == ("insertion", 5000)


def test_a_masked_end_is_not_surely_lost():
    assert judged(INSERT[:-100] + "N" * 100, (2000, str)).verdict == "agrees"


@pytest.mark.parametrize("length", [20, 24, 60])
def test_a_short_insert(length):
    insert = INSERT[:length]
    assert judged(insert, (2000, rc), insert).verdict == "identical"
    mutant = judged(mutated(insert, 11), (2000, rc), insert)
    assert changes(mutant) == [(11, insert[11], other(insert[11]))]


def test_a_deletion_round_the_ends_of_a_linear_map_names_its_genes():
    text = dna(300, 1) + CODING + dna(3000, 2)
    linear_map = presented(text, [(300, 300 + len(CODING))])
    (sample,) = compare(linear_map, text[600:-400], whole=True).samples
    (found,) = sample.differences
    assert (len(found.ref), found.effect) == (1000, "gene deleted")
