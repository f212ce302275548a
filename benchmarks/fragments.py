"""Multiple alignment of families in which half of the members are fragments.

A real gene or protein evolves along a random tree, so that the true alignment is known.
"""

import itertools
import random
from collections import Counter
from collections.abc import Iterator
from math import comb
from typing import NamedTuple

from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, process

SIZES = (60, 400)
_SUBSTITUTIONS = {"DNA": 0.025, "protein": 0.04}
"""For each site, on each branch. Two members end up about 70% the same, or 55% for protein."""
_GAPS_A_SUBSTITUTION = 0.1
_MEAN_GAP_LENGTH = 3
_GENE = slice(5900, 7400)
"""In the human mitochondrion: COX1."""
_PROTEIN_LENGTHS = range(450, 550)
_TARGETS = {60: 1, 400: 3}


class Site(NamedTuple):
    origin: int
    """Sites of one origin are a column of the true alignment."""
    residue: str


def _ancestor(kind: str) -> str:
    if kind == "DNA":
        return data.texts("MT-human.fa")[0][_GENE]
    return next(text for text in data.texts("QUERY.fasta") if len(text) in _PROTEIN_LENGTHS)


def _child(
    parent: list[Site], rate: float, residues: str, origins: Iterator[int], rng: random.Random
) -> list[Site]:
    """New residues are drawn from `residues`, which keeps the composition."""
    child = [
        site._replace(residue=rng.choice(residues)) if rng.random() < rate else site
        for site in parent
    ]
    gaps = sum(rng.random() < rate * _GAPS_A_SUBSTITUTION for _ in parent)
    for _ in range(gaps):
        place = rng.randrange(len(child))
        length = 1 + int(rng.expovariate(1 / (_MEAN_GAP_LENGTH - 0.5)))
        if rng.random() < 0.5:
            del child[place : place + length]
        else:
            child[place:place] = [Site(next(origins), rng.choice(residues)) for _ in range(length)]
    return child


def family_of(ancestor: str, size: int, rate: float, seed: int) -> list[list[Site]]:
    """Every other member is cut to a random quarter."""
    rng = random.Random(seed)
    origins = itertools.count()
    family = [[Site(next(origins), residue) for residue in ancestor]]
    while len(family) < size:
        parent = family.pop(rng.randrange(len(family)))
        family += [_child(parent, rate, ancestor, origins, rng) for _ in range(2)]
    rng.shuffle(family)
    for number in range(0, size, 2):
        length = len(family[number]) // 4
        start = rng.randrange(len(family[number]) - length + 1)
        family[number] = family[number][start : start + length]
    return family


def sum_of_pairs(family: list[list[Site]], fasta: str) -> float:
    """The share of the true pairs of letters that an alignment has, whose rows are in order."""
    rows = ["".join(entry.splitlines()[1:]) for entry in fasta.split(">")[1:]]
    by_origin = Counter[int]()
    by_origin_and_column = Counter[tuple[int, int]]()
    for sites, row in zip(family, rows, strict=True):
        origins = [site.origin for site in sites]
        columns = [column for column, letter in enumerate(row) if letter != "-"]
        by_origin.update(origins)
        by_origin_and_column.update(zip(origins, columns, strict=True))
    true_pairs = sum(comb(count, 2) for count in by_origin.values())
    return sum(comb(count, 2) for count in by_origin_and_column.values()) / true_pairs


def w38() -> Iterator[Row]:
    for (kind, rate), size in itertools.product(_SUBSTITUTIONS.items(), SIZES):
        family = family_of(_ancestor(kind), size, rate, seed=size)
        texts = ["".join(site.residue for site in sites) for sites in family]
        path = data.saved("fragments.fa", {f"s{k}": text for k, text in enumerate(texts)})
        ours = process([*NEOALIGN, "msa", path, "--threads=1"])
        peer = process(["mafft", "--retree", "2", path], "MAFFT FFT-NS-2", runs=1)
        our_score = sum_of_pairs(family, ours.result)
        its_score = sum_of_pairs(family, peer.result)
        remark = f"score {our_score:.4f} against {its_score:.4f}"
        what = f"{size} {kind} sequences, half of them fragments, process"
        yield Row(what, ours, peer, _TARGETS[size], remark)
