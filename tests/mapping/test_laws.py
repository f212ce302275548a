"""The laws of mapping, over random rearrangements, repeats and noise, and in plain cases.

`parts_of` itself checks that each alignment is true, and that parts neither overlap nor continue
each other.
"""

import random

import pytest
from Bio.Seq import reverse_complement
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.mapping import samples
from tests.mapping.laws import (
    bases_in,
    check_tells_the_story,
    events_in,
    on_other_strand,
    parts_of,
    parts_of_each,
    runs_of,
    wherever_cut,
)
from tests.simulation import DNA, with_errors

ERROR_RATES = [0, 0.01, 0.05, 0.1, 0.15]

seeds = st.integers(0, 2**32)
makers = st.builds(samples.Maker, seeds, st.sampled_from(ERROR_RATES), st.sampled_from([300, 3000]))
any_kind = st.sampled_from(samples.KINDS)
MOVED_BY_THE_CUT = [
    samples.tandem_duplication,
    samples.short_tandem_repeat,
    samples.long_tandem_repeat,
]
"""In a noisy query, which copies of a tandem repeat are paired can vary with a circle's cut."""
LOST_AT_AN_END = 25
"""A query that passes the origin twice may end too soon after that for a seed."""
each_kind = pytest.mark.parametrize("kind", samples.KINDS)
awkward_pieces = ["A", "N", "N" * 40, "A" * 40, "AT" * 20, "GATTACAGGCTTAACCGTAGCTAGGATCCATGCA"]
awkward_dna = st.lists(st.sampled_from(awkward_pieces), max_size=8).map("".join)


@each_kind
@settings(max_examples=12)
@given(make=makers)
def test_a_query_is_split_only_at_real_breaks(kind, make):
    sample = make.read(kind(make))
    check_tells_the_story(parts_of(sample.reference, sample.query), sample, make.errors)


@settings(max_examples=60)
@given(any_kind, makers, st.booleans())
def test_the_strand_of_the_query_does_not_matter(kind, make, circular):
    sample = make.read(kind(make))
    forward = parts_of(sample.reference, sample.query, circular)
    reverse = parts_of(sample.reference, reverse_complement(sample.query), circular)
    assert reverse == on_other_strand(forward, len(sample.query))


@settings(max_examples=25)
@given(any_kind, makers, st.booleans())
def test_other_queries_do_not_matter(kind, make, circular):
    sample = make.read(kind(make))
    whole = sample.query
    middle = len(whole) // 2
    queries = [whole[middle:], "", whole, whole[middle - 25 : middle + 25], "N" * 80, whole[:150]]
    together = parts_of_each({"reference": sample.reference}, queries, circular)
    for number, query in enumerate(queries):
        assert together[number] == parts_of(sample.reference, query, circular, name=str(number))


@pytest.mark.parametrize("kind", [kind for kind in samples.KINDS if kind not in MOVED_BY_THE_CUT])
@settings(max_examples=6)
@given(make=makers)
def test_where_a_circle_was_cut_does_not_matter(kind, make):
    sample = make.read(kind(make))
    circle = sample.reference
    cut = make.rng.randrange(len(circle))
    as_given = parts_of(circle, sample.query, circular=True)
    recut = parts_of(circle[cut:] + circle[:cut], sample.query, circular=True)
    assert wherever_cut(recut, cut, len(circle)) == wherever_cut(as_given, 0, len(circle))


@settings(max_examples=40)
@given(makers, st.sampled_from([1, 1.5, 2, 3]))
def test_a_query_may_go_round_a_circle_more_than_once(make, turns):
    circle = make.flank() + make.flank()
    start = make.rng.randrange(len(circle))
    query = make.copy((circle * 4)[start : start + int(turns * len(circle))], make.errors)
    parts = parts_of(circle, query, circular=True)
    assert {part.strand for part in parts} == {"+"}
    matches = sum(bases_in(part.cigar, "=") for part in parts)
    assert matches >= (1 - 1.5 * make.errors) * len(query) - 100 * make.errors - LOST_AT_AN_END


