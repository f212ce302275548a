"""`build_tree`: from an alignment to distances, a tree, and the bootstrap (Felsenstein 1985)."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from neoalign.core.nucleotides import AlphabetName, is_dna
from neoalign.core.record import Record, SequenceLike, collection, each_record
from neoalign.msa.clustering import Dendrogram, joined
from neoalign.msa.result import MultipleAlignment
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError
from neoalign.support.options import choice, whole_number, yes_or_no
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all, thread_count
from neoalign.trees.bridges import fill_in
from neoalign.trees.distances import DNA, PROTEIN, UNCORRECTED, Model, comparisons_of, table_of
from neoalign.trees.doubts import warn_if_unlinked, warn_of_fragments
from neoalign.trees.evolution import shortened
from neoalign.trees.rates import gamma_shape
from neoalign.trees.rooting import LENGTH_DIGITS, check_root, rooted
from neoalign.trees.tree import Tree

TreeMethod = Literal["nj", "me", "upgma"]

MOST_LEAVES = 12_000
"""Their matrix of distances takes over a gigabyte."""
_MOST_REPLICATES = 100_000
_FEW_LEAVES = 2000
"""Up to this, each thread makes its own replicates. Past it they share one, to hold one matrix."""
_SAMPLED_ROWS = 500
"""Enough to tell DNA from protein."""


class _Recipe(NamedTuple):
    """How the bootstrap builds its trees, and compares them."""

    method: TreeMethod
    model: Model
    as_clades: bool
    """Whether a branch's two sides differ, as they do below a root that the method found."""


def check_options(method: str, bootstrap: int, root: str | None, ids: Sequence[str]) -> None:
    choice("method", method, get_args(TreeMethod))
    if whole_number("bootstrap", bootstrap, 0) > _MOST_REPLICATES:
        raise OptionError(f"bootstrap is {bootstrap}: give at most {_MOST_REPLICATES:,}")
    if not 2 <= len(ids) <= MOST_LEAVES:
        fix = "give more" if len(ids) < 2 else "take a sample of them"
        raise InputError(f"a tree takes 2 to {MOST_LEAVES:,} sequences: {fix}")
    check_root(root, ids)


def looks_aligned(records: list[Record]) -> bool:
    return len(set(map(len, records))) == 1 or any("-" in each.sequence for each in records)


def _alignment(
    records: list[Record], alphabet: AlphabetName, threads: int, progress: Progress | None
) -> MultipleAlignment:
    if looks_aligned(records):
        ids = tuple(each.id for each in records)
        return MultipleAlignment(ids, tuple(each.sequence for each in records))
    from neoalign.msa.family import align_multiple

    return align_multiple(records, alphabet=alphabet, threads=threads, progress=progress)


def _distances(table: Array, model: Model, threads: int, meter: Meter) -> Array:
    pairs = comparisons_of(table, model, threads, meter)
    fill_in(pairs, table, meter)
    return pairs.distances


def _distances_with_warnings(
    ids: tuple[str, ...], table: Array, model: Model, threads: int, meter: Meter
) -> Array:
    pairs = comparisons_of(table, model, threads, meter)
    warn_of_fragments(ids, pairs)
    groups = fill_in(pairs, table, meter)
    warn_if_unlinked(ids, pairs, groups)
    return pairs.distances


def _dendrogram(distances: Array, method: TreeMethod, meter: Meter) -> Dendrogram:
    if method == "me":
        start = joined(distances.copy(), "nj", meter)
        return shortened(start, distances, meter)
    return joined(distances, method, meter)


def _model(table: Array, correction: int, method: TreeMethod, threads: int, meter: Meter) -> Model:
    """Minimum evolution allows for varying rates, which it judges on a first tree."""
    even_rates = Model(correction)
    if method != "me" or correction == UNCORRECTED:
        return even_rates
    first_tree = joined(_distances(table, even_rates, threads, meter), "nj", meter)
    return Model(correction, gamma_shape(table, first_tree))


def _splits(merges: Array, as_clades: bool) -> list[int]:
    """For each node, the sequences on one side of the branch above it, as bits."""
    clades = [1 << leaf for leaf in range(len(merges) + 1)]
    for first, second in merges.tolist():
        clades.append(clades[first] | clades[second])
    if as_clades:
        return clades
    # With no root, a clade and all the rest are the same split. The lesser number stands for both.
    everything = clades[-1]
    return [min(clade, everything ^ clade) for clade in clades]


