"""Law 10: MAPQ means what it says, and tied reads are spread evenly. And secondary mappings."""

import random
from collections import Counter

import pytest
from Bio.Seq import reverse_complement
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from neoalign import Record, Reference, map_reads
from neoalign.support.errors import OptionError
from tests.simulation import DNA, diverged, on_either_strand

seeds = st.integers(0, 2**32)
BANDS = [range(4, 10), range(10, 20), range(20, 30), range(30, 61)]


def rich_in_repeats(rng):
    """Over half of it is families, small and large, young and old."""
    pieces = []
    for copies, length in ((2, 3000), (5, 1500), (30, 500), (300, 300)):
        for divergence in (0.002, 0.02, 0.08):
            ancestor = DNA.random(rng, length)
            for _ in range(copies):
                copy = diverged(rng, DNA, ancestor, divergence, gaps=divergence / 10)
                pieces.append(on_either_strand(rng, copy)[0] + DNA.random(rng, 150))
    rng.shuffle(pieces)
    return "".join(pieces)


@pytest.mark.parametrize("paired", [False, True])
@settings(max_examples=4, phases=[Phase.generate])
@given(seeds, st.sampled_from([75, 150, 400]), st.sampled_from([0.003, 0.01, 0.04]))
def test_no_more_reads_are_misplaced_than_mapq_allows(paired, seed, length, errors):
    rng = random.Random(seed)
    genome = rich_in_repeats(rng)
    starts = [rng.randrange(len(genome) - 600) for _ in range(5000)]

    def sequenced(text):
        return diverged(rng, DNA, text, substitutions=errors, gaps=errors / 10)

    reads = [Record(str(k), "", sequenced(genome[k : k + length])) for k in starts]
    ends = [reverse_complement(genome[k + 600 - length : k + 600]) for k in starts]
    mates = [Record(read.id, "", sequenced(end)) for read, end in zip(reads, ends, strict=True)]
    found = map_reads(genome, reads, mates=mates if paired else None, threads=1)
    primary = [each for each in found if each.kind == "primary"]
    primary = [each for each in primary if not paired or each.mate.number == 2]
    for band in BANDS:
        own = [each for each in primary if each.mapq in band]
        misplaced = sum(abs(each.alignment.start1 - int(each.query.id)) > length for each in own)
        allowed = sum(10 ** (-each.mapq / 10) for each in own)
        assert misplaced <= 2 * allowed + 3, band
    assert sum(each.mapq >= 30 for each in primary) > 0.35 * len(reads)


@settings(max_examples=12)
@given(seeds, st.sampled_from([0, 100, 3000]), st.permutations([str, str, reverse_complement]))
def test_every_read_of_an_exact_repeat_is_tied(seed, spacing, turns):
    rng = random.Random(seed)
    repeat = DNA.random(rng, 1500)
    genome = "".join(DNA.random(rng, spacing) + turn(repeat) for turn in turns)
    reads = [repeat[start : start + 100] for start in range(1400)]
    assert max(each.mapq for each in map_reads(genome, reads, threads=1)) <= 3


@pytest.mark.parametrize("copies", [2, 20, 150])
@pytest.mark.parametrize("layout", ["spaced", "tandem", "records", "circle"])
@pytest.mark.parametrize("kind", ["shotgun", "amplicon", "paired"])
def test_tied_reads_are_spread_evenly(copies, layout, kind):
    rng = random.Random(copies)
    repeat = DNA.random(rng, 500)
    spacing = 0 if layout in ("tandem", "records") else 300
    pieces = [repeat + DNA.random(rng, spacing) for _ in range(copies)]
    reference = Reference(
        pieces if layout == "records" else "".join(pieces), circular=layout == "circle"
    )
    starts = [50 if kind == "amplicon" else rng.randrange(200) for _ in range(30 * max(copies, 20))]
    reads = [Record(f"r{k}", "", repeat[start : start + 100]) for k, start in enumerate(starts)]
    ends = [reverse_complement(repeat[start + 200 : start + 300]) for start in starts]
    mates = [Record(read.id, "", end) for read, end in zip(reads, ends, strict=True)]
    found = list(map_reads(reference, reads, mates=mates if kind == "paired" else None))
    assert max(each.mapq for each in found) <= 3
    places = Counter(
        (each.alignment.id1, each.alignment.start1 // (500 + spacing)) for each in found
    )
    mean = len(found) / copies
    assert len(places) == copies
    assert 0.3 * mean < min(places.values()) <= max(places.values()) < 1.8 * mean


@pytest.mark.parametrize("count", [20, 200, 500])
def test_an_allele_is_known_by_its_own_base(count):
    rng = random.Random(count)
    gene = DNA.random(rng, 1000)
    alleles = [
        Record(str(k), "", gene[:k] + reverse_complement(gene[k]) + gene[k + 1 :])
        for k in rng.sample(range(30, 970), count)
    ]
    for each in map_reads(alleles, alleles):
        assert each.alignment.id1 == each.query.id and each.mapq >= 20


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(("copies", "asked"), [(1, 5), (3, 5), (20, 1), (20, 19), (200, 50)])
@pytest.mark.parametrize("length", [100, 3000])
def test_secondary_mappings_are_the_other_copies(circular, copies, asked, length):
    rng = random.Random(copies)
    repeat = DNA.random(rng, length)
    genome = "".join(DNA.random(rng, 200) + on_either_strand(rng, repeat)[0] for _ in range(copies))
    reference = Reference(genome, circular=circular)
    primary, *others = map_reads(reference, repeat, secondary=asked)
    assert [primary] == list(map_reads(reference, repeat))
    assert [(each.kind, each.mapq) for each in others] == [("secondary", 0)] * min(
        asked, copies - 1
    )
    assert {each.alignment.cigar for each in others} <= {f"{length}="}
    assert len({each.alignment.start1 for each in (primary, *others)}) == 1 + len(others)


def test_secondary_mappings_come_best_first_and_only_if_they_come_close():
    rng = random.Random(0)
    repeat = DNA.random(rng, 600)
    copies = [diverged(rng, DNA, repeat, rate, gaps=0) for rate in (0.2, 0.04, 0, 0.01)]
    found = [each.alignment.id1 for each in map_reads(copies, repeat, secondary=9)]
    assert found == ["reference[2]", "reference[3]", "reference[1]"]
    for wrong in (-1, 1.5, True, 1001):
        with pytest.raises(OptionError, match="secondary is"):
            map_reads(copies, repeat, secondary=wrong)
