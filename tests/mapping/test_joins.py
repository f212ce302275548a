"""Law 2: a join is earned, and one score decides between a gap, a split and a jump."""

import random

import pytest
from Bio.Seq import reverse_complement
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import map_reads, read
from tests.mapping.laws import bases_in, parts_of, parts_of_each, runs_of
from tests.peers import KLEBORATE_DATA, needs
from tests.simulation import DNA, diverged, on_either_strand, with_errors

seeds = st.integers(0, 2**32)
error_rates = st.sampled_from([0, 0.01, 0.08])


@pytest.fixture
def dna():
    rng = random.Random(0)
    return lambda length: DNA.random(rng, length)


def long_gaps(parts):
    runs = [run for part in parts for run in runs_of(part.cigar)]
    return [(length, operation) for length, operation in runs if length >= 50 and operation in "ID"]


def across(seed, errors, flank, deleted, between=0):
    """The parts of a read that has two flanks of a genome, and unrelated bases between them."""
    rng = random.Random(seed)
    left, right = DNA.random(rng, flank), DNA.random(rng, flank)
    genome = DNA.random(rng, 500) + left + DNA.random(rng, deleted) + right + DNA.random(rng, 500)
    query = with_errors(rng, left + DNA.random(rng, between) + right, errors)
    query, _ = on_either_strand(rng, query)
    return parts_of(genome, query)


@settings(max_examples=60)
@given(seeds, error_rates, st.integers(150, 2000), st.integers(8, 24))
def test_two_short_pieces_never_hold_a_long_deletion(seed, errors, flank, times):
    parts = across(seed, errors, flank, times * flank)
    assert len(parts) == 2 and not long_gaps(parts)


@settings(max_examples=60)
@given(seeds, error_rates, st.integers(200, 9000), st.floats(0.3, 1))
def test_flanks_as_long_as_a_deletion_earn_it(seed, errors, flank, share):
    deleted = round(share * flank)
    (part,) = across(seed, errors, flank, deleted)
    assert (
        abs(bases_in(part.cigar, "D") - bases_in(part.cigar, "I") - deleted) <= 3 * errors * flank
    )


@settings(max_examples=30)
@given(seeds, st.integers(100, 200), st.integers(400, 2000))
def test_amplicons_with_adapters_between_them_are_a_chimera(seed, adapters, deleted):
    parts = across(seed, 0.05, 380, deleted, between=adapters)
    assert len(parts) == 2 and not long_gaps(parts)


@settings(max_examples=30)
@given(seeds, st.integers(100, 1500))
def test_noise_is_aligned_through(seed, length):
    rng = random.Random(seed)
    left, middle, right = DNA.random(rng, 300), DNA.random(rng, length), DNA.random(rng, 300)
    noise = diverged(rng, DNA, middle, substitutions=0.2, gaps=0.1, mean_gap_length=1.5)
    parts = parts_of(left + middle + right, left + noise + right)
    assert len(parts) == 1 and not long_gaps(parts)


def test_a_chimera_and_a_deletion(dna):
    genome = dna(30_000)
    chimera = parts_of(genome[:10_000], genome[1000:1120] + genome[4000:4100])
    assert len(chimera) == 2 and sum(bases_in(part.cigar, "=") for part in chimera) == 220
    (part,) = parts_of(genome, genome[1000:10_000] + genome[14_000:23_000])
    assert long_gaps([part]) == [(4000, "D")]


@pytest.mark.parametrize("unit", ["CAG", "GGGGCC", "AAGGG", "GAA"])
@pytest.mark.parametrize(("copies", "flank"), [(100, 200), (1000, 2000), (5000, 300)])
def test_an_expansion_is_an_insertion_whatever_other_records_have(dna, unit, copies, flank):
    left, right = dna(2000), dna(2000)
    records = {"own": left + unit * 20 + right, "other": dna(2000) + unit * 60 + dna(2000)}
    ((part,),) = parts_of_each(records, [left[-flank:] + unit * copies + right[:flank]])
    assert (part.record, part.mapq) == ("own", 60)
    assert long_gaps([part]) == [(len(unit) * (copies - 20), "I")]


