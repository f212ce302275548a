"""Floors under what a user gets from `map`. Each lies a little below what is measured.

A MAPQ of 30 promises that at most one read in a thousand is wrong, and the hard cases are held to
that. Reads from within an exact repeat cannot be placed, so no short reads reach 100%.
"""

import gzip
import itertools
import random
from typing import NamedTuple

import pytest

from neoalign import Record, Reference, Scoring, align, map_reads, read
from tests.peers import GASIC_DATA, RACON_DATA, needs
from tests.simulation import DNA, diverged, on_either_strand

HIGH_MAPQ = 30


class Place(NamedTuple):
    start: int
    end: int
    strand: str


class Accuracy(NamedTuple):
    placed: float
    """The share of the reads whose primary alignment is at the true place."""
    confident: float
    """The share that is there, and has a high MAPQ."""
    confidently_wrong: int
    aligned: float
    """The share of all bases that lie in an alignment at the true place."""


def is_at(alignment, place):
    overlaps = alignment.start1 < place.end and place.start < alignment.end1
    return overlaps and alignment.strand == place.strand


def aligned_bases(mappings):
    """How many bases of the queries lie in any of these mappings."""
    covered = {}
    for mapping in mappings:
        span = range(mapping.alignment.start2, mapping.alignment.end2)
        covered.setdefault(mapping.query.id, set()).update(span)
    return sum(map(len, covered.values()))


def mapped(reference, reads):
    found = map_reads(reference, reads, threads=1)
    return [mapping for mapping in found if mapping.kind in ("primary", "supplementary")]


def accuracy_of(reference, reads, places):
    """Of the reads whose ids are in `places`."""
    reads = [each for each in reads if each.id in places]
    right = []
    confidently_wrong = 0
    for mapping in mapped(reference, reads):
        if is_at(mapping.alignment, places[mapping.query.id]):
            right.append(mapping)
        elif mapping.kind == "primary" and mapping.mapq >= HIGH_MAPQ:
            confidently_wrong += 1
    primary = [mapping for mapping in right if mapping.kind == "primary"]
    return Accuracy(
        placed=len(primary) / len(reads),
        confident=sum(mapping.mapq >= HIGH_MAPQ for mapping in primary) / len(reads),
        confidently_wrong=confidently_wrong,
        aligned=aligned_bases(right) / sum(map(len, reads)),
    )


@pytest.fixture(scope="module")
def genome():
    """300 kb. A tenth is copies of three repeats: exact, or 1% or 5% from their ancestor."""
    rng = random.Random(0)
    repeats = {divergence: DNA.random(rng, 1000) for divergence in (0, 0.01, 0.05)}
    parts = []
    for _ in range(10):
        for divergence, repeat in repeats.items():
            copy = diverged(rng, DNA, repeat, substitutions=divergence, gaps=divergence / 10)
            copy, _ = on_either_strand(rng, copy)
            parts += [DNA.random(rng, 9000), copy]
    return Reference([Record("genome", "", "".join(parts))])


def sequenced(genome, count, length, substitutions, gaps):
    """Reads with errors, and their true places by id."""
    rng = random.Random(length)
    bases = genome.records[0].sequence
    reads = []
    places = {}
    for name in map(str, range(count)):
        start = rng.randrange(len(bases) - length)
        text = bases[start : start + length]
        text = diverged(rng, DNA, text, substitutions, gaps, mean_gap_length=1.3)
        text, strand = on_either_strand(rng, text)
        reads.append(Record(name, "", text))
        places[name] = Place(start, start + length, strand)
    return reads, places


def test_short_reads(genome):
    found = accuracy_of(genome, *sequenced(genome, 2000, 150, substitutions=0.01, gaps=0.001))
    assert found.placed >= 0.965
    assert found.confident >= 0.95
    assert found.confidently_wrong == 0
    assert found.aligned >= 0.965