def _supports(
    table: Array, merges: Array, recipe: _Recipe, replicates: int, threads: int, meter: Meter
) -> list[float]:
    """For each node, the share of the replicates whose tree has the branch above it."""
    count, width = table.shape
    wanted = _splits(merges, recipe.as_clades)
    inner_nodes = range(count, len(wanted))
    threads_within = 1 if count <= _FEW_LEAVES else threads
    threads_between = threads if count <= _FEW_LEAVES else 1

    def supported_nodes(seed: int) -> list[int]:
        rng = random.Random(seed)
        # The rows are shuffled too, or ties would always fall one way and look well supported.
        order = rng.sample(range(count), count)
        columns = sorted(rng.choices(range(width), k=width))  # a fragment stays in one piece
        distances = _distances(table[order][:, columns], recipe.model, threads_within, meter)
        shuffled = _dendrogram(distances, recipe.method, meter).merges
        unshuffled = np.array([*order, *inner_nodes])[shuffled]
        splits = set(_splits(unshuffled, recipe.as_clades))
        return [node for node in inner_nodes if wanted[node] in splits]

    found = run_all(supported_nodes, range(replicates), threads_between)
    votes = Counter(itertools.chain.from_iterable(found))
    return [votes[node] / replicates for node in range(len(wanted))]


def tree_of(
    ids: tuple[str, ...],
    dendrogram: Dendrogram,
    has_root: bool,
    supports: list[float] | None = None,
) -> Tree:
    """The public form of a tree. A negative branch becomes 0."""
    children: list[tuple[int, ...]] = [()] * len(ids)
    children += map(tuple, dendrogram.merges.tolist())
    lengths = dendrogram.lengths.round(LENGTH_DIGITS).tolist()
    if not has_root and len(ids) > 2:
        # The last two branches are one. The later of their nodes becomes the top, of three.
        other, top = sorted(children.pop())
        lengths[other] += lengths[top]
        children[top] += (other,)
    root = len(children) - 1
    branches = [max(0.0, length) for length in lengths[:root]] + [0.0]
    shares: list[float | None] = [None] * len(children)
    if supports:
        shares[len(ids) : root] = supports[len(ids) : root]
    return Tree(ids, tuple(children), tuple(branches), tuple(shares))


def build_tree(
    alignment_or_sequences: MultipleAlignment | Iterable[SequenceLike],
    *,
    method: TreeMethod = "nj",
    root: str | None = None,
    bootstrap: int = 0,
    corrected: bool = True,
    alphabet: AlphabetName = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Tree:
    """A tree from distances, for up to 12,000 sequences.

    Sequences that have gaps or are all of one length are taken as aligned. Others are aligned
    first.

    Args:
        method: `"nj"` for neighbour joining; `"me"`, which is more accurate, to improve that tree
            by balanced minimum evolution, with rates that vary by site; or `"upgma"`, which
            assumes a molecular clock.
        root: `"midpoint"`, or the id of an outgroup. Without it, only UPGMA's tree has a root.
        bootstrap: how many trees to build from resampled columns, for each branch's support.
        corrected: allow for repeated changes, by Jukes and Cantor's formula or by Kimura's.

    >>> build_tree(["ACGTACGTAC", "ACGTACGTAA", "ACGTACGCCA"], corrected=False).lengths
    (0.1, 0.0, 0.2, 0.0)
    """
    threads = thread_count(threads)
    corrected = yes_or_no("corrected", corrected)
    if isinstance(alignment_or_sequences, MultipleAlignment):
        alignment = alignment_or_sequences
        check_options(method, bootstrap, root, alignment.ids)
    else:
        given = each_record(collection(alignment_or_sequences, "sequences"), "", "sequences")
        records = list(itertools.islice(given, MOST_LEAVES + 1))
        check_options(method, bootstrap, root, [each.id for each in records])
        alignment = _alignment(records, alphabet, threads, progress)
    dna = is_dna((row.replace("-", "") for row in alignment.rows[:_SAMPLED_ROWS]), alphabet)
    correction = DNA if dna else PROTEIN
    if not corrected:
        correction = UNCORRECTED
    table = table_of(alignment.rows, dna)
    # Each tree takes a step a row for its distances, and another for its merges.
    trees = 1 + bootstrap + (method == "me" and corrected)
    meter = Meter(progress, 2 * len(table) * trees)
    model = _model(table, correction, method, threads, meter)
    distances = _distances_with_warnings(alignment.ids, table, model, threads, meter)
    dendrogram = _dendrogram(distances, method, meter)
    del distances  # the replicates need the memory
    supports = None
    if bootstrap:
        recipe = _Recipe(method, model, as_clades=method == "upgma" and root is None)
        supports = _supports(table, dendrogram.merges, recipe, bootstrap, threads, meter)
    meter.finish()
    tree = tree_of(alignment.ids, dendrogram, method == "upgma", supports)
    return tree if root is None else rooted(tree, root)