@settings(max_examples=25)
@given(
    seeds,
    error_rates,
    st.sampled_from(["A", "AT", "CAG", "ATTCT", "GGGGCC", "GATTACAGGCTTAACCGTAGC"]),
)
def test_a_noisy_expansion_is_an_insertion_though_flawed_arrays_lie_elsewhere(seed, errors, unit):
    rng = random.Random(seed)
    left, right = DNA.random(rng, 2000), DNA.random(rng, 2000)
    records = {"own": left + unit * (60 // len(unit)) + right}
    for name in "abc":
        array = with_errors(rng, unit * (180 // len(unit)), 0.03)
        records[name] = DNA.random(rng, 500) + array + DNA.random(rng, 500)
    query = with_errors(rng, left + unit * (3000 // len(unit)) + right, errors)
    ((part,),) = parts_of_each(records, [query])
    assert part.record == "own" and part.query_end - part.query_start > len(query) - 60


@pytest.mark.parametrize("errors", [0, 0.05])
@pytest.mark.parametrize("other_copies", [200, 400, 1000])
def test_a_read_into_a_long_telomere_is_placed_by_its_arm(dna, errors, other_copies):
    arm = dna(2000)
    records = [arm + "TTAGGG" * 50, dna(2000) + "TTAGGG" * other_copies]
    query = with_errors(random.Random(1), arm[1000:] + "TTAGGG" * 400, errors)
    primary, *others = map_reads(records, query)
    assert (primary.alignment.id1, primary.mapq) == ("reference[0]", 60)
    assert all(each.mapq <= 3 for each in others)


@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize("goes_on", [0, 3000])
@pytest.mark.parametrize("distance", [500, 60_000])
def test_a_slightly_better_copy_is_no_reason_to_jump(dna, turn, goes_on, distance):
    left, operon, right = dna(3000), dna(5000), dna(3000)
    own = diverged(random.Random(2), DNA, operon, substitutions=0.03, gaps=0.002)
    genome = left + own + right + dna(distance) + turn(operon) + dna(1000)
    (part,) = parts_of(genome, left + operon + right[:goes_on])
    assert part.start == 0


def test_an_old_homologue_is_a_part_and_a_new_copy_is_an_insertion(dna):
    left, right, island = dna(30_000), dna(30_000), dna(8000)
    genome = left + right + dna(60_000) + island
    homologue = diverged(random.Random(3), DNA, island, substitutions=0.04, gaps=0)
    assert len(parts_of(genome, left + homologue + right)) == 3
    for errors in (0, 0.1):
        (part,) = parts_of(genome, with_errors(random.Random(4), left + island + right, errors))
        ((length, operation),) = long_gaps([part])
        assert operation == "I" and abs(length - 8000) <= 1000 * errors


@pytest.mark.parametrize("errors", [0, 0.05])
def test_the_pieces_of_a_concatemer_stay_parts(dna, errors):
    rng = random.Random(5)
    genome = dna(300_000)
    pieces = [genome[start : start + 400] for start in rng.sample(range(0, 299_000, 400), 300)]
    assert len(parts_of(genome, with_errors(rng, "".join(pieces), errors))) >= 0.95 * len(pieces)
    assert len(parts_of(genome[:3000], with_errors(rng, genome[:3000] * 30, errors))) == 30


@needs(KLEBORATE_DATA)
def test_an_rrna_operon_of_klebsiella_stays_in_its_place():
    chromosome = next(read(KLEBORATE_DATA / "Klebs_Kp1084.fna.xz")).sequence
    reference = read(KLEBORATE_DATA / "NTUH-K2044.fna.xz")
    (found,) = map_reads(reference, chromosome[1_200_000:1_226_000])
    assert (found.alignment.start2, found.alignment.end2, found.mapq) == (0, 26_000, 60)