@settings(max_examples=150)
@given(st.lists(awkward_dna, min_size=1, max_size=3), st.lists(awkward_dna), st.booleans())
def test_tiny_empty_and_unknown_sequences_break_no_law(records, queries, circular):
    sequences = {f"record{number}": text for number, text in enumerate([*records, "A"])}
    parts_of_each(sequences, queries, circular)


@pytest.fixture
def dna():
    rng = random.Random(0)
    return lambda length: DNA.random(rng, length)


def long_gaps(part):
    return [run for run in runs_of(part.cigar) if run[0] >= 20 and run[1] in "ID"]


@pytest.mark.parametrize("length", [50, 300, 1500, 4000])
@pytest.mark.parametrize("noise", [0.3, 0.5, 1])
def test_a_noisy_stretch_does_not_end_an_alignment(dna, length, noise):
    rng = random.Random(length)
    left, middle, right = dna(2000), dna(length), dna(2000)
    query = with_errors(rng, left + with_errors(rng, middle, noise) + right, 0.1)
    (part,) = parts_of(left + middle + right, query)
    assert part.query_end - part.query_start >= len(query) - 60


@pytest.mark.parametrize("length", [60, 200, 1000])
@pytest.mark.parametrize("turned", [False, True])
def test_parts_do_not_run_on_past_a_junction(dna, length, turned):
    rng = random.Random(length)
    genome = dna(20_000)
    queries = []
    for _ in range(100):
        first, second = (genome[start : start + length] for start in rng.sample(range(19_000), 2))
        queries.append(first + (reverse_complement(second) if turned else second))
    for parts in parts_of_each({"genome": genome}, queries):
        assert sum(part.query_end - part.query_start for part in parts) == 2 * length
        assert not any("X" in part.cigar for part in parts)
        assert len(parts) + sum(events_in(part.cigar) for part in parts) <= 2


@pytest.mark.parametrize("repeat_length", [0, 50, 2000, 6000])
@pytest.mark.parametrize("length", [30, 45, 100, 3000])
def test_an_inversion_is_a_part_on_the_other_strand(dna, repeat_length, length):
    repeat, middle = dna(repeat_length), dna(length)
    left, right = dna(3000) + repeat, reverse_complement(repeat) + dna(3000)
    parts = parts_of(left + middle + right, left + reverse_complement(middle) + right)
    assert [part.strand for part in parts] == ["+", "-", "+"]
    assert sum(bases_in(part.cigar, "=") for part in parts) == len(left + middle + right)
    assert not any(events_in(part.cigar) for part in parts)


@pytest.mark.parametrize("unit", ["TTAGGG", "CCCTAA", "TTTAGGG", "CA", "GGAAT"])
@pytest.mark.parametrize("copies", [160, 400, 500])
@pytest.mark.parametrize("at_the_start", [False, True])
def test_an_alignment_runs_on_into_a_telomere(dna, unit, copies, at_the_start):
    arm = dna(8000)
    reference = arm + unit * 500
    query = arm[2000:7500] + unit * copies
    if at_the_start:
        reference = reverse_complement(reference)
    (part,) = parts_of(reference, query)
    assert bases_in(part.cigar, "=") == len(query)
    assert events_in(part.cigar) == 1
    assert abs(bases_in(part.cigar, "D") - 500) <= 2 * len(unit)


@pytest.mark.parametrize("length", [20, 77, 500, 5000])
@pytest.mark.parametrize("flank", [40, 1000])
@pytest.mark.parametrize("copies", [2, 3])
def test_a_tandem_duplication_is_an_insertion(dna, length, flank, copies):
    left, unit, right = dna(2000), dna(length), dna(2000)
    query = left[-flank:] + unit * copies + right[:flank]
    (part,) = parts_of(left + unit + right, query)
    assert long_gaps(part) == [((copies - 1) * length, "I")] and part.mapq == 60
    assert bases_in(part.cigar, "=") == length + 2 * flank


@pytest.mark.parametrize("length", [1, 50, 3000])
def test_a_run_of_n_is_bridged_in_either_sequence(dna, length):
    left, middle, right = dna(500), dna(length), dna(500)
    known, masked = left + middle + right, left + "N" * length + right
    for reference, query in ((known, masked), (masked, known)):
        (part,) = parts_of(reference, query)
        assert part.cigar == f"500={length}X500="
