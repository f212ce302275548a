"""Balanced minimum evolution, against Pauplin's formula and a search of every regraft."""

import itertools
import math
import random

import numpy as np
import pytest

from benchmarks.trees import History, evolved, share_found
from neoalign import MultipleAlignment, build_tree
from neoalign.msa.clustering import joined
from neoalign.trees.evolution import shortened
from neoalign.trees.phylogeny import tree_of
from tests.msa.test_family import GLOBINS
from tests.trees.test_trees import additive, parsed, paths


def branches_of(dendrogram):
    *forks, last = dendrogram.merges.tolist()
    branches = [(node, child) for node, pair in enumerate(forks, len(forks) + 2) for child in pair]
    return {frozenset(branch) for branch in [*branches, last]}


def steps_from(start, branches):
    steps = {start: 0}
    waiting = [start]
    for node in waiting:
        for other in {end for branch in branches if node in branch for end in branch} - set(steps):
            steps[other] = steps[node] + 1
            waiting.append(other)
    return steps


def balanced_length(branches, distances):
    total = 0
    for i in range(len(distances)):
        steps = steps_from(i, branches)
        total += sum(2.0 ** (1 - steps[j]) * distances[i, j] for j in range(i))
    return total


def regrafts(branches, leaves):
    for branch in branches:
        for fork, subtree in itertools.permutations(branch):
            if fork < leaves:
                continue
            beside = {each for each in branches if fork in each} - {branch}
            closed = frozenset().union(*beside) - {fork}
            rest = branches - beside - {branch}
            moved = steps_from(subtree, rest)
            for target in rest:
                if target.isdisjoint(moved):
                    halves = {frozenset((fork, end)) for end in target}
                    yield rest - {target} | halves | {closed, branch}


def random_distances(seed, count):
    noise = np.random.default_rng(seed).random((count, count))
    return (noise + noise.T) * (1 - np.eye(count))


@pytest.mark.parametrize("count", range(4, 14))
def test_no_regraft_shortens_the_tree(count):
    distances = random_distances(count, count)
    start = joined(random_distances(0, count), "nj")
    found = shortened(start, distances)
    length = balanced_length(branches_of(found), distances)
    assert found.lengths.sum() == pytest.approx(length)
    assert length <= balanced_length(branches_of(start), distances) + 1e-9
    others = regrafts(branches_of(found), count)
    assert length <= min(balanced_length(other, distances) for other in others) + 1e-8


@pytest.mark.parametrize("count", [4, 9, 40])
def test_an_additive_tree_is_found_from_a_random_one(count):
    distances = additive(random.Random(count), count)
    found = shortened(joined(random_distances(0, count), "nj"), distances)
    names = tuple(f"s{k}" for k in range(count))
    tree = parsed(tree_of(names, found, False))
    assert paths(tree, names) == pytest.approx(distances, abs=1e-6)


def alignment_of(rows):
    return MultipleAlignment(tuple(rows), tuple(rows.values()))


@pytest.mark.parametrize("protein", [False, True])
def test_varying_rates_are_allowed_for(protein):
    history = History(leaves=100, protein=protein, branch=0.07)
    rows, truth = evolved(history, 1)
    plain, better = (build_tree(alignment_of(rows), method=each) for each in ("nj", "me"))
    assert share_found(better.newick, truth) > max(0.87, share_found(plain.newick, truth))
    true_length = history.branch * (2 * history.leaves - 2)
    assert abs(sum(better.lengths) - true_length) < abs(sum(plain.lengths) - true_length)


def test_even_rates_are_left_alone():
    alignment = alignment_of(evolved(History(leaves=30, shape=1000), 1)[0])
    plain = sum(build_tree(alignment).lengths)
    assert sum(build_tree(alignment, method="me").lengths) == pytest.approx(plain, rel=0.03)


@pytest.mark.parametrize("rows", [["A", "C"], ["ACGT"] * 3, ["ACGT"] * 9, list("ACGTACG")])
def test_rows_that_say_nothing(rows):
    tree = build_tree(rows, method="me", bootstrap=2, root="midpoint")
    assert len(parsed(tree).get_terminals()) == len(rows)
    assert all(0 <= length < math.inf for length in tree.lengths)


def test_the_bootstrap():
    tree = build_tree(GLOBINS, method="me", bootstrap=30, threads=2)
    assert tree == build_tree(GLOBINS, method="me", bootstrap=30, threads=1)
    rooted = parsed(build_tree(GLOBINS, method="me", bootstrap=30, root="LGB2_LUPLU"))
    assert rooted.common_ancestor("HBA_HUMAN", "HBA_HORSE").confidence == 100
