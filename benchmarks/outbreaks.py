"""Thousands of near-identical genomes, whose true alignment is known because they are simulated."""

import itertools
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, agree, process

GENOMES = 2000
LENGTH = 30_000
_TIMED_FOR_THE_PEER = 200
"""Its time grows in step with the genomes, so it is scaled up from so many."""

_MOST_CHANGES = 6
"""From a parent to its child."""
_GAP_SHARE = 0.1
"""Of the changes. Half are insertions."""
_LONGEST_GAP = 12
_MOST_MASKED_RUNS = 4
_LONGEST_MASKED_RUN = 600
_MOST_CUT = 150
"""From either end."""
_BASES = np.frombuffer(b"ACGT", np.uint8)


class Genome(NamedTuple):
    letters: np.ndarray
    sites: np.ndarray
    """Letters that descend from the same one have the same number, and so belong in one column."""

    @property
    def text(self) -> str:
        return self.letters.tobytes().decode()


def _child(rng: random.Random, parent: Genome, new_sites: Iterator[int]) -> Genome:
    letters, sites = parent.letters.copy(), parent.sites
    for _ in range(rng.randint(1, _MOST_CHANGES)):
        place = rng.randrange(len(letters))
        size = rng.randint(1, _LONGEST_GAP)
        if rng.random() > _GAP_SHARE:
            letters[place] = rng.choice(_BASES[letters[place] != _BASES])
        elif rng.random() < 0.5:
            letters = np.delete(letters, slice(place, place + size))
            sites = np.delete(sites, slice(place, place + size))
        else:
            letters = np.insert(letters, place, rng.choices(_BASES, k=size))
            sites = np.insert(sites, place, list(itertools.islice(new_sites, size)))
    return Genome(letters, sites)


def _as_sequenced(rng: random.Random, genome: Genome) -> Genome:
    letters = genome.letters.copy()
    for _ in range(rng.randint(0, _MOST_MASKED_RUNS)):
        place = rng.randrange(len(letters))
        letters[place : place + rng.randint(1, _LONGEST_MASKED_RUN)] = ord("N")
    kept = slice(rng.randint(0, _MOST_CUT), len(letters) - rng.randint(0, _MOST_CUT))
    return Genome(letters[kept], genome.sites[kept])


def outbreak(count: int, length: int, seed: int) -> list[Genome]:
    """Each genome is a changed copy of an earlier one. It then gets runs of N and ragged ends."""
    rng = random.Random(seed)
    root = np.frombuffer(data.random_dna(length, seed).encode(), np.uint8)
    genomes = [Genome(root, np.arange(length, dtype=np.int32))]
    new_sites = itertools.count(length)
    while len(genomes) < count:
        genomes.append(_child(rng, rng.choice(genomes), new_sites))
    rng.shuffle(genomes)
    return [_as_sequenced(rng, genome) for genome in genomes]


def true_width(genomes: list[Genome]) -> int:
    is_seen = np.zeros(1 + max(genome.sites.max() for genome in genomes), bool)
    for genome in genomes:
        is_seen[genome.sites] = True
    return int(is_seen.sum())


def w39() -> Iterator[Row]:
    genomes = outbreak(GENOMES, LENGTH, seed=1)
    texts = {f"genome{k}": genome.text for k, genome in enumerate(genomes)}
    given = data.saved("outbreak.fa", texts)
    output = data.SCRATCH / "outbreak.afa"
    two_threads = process([*NEOALIGN, "msa", given, "-o", output, "--threads=2"])
    on_two = output.read_text()
    ours = process([*NEOALIGN, "msa", given, "-o", output, "--threads=1"])
    agree(output.read_text(), on_two)
    rows = ["".join(entry.split()[1:]) for entry in on_two.split(">")[1:]]
    agree([row.replace("-", "") for row in rows], list(texts.values()))

    reference = data.saved("root.fa", {"root": data.random_dna(LENGTH, seed=1)})
    some = data.saved("some.fa", dict(itertools.islice(texts.items(), _TIMED_FOR_THE_PEER)))
    command = ["mafft", "--6merpair", "--addfragments", some, reference]
    peer = process(command, "MAFFT --addfragments", runs=1)
    peer = peer._replace(seconds=peer.seconds * GENOMES / _TIMED_FOR_THE_PEER)
    remark = (
        f"{len(rows[0]):,} columns for a true {true_width(genomes):,}; "
        f"two threads {ours.seconds / two_threads.seconds:.2f}x; {ours.megabytes:.0f} MB"
    )
    yield Row("2,000 genomes of 30 kb, process", ours, peer, 15, remark)
