"""`build_tree`: from an alignment to distances, a tree, and the bootstrap (Felsenstein 1985)."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable
from typing import Any, get_args

import numpy as np

from neoalign.core.nucleotides import AlphabetName, is_dna
from neoalign.core.record import Record, SequenceLike, collection, each_record
from neoalign.multiple.distances import (
    DNA,
    NOT_COMPARED,
    PROTEIN,
    UNCORRECTED,
    distances_of,
    table_of,
)
from neoalign.multiple.joining import TreeMethod, joined
from neoalign.multiple.result import MultipleAlignment
from neoalign.multiple.tree import Tree
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError, plain, warn
from neoalign.support.options import choice, whole_number, yes_or_no
from neoalign.support.progress import Meter, Progress
from neoalign.support.threads import run_all, thread_count

MOST_LEAVES, _MOST_REPLICATES, _SMALL = 12_000, 100_000, 2000


def check_options(method: str, bootstrap: int, leaves: int) -> None:
    choice("method", method, get_args(TreeMethod))
    if whole_number("bootstrap", bootstrap, 0) > _MOST_REPLICATES:
        raise OptionError(f"bootstrap is {bootstrap}: give at most {_MOST_REPLICATES:,}")
    if not 2 <= leaves <= MOST_LEAVES:
        fix = "give more" if leaves < 2 else "take a sample of them"
        raise InputError(f"a tree takes 2 to {MOST_LEAVES:,} sequences: {fix}")


def looks_aligned(records: list[Record]) -> bool:
    return len(set(map(len, records))) == 1 or any("-" in each.sequence for each in records)


def _alignment(records: list[Record], **options: Any) -> MultipleAlignment:
    if looks_aligned(records):
        ids, rows = zip(*((each.id, each.sequence) for each in records), strict=True)
        return MultipleAlignment(ids, rows)
    from neoalign.multiple.family import align_multiple

    return align_multiple(records, **options)


def _filled(distances: Array) -> Array:
    """Rows with nothing to compare are taken to be as far apart as any."""
    distances[distances == NOT_COMPARED] = distances.max()
    return distances


def _splits(merges: Array, rooted: bool) -> list[int]:
    """For each node, the sequences on one side of the branch above it, as bits."""
    sets = [1 << k for k in range(len(merges) + 1)]
    for first, second in merges.tolist():
        sets.append(sets[first] | sets[second])
    return sets if rooted else [min(each, sets[-1] ^ each) for each in sets]


def _supports(
    table: Array,
    merges: Array,
    method: TreeMethod,
    correction: int,
    replicates: int,
    threads: int,
    meter: Meter,
) -> list[float]:
    count, width = table.shape
    wanted = _splits(merges, method == "upgma")

    def replicate(seed: int) -> list[int]:
        """The rows are shuffled too, or ties would always fall one way and look well supported."""
        rng = random.Random(seed)
        order, columns = rng.sample(range(count), count), rng.choices(range(width), k=width)
        distances = distances_of(
            table[order][:, columns], correction, 1 if count <= _SMALL else threads, meter
        )
        found = joined(_filled(distances), method, meter)[0]
        splits = set(_splits(np.r_[order, count : 2 * count][found], method == "upgma"))
        return [node for node in range(count, len(wanted)) if wanted[node] in splits]

    seen = Counter(
        itertools.chain(*run_all(replicate, range(replicates), threads if count <= _SMALL else 1))
    )
    return [seen[node] / replicates for node in range(len(wanted))]


def tree_of(
    ids: tuple[str, ...],
    merges: Array,
    lengths: Array,
    rooted: bool,
    supports: list[float] | None = None,
) -> Tree:
    """From what `joined` gives. A negative branch becomes 0."""
    children: list[tuple[int, ...]] = [()] * len(ids) + list(map(tuple, merges.tolist()))
    if not rooted and len(ids) > 2:  # the last two branches are one
        other, last = sorted(children.pop())
        lengths[other] += lengths[last]
        children[last] += (other,)
    inner = range(len(ids), len(children) - 1)
    shares = tuple(supports[k] if supports and k in inner else None for k in range(len(children)))
    branches = [max(0.0, each) for each in lengths[: len(children) - 1].tolist()]
    return Tree(ids, tuple(children), (*branches, 0.0), shares)


def build_tree(
    alignment_or_sequences: MultipleAlignment | Iterable[SequenceLike],
    *,
    method: TreeMethod = "nj",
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
        method: `"nj"` for neighbour joining, or `"upgma"`, which assumes a molecular clock.
        bootstrap: how many trees to build from resampled columns, for each branch's support.
        corrected: allow for repeated changes, by Jukes and Cantor's formula or by Kimura's.

    >>> build_tree(["ACGTACGTAC", "ACGTACGTAA", "ACGTACGCCA"], corrected=False).lengths
    (0.1, 0.0, 0.2, 0.0)
    """
    threads, corrected = thread_count(threads), yes_or_no("corrected", corrected)
    if isinstance(alignment := alignment_or_sequences, MultipleAlignment):
        check_options(method, bootstrap, len(alignment.ids))
    else:
        given = each_record(collection(alignment, "sequences"), "", "sequences")
        records = list(itertools.islice(given, MOST_LEAVES + 1))
        check_options(method, bootstrap, len(records))
        alignment = _alignment(records, alphabet=alphabet, threads=threads, progress=progress)
    ids, dna = (
        alignment.ids,
        is_dna((row.replace("-", "") for row in alignment.rows[:500]), alphabet),
    )
    table, meter = table_of(alignment.rows, dna), Meter(progress, 2 * len(ids) * (1 + bootstrap))
    correction = UNCORRECTED if not corrected else DNA if dna else PROTEIN
    distances = distances_of(table, correction, threads, meter)
    if distances.min() == NOT_COMPARED:
        first, second = (plain(ids[k]) for k in divmod(distances.argmin(), len(ids)))
        warn(f"{first} and {second} share no column: such pairs get the greatest distance found")
    merges, lengths = joined(_filled(distances), method, meter)
    del distances
    supports = (
        _supports(table, merges, method, correction, bootstrap, threads, meter)
        if bootstrap
        else None
    )
    meter.finish()
    return tree_of(ids, merges, lengths.round(12), method == "upgma", supports)