def test_very_short_reads(genome):
    found = accuracy_of(genome, *sequenced(genome, 2000, 50, substitutions=0.03, gaps=0.001))
    assert found.placed >= 0.915
    assert found.confident >= 0.89
    assert found.confidently_wrong <= 2
    assert found.aligned >= 0.91


def test_short_reads_of_another_strain(genome):
    found = accuracy_of(genome, *sequenced(genome, 2000, 100, substitutions=0.08, gaps=0.01))
    assert found.placed >= 0.9
    assert found.confident >= 0.87
    assert found.confidently_wrong <= 2
    assert found.aligned >= 0.89


def test_long_reads(genome):
    found = accuracy_of(genome, *sequenced(genome, 100, 5000, substitutions=0.04, gaps=0.06))
    assert found.confident == 1
    assert found.aligned >= 0.995


def test_very_noisy_reads(genome):
    found = accuracy_of(genome, *sequenced(genome, 500, 500, substitutions=0.08, gaps=0.1))
    assert found.placed >= 0.955
    assert found.confident >= 0.94
    assert found.confidently_wrong == 0
    assert found.aligned >= 0.94


def test_random_reads_are_unmapped(genome):
    rng = random.Random(1)
    reads = [DNA.random(rng, length) for length in [50, 150, 2000] * 200]
    assert not mapped(genome, reads)


@needs(RACON_DATA)
def test_nanopore_reads_of_lambda():
    reference = list(read(RACON_DATA / "sample_reference.fasta.gz"))
    reads = list(read(RACON_DATA / "sample_reads.fastq.gz"))
    found = mapped(reference, reads)
    assert len({mapping.query.id for mapping in found}) >= 0.85 * len(reads)
    assert aligned_bases(found) >= 0.735 * sum(map(len, reads))


@needs(RACON_DATA)
def test_nanopore_reads_on_their_unpolished_assembly():
    """Both sides are noisy. The true places are those that come with racon's example."""
    places = {}
    with gzip.open(RACON_DATA / "sample_overlaps.paf.gz", "rt") as lines:
        for line in lines:
            name, _, _, _, strand, _, _, start, end, *_ = line.split("\t")
            places[name] = Place(int(start), int(end), strand)
    assembly = list(read(RACON_DATA / "sample_layout.fasta.gz"))
    reads = read(RACON_DATA / "sample_reads.fastq.gz")
    found = accuracy_of(assembly, reads, places)
    assert found.confident >= 0.98
    assert found.confidently_wrong <= 2  # a read in parts has only one of them listed
    assert found.aligned >= 0.76


@needs(GASIC_DATA)
def test_illumina_reads_of_bee_viruses():
    """Many are of a related virus. The true place is that of the best exact local alignment."""
    (virus,) = read(GASIC_DATA / "genomes/dwv.fasta.gz")
    reads = list(itertools.islice(read(GASIC_DATA / "reads/SRR059298_subset.fastq.gz"), 2000))
    blastn = Scoring.preset("blastn")
    beyond_chance = 60
    places = {}
    for each in reads:
        best = align(virus, each, blastn, mode="local", strand="both", threads=1)
        if best.score >= beyond_chance:
            places[each.id] = Place(best.start1, best.end1, best.strand)
    found = accuracy_of([virus], reads, places)
    assert found.placed >= 0.8
    assert found.confident >= 0.78
    assert found.confidently_wrong <= 2
    assert found.aligned >= 0.775


@needs(GASIC_DATA)
def test_one_bee_virus_on_another():
    """Deformed wing virus and Varroa destructor virus 1 are 84% identical from end to end."""
    (reference,) = read(GASIC_DATA / "genomes/dwv.fasta.gz")
    (query,) = read(GASIC_DATA / "genomes/vdv1.fasta.gz")
    best = align(reference, query, Scoring.preset("blastn"), mode="local")
    (mapping,) = mapped([reference], [query])
    assert mapping.alignment.score >= 0.995 * best.score
    assert aligned_bases([mapping]) >= 0.99 * len(query)
