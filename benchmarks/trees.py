"""Trees from sequences that were evolved along a known one, with rates that vary by site."""

import re
from collections.abc import Iterator
from statistics import mean
from typing import NamedTuple

import numpy as np

import neoalign
from benchmarks import data
from benchmarks.timing import NEOALIGN, Row, Timed, process

Split = frozenset[str]
_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
_SEEDS = (1, 2, 3)


class History(NamedTuple):
    leaves: int = 300
    sites: int = 1000
    branch: float = 0.05
    """The mean length, in substitutions a site. Lengths are exponential."""
    shape: float = 0.5
    """Of the gamma distribution of the sites' rates."""
    ladder: float = 0.0
    """The chance that the newest lineage is the next to split, and not a random one."""
    transitions: float = 2.0
    """How many times as fast as a transversion."""
    protein: bool = False
    fragments: float = 0.0
    """The share of the rows that are cut to a random quarter."""


def _exchanges(history: History) -> tuple[str, np.ndarray]:
    """The letters, and the chances of what a letter becomes when it changes."""
    if history.protein:
        letters = _AMINO_ACIDS
        scores = [[neoalign.score(a, b, data.PROTEIN) for b in letters] for a in letters]
        odds = 2 ** (np.array(scores) / 2)
    else:
        letters = "ACGT"
        odds = np.ones((4, 4)) + (history.transitions - 1) * np.roll(np.eye(4), 2, axis=1)
    np.fill_diagonal(odds, 0)
    return letters, odds / odds.sum(axis=1, keepdims=True)


def evolved(history: History, seed: int) -> tuple[dict[str, str], set[Split]]:
    """The leaves' rows, and the true splits."""
    rng = np.random.default_rng(seed)
    letters, chances = _exchanges(history)
    thresholds = chances.cumsum(axis=1)[:, :-1]
    rates = rng.gamma(history.shape, 1 / history.shape, history.sites)

    def descendant(codes: np.ndarray) -> np.ndarray:
        codes = codes.copy()
        changes = rng.poisson(rates * rng.exponential(history.branch))
        for done in range(changes.max()):
            sites = np.flatnonzero(changes > done)
            codes[sites] = (rng.random((len(sites), 1)) > thresholds[codes[sites]]).sum(axis=1)
        return codes

    lineages = [("", rng.integers(len(letters), size=history.sites))]
    while len(lineages) < history.leaves:
        chosen = -1 if rng.random() < history.ladder else rng.integers(len(lineages))
        ancestry, codes = lineages.pop(chosen)
        lineages += [(ancestry + side, descendant(codes)) for side in "LR"]
    rows: dict[str, str] = {}
    clades: dict[str, set[str]] = {}
    for number, k in enumerate(rng.permutation(history.leaves)):
        ancestry, codes = lineages[k]
        row = "".join(letters[code] for code in codes)
        if rng.random() < history.fragments:
            kept = history.sites // 4
            start = rng.integers(history.sites - kept + 1)
            row = ("-" * start + row[start : start + kept]).ljust(history.sites, "-")
        rows[f"s{number}"] = row
        for depth in range(len(ancestry)):
            clades.setdefault(ancestry[:depth], set()).add(f"s{number}")
    return rows, _splits(list(clades.values()))


def _splits(clades: list[set[str]]) -> set[Split]:
    """Each as the side without the first name. Those of one leaf are in every tree."""
    names = max(clades, key=len)
    first = min(names)
    sides = {frozenset(names - clade if first in clade else clade) for clade in clades}
    return {side for side in sides if 1 < len(side) < len(names) - 1}


def share_found(newick: str, truth: set[Split]) -> float:
    open_clades: list[set[str]] = [set()]
    clades = []
    for token in re.findall(r"[()]|s\d+", newick):
        if token == "(":
            open_clades.append(set())
        elif token == ")":
            clades.append(open_clades.pop())
            open_clades[-1] |= clades[-1]
        else:
            open_clades[-1].add(token)
    return len(_splits(clades) & truth) / len(truth)


def _race(what: str, history: History) -> Row:
    ours, theirs = [], []
    for seed in _SEEDS:
        rows, truth = evolved(history, seed)
        path = data.saved("evolved.fa", rows)
        own = process([*NEOALIGN, "tree", path, "--method=me", "--threads=1"])
        alphabet = [] if history.protein else ["-nt"]
        peer = process(["fasttree", *alphabet, "-noml", "-nosupport", "-quiet", path], runs=1)
        ours.append(own._replace(result=share_found(own.result, truth)))
        theirs.append(peer._replace(result=share_found(peer.result, truth)))
    own, peer = _mean(ours), _mean(theirs, "FastTree -noml")
    return Row(what, own, peer, 3, f"true splits {own.result:.3f} against {peer.result:.3f}")


def _mean(runs: list[Timed], name: str = "") -> Timed:
    return Timed(mean(run.seconds for run in runs), mean(run.result for run in runs), name)


def w40() -> Iterator[Row]:
    yield _race("minimum evolution, 300 rows of 1,000 bases, process", History())
    yield _race("the same, three times as far apart", History(branch=0.15))
    yield _race("the same, half of them fragments", History(fragments=0.5))
    yield _race("300 proteins of 300 residues", History(sites=300, branch=0.1, protein=True))
