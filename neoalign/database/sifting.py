"""Which of a chunk's paths are worth keeping: their E-values, the filters, and `max_hits`."""

import heapq
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.alignment import Path
from neoalign.core.cigar import counts_of, paired_blocks
from neoalign.core.composition import PROTEIN
from neoalign.core.pool import Pool
from neoalign.core.translation import FRAMES
from neoalign.database.evalues import CLASSES, log_rates
from neoalign.database.task import Found, Task
from neoalign.support.arrays import Array

WHOLE_UP_TO, _MARGIN = 5000, 100
"""The composition of a longer sequence, or of a reading frame, is taken about the hit."""
Item = TypeVar("Item")


def size_classes(lengths: Array) -> Array:
    return np.minimum(np.frexp(lengths)[1], CLASSES - 1)


def rated(task: Task, subjects: Pool, queries: Pool, found: list[Found]) -> list[Found]:
    """With their `log_rate`."""
    if task.dna or not found:
        return found
    scheme, amino_acids = (
        task.planner.request.scheme,
        list(subjects.alphabet.recode("".join(PROTEIN))),
    )
    kinds = np.full(len(subjects.alphabet.letters), 20)
    kinds[amino_acids] = range(20)
    values, places = np.unique(
        scheme.pair_scores[np.ix_(amino_acids, amino_acids)], return_inverse=True
    )
    columns = np.array([(each.subject, each.row, *each.path[1:5]) for each in found]).T
    table = [subjects.lengths[columns[0]], queries.lengths[columns[1]]]
    translated = task.genetic_code is not None, task.rows_a_query > 1
    for side, pool in enumerate((subjects, queries)):
        margin = np.where(translated[side] | (table[side] > WHOLE_UP_TO), _MARGIN, WHOLE_UP_TO)
        span = columns[2 + 2 * side] - margin, columns[3 + 2 * side] + margin
        table += [pool.starts[columns[side]] + end.clip(0, table[side]) for end in span]
    rates = np.array([each.path.score for each in found], float)
    letters = kinds, places.reshape(20, 20), values[: len(values) * task.composition]
    runner(len(found) * 4e-4)(log_rates)(
        task.statistics,
        subjects.codes,
        queries.codes,
        np.column_stack(table),
        rates,
        letters,
        np.empty(42 + len(values)),
    )
    return [each._replace(log_rate=rate) for each, rate in zip(found, rates.tolist(), strict=True)]


def passes_filters(task: Task, found: Found) -> bool:
    path = found.path
    if path.end2 - path.start2 < task.least_spans[found.row]:
        return False
    counts = counts_of(path.cigar) if task.min_identity else None
    return counts is None or counts.matches >= task.min_identity * sum(counts[:4]) - 1e-9


def contenders(ranked: Iterable[tuple[float, Item]], most: int | None) -> Iterator[Item]:
    """Of a query's hits by rank, each with its `log_rate`, those that could be among its `most`.

    The database's size is not known yet. But a hit is out if that many rank above it with E-values
    that are no worse.
    """
    lowest: list[float] = []
    for rate, item in ranked:
        if most is None or len(lowest) < most:
            heapq.heappush(lowest, -rate)
        elif rate < -lowest[0]:
            heapq.heapreplace(lowest, -rate)
        else:
            continue
        yield item


def sifted(task: Task, found: list[Found]) -> list[Found]:
    """Those that pass the filters, `max_hsps` and `max_hits`, by query and by rank."""
    kept, frames = list[Found](), 1 if task.genetic_code is None else len(FRAMES)
    found = sorted(found, key=lambda each: (each.row // task.rows_a_query, each.rank()))
    for _, group in itertools.groupby(found, lambda each: each.row // task.rows_a_query):
        good, seen = [], Counter[int]()
        for each in group:
            if passes_filters(task, each):
                seen[each.subject // frames] += 1
                if not task.max_hsps or seen[each.subject // frames] <= task.max_hsps:
                    good.append((each.log_rate, each))
        kept += contenders(good, task.max_hits)
    return kept


class Pairs:
    """The pairs of letters that some paths have taken."""

    def __init__(self) -> None:
        self._by_diagonal: dict[int, list[tuple[int, int]]] = {}

    def claim(self, path: Path) -> bool:
        """Take this path's too, unless one of them is taken."""
        blocks = list(paired_blocks(path.cigar, path.start1, path.start2))
        for diagonal, start, end in blocks:
            if any(start < e and s < end for s, e in self._by_diagonal.get(diagonal, ())):
                return False
        for diagonal, start, end in blocks:
            self._by_diagonal.setdefault(diagonal, []).append((start, end))
        return True


def rectangles_meet(first: Path, second: Path) -> bool:
    return (
        first[1] < second[2]
        and second[1] < first[2]
        and first[3] < second[4]
        and second[3] < first[4]
    )
