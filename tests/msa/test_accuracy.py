"""Floors under the accuracy of multiple alignment. Each lies a little below what is measured."""

import random
from collections import Counter
from math import comb
from statistics import mean

import pytest

from neoalign import align_multiple, read_alignment
from tests.peers import PFAM_SEEDS, needs
from tests.simulation import DNA, PROTEIN, Site, descendant, new_sites, text_of


def sum_of_pairs(family, method):
    """The share of the pairs of sites of one origin that the method puts in one column."""
    rows = align_multiple(map(text_of, family), method=method, threads=1).rows
    by_origin = Counter()
    by_origin_and_column = Counter()
    for sites, row in zip(family, rows, strict=True):
        columns = [column for column, residue in enumerate(row) if residue != "-"]
        origins = [site.origin for site in sites]
        by_origin.update(origins)
        by_origin_and_column.update(zip(origins, columns, strict=True))
    true_pairs = sum(comb(count, 2) for count in by_origin.values())
    found_pairs = sum(comb(count, 2) for count in by_origin_and_column.values())
    return found_pairs / true_pairs


def mean_score(families, method):
    return mean(sum_of_pairs(family, method) for family in families)


def branched(rng, alphabet, size, substitutions):
    """A family that grows as one of its members, chosen by chance, splits into two."""
    family = [new_sites(alphabet.random(rng, 100))]
    while len(family) < size:
        parent = family.pop(rng.randrange(len(family)))
        for _ in range(2):
            family.append(descendant(rng, alphabet, parent, substitutions, substitutions / 10))
    return family


def radiated(rng, alphabet, size, substitutions):
    """A family whose members all come straight from one ancestor."""
    ancestor = new_sites(alphabet.random(rng, 100))
    gaps = substitutions / 10
    return [descendant(rng, alphabet, ancestor, substitutions, gaps) for _ in range(size)]


@pytest.mark.parametrize(
    ("alphabet", "substitutions", "floors"),
    [
        pytest.param(PROTEIN, 0.15, {"accurate": 0.835, "fast": 0.81, "star": 0.67}, id="protein"),
        pytest.param(DNA, 0.11, {"accurate": 0.78, "fast": 0.66, "star": 0.47}, id="dna"),
    ],
)
def test_families_that_evolved_along_a_tree(alphabet, substitutions, floors):
    rng = random.Random(0)
    families = [branched(rng, alphabet, 16, substitutions) for _ in range(30)]
    for method, floor in floors.items():
        assert mean_score(families, method) >= floor, method


@pytest.mark.parametrize(
    ("alphabet", "substitutions", "floor"),
    [pytest.param(PROTEIN, 0.55, 0.685, id="protein"), pytest.param(DNA, 0.28, 0.825, id="dna")],
)
def test_families_with_no_close_pair(alphabet, substitutions, floor):
    """The first merges are as hard as any, so it falls to refinement to mend their mistakes."""
    rng = random.Random(0)
    families = [radiated(rng, alphabet, 12, substitutions) for _ in range(30)]
    assert mean_score(families, "accurate") >= floor


def curated(path):
    """The members of a reference alignment, whose columns stand for the sites' origins."""
    return [
        [Site(column, residue) for column, residue in enumerate(row) if residue != "-"]
        for row in read_alignment(path).rows
    ]


@needs(*PFAM_SEEDS.values())
@pytest.mark.parametrize(("method", "floor"), [("accurate", 0.82), ("fast", 0.745), ("star", 0.7)])
def test_samples_of_pfam_families(method, floor):
    rng = random.Random(0)
    samples = []
    for path in PFAM_SEEDS.values():
        members = curated(path)
        samples += [rng.sample(members, 12) for _ in range(15)]
    assert mean_score(samples, method) >= floor
