"""The seeded method for DNA, where a query may hit far more records than `max_hits` keeps.

Amplicons, 16S genes and strains are like that. A sample of a chunk's records shows which rows are
so *crowded*. For those, every record gets an upper bound of its score, for a small part of the cost
of aligning it. The records are then seeded and extended from the highest bound down, until none
that is left could be among the best. So the hits are those that aligning them all would give.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.pool import Pool
from neoalign.database.bounding import SECONDS_A_BASE_ALIGNED, SECONDS_A_HIT, Bounding
from neoalign.database.seeded import distinct_hits, row_batches
from neoalign.database.seeding import DnaSeeding
from neoalign.database.sifting import sifted
from neoalign.database.task import Cutoffs, Found, Standing, Task
from neoalign.support.arrays import Array
from neoalign.support.progress import Meter
from neoalign.support.threads import run_all, thread_count

_MOST_SAMPLED = 32
_LEAST_SAMPLED = 4
_SAMPLED_ONE_IN = 8
"""At most, for the sample is scanned twice."""
_LEAST_SURPLUS = 1.5
"""A crowded row is expected to hit so many times `max_hits` records, in the database so far."""
_SECONDS_A_BASE_SCANNED = 1e-8
"""A crowded row scans records for itself alone. Aligning its hits must cost more than that."""
_BASES_ALIGNED_AN_ANCHORED = 2
"""At 80% identity, about half of an alignment lies in the stretches of its anchors."""
_GUESS_MARGIN = 2
"""The first guess is a score that the sample expects of so many times `max_hits` records."""
_LEAST_BATCH = 32
"""So many records are aligned at a time, or more, to spread the cost of the calls."""


def may_be_crowded(task: Task, subjects: Pool, standing: Standing) -> bool:
    if not task.dna or task.max_hits is None:
        return False
    can_be_sampled = len(subjects) >= _LEAST_SAMPLED * _SAMPLED_ONE_IN
    return can_be_sampled and standing.records >= _LEAST_SURPLUS * task.max_hits


def _sample_of(subjects: Pool) -> Array:
    count = min(len(subjects) // _SAMPLED_ONE_IN, _MOST_SAMPLED)
    return (np.arange(count) * len(subjects) + len(subjects) // 2) // count


class _Place(NamedTuple):
    """The hit to beat."""

    score: float
    record: int
    """A hit in an earlier record beats it with the same score."""


class _Contest:
    """The records of a chunk, as they compete for the places among one query's best."""

    def __init__(self, crowds: "_Crowds", bounding: Bounding, rows: Array, earlier: Array) -> None:
        """`rows` are the query's crowded ones, as places among `crowds.rows`. `earlier` has the
        score with which earlier chunks hold each place, or 0."""
        self._crowds = crowds
        self._bounding = bounding
        self._index = crowds.seeding.index_of(rows)
        self._rows: list[int] = crowds.rows[rows].tolist()
        self._is_aligned = np.zeros(len(crowds.subjects), bool)
        self._earlier = earlier
        self._scores = earlier
        """Those of all places, falling."""
        self._found: list[Found] = []
        """The hits of this chunk that have places."""

    def _align(self, records: Array) -> None:
        crowds = self._crowds
        self._is_aligned[records] = True
        extended = crowds.seeding.found_in(self._index, np.sort(records))
        found = sifted(crowds.task, self._found + crowds.distinct(extended))
        scores = np.concatenate([self._earlier, [each.path.score for each in found]])
        places = np.argsort(-scores, kind="stable")[: len(self._earlier)]
        self._scores = scores[places]
        self._found = found[: np.count_nonzero(places >= len(self._earlier))]

    def _last_place(self) -> _Place:
        score = self._scores[-1]
        if self._found and self._found[-1].path.score == score:
            return _Place(score, self._found[-1].subject)
        return _Place(score, 0)

    def _align_all_that_reach(self, goal: float) -> None:
        """But for those that turn out to have no chance."""
        bounds = np.maximum.reduce([self._bounding.bounds(row, goal) for row in self._rows])
        waiting = np.flatnonzero((bounds >= goal) & ~self._is_aligned)
        waiting = waiting[np.argsort(-bounds[waiting], kind="stable")]
        while len(waiting):
            # Take those that would get places, if their bounds were their scores.
            highest = bounds[waiting[: len(self._scores)]]
            lowest = self._scores[::-1][: len(highest)]
            count = max(int(np.count_nonzero(highest > lowest)), _LEAST_BATCH)
            self._align(waiting[:count])
            waiting = waiting[count:]
            last = self._last_place()
            wins_a_tie = (bounds[waiting] == last.score) & (waiting < last.record)
            waiting = waiting[(bounds[waiting] > last.score) | wins_a_tie]

    def _guesses(self) -> Iterator[float]:
        """Falling scores that the last place may have: a higher goal has cheaper bounds."""
        sample = self._crowds.sample
        share_with_places = len(self._scores) / len(self._is_aligned)
        place = int(_GUESS_MARGIN * share_with_places * len(sample)) + 1
        if self._earlier.any() or place >= len(sample):
            return
        self._align(sample)
        scores = [each.path.score for each in self._found]
        while place < len(scores):
            yield scores[place]
            place *= 2

    def winners(self, cutoff: float) -> list[Found]:
        least = max(cutoff, np.nextafter(self._earlier[-1], np.inf))
        for guess in itertools.chain(self._guesses(), [least]):
            goal = max(guess, least, self._scores[-1])
            self._align_all_that_reach(goal)
            if goal == least or self._scores[-1] >= goal:
                break
        return self._found


class _Crowds:
    """Some rows against a chunk."""

    def __init__(
        self, task: Task, subjects: Pool, queries: Pool, rows: Array, cutoffs: Cutoffs, meter: Meter
    ) -> None:
        self.task = task
        self.subjects = subjects
        self.rows = rows
        self.sample = _sample_of(subjects)
        self.seeding = DnaSeeding(task, subjects, rows, cutoffs, meter)
        self._queries = queries
        self._cutoffs = cutoffs
        self._meter = meter
        self._units = task.planner.request.scheme.units(0)

    def distinct(self, extended: list[Found]) -> list[Found]:
        pools = self.subjects, self._queries
        return distinct_hits(self.task, *pools, extended, self._cutoffs, self._meter)

    def _which_are_crowded(self, anchors: Array, least_share: float) -> Array:
        """By their anchors in the sample. The scores so far, which can lag, have no say."""
        pairs = anchors["query"] * len(self.subjects) + anchors["record"]
        pairs, pair_numbers = np.unique(pairs, return_inverse=True)
        rows, records = np.divmod(pairs, len(self.subjects))
        anchored = np.bincount(pair_numbers, anchors["score"]) / self.seeding.best_pair
        shorter = np.minimum(self._queries.lengths[self.rows[rows]], self.subjects.lengths[records])
        aligned = np.minimum(_BASES_ALIGNED_AN_ANCHORED * anchored, shorter)

        seconds = SECONDS_A_HIT + aligned * SECONDS_A_BASE_ALIGNED
        aligning = np.bincount(rows, seconds, len(self.rows))
        scanning = self.subjects.lengths[self.sample].sum() * _SECONDS_A_BASE_SCANNED
        shares = np.bincount(rows, minlength=len(self.rows)) / len(self.sample)
        return (aligning > scanning) & (shares >= least_share)

    def found(self, standing: Standing, max_hits: int) -> list[Found]:
        seeding = self.seeding
        lengths = self._queries.lengths[self.rows]
        index = seeding.index_of(np.arange(len(self.rows)))
        least_share = _LEAST_SURPLUS * max_hits / standing.records
        is_crowded = self._which_are_crowded(seeding.anchors_in(index, self.sample), least_share)
        if not is_crowded.any():
            return self.distinct(seeding.found_by(index, int(lengths.sum())))

        found = self._best_of_crowded(np.flatnonzero(is_crowded), standing, max_hits)
        if not is_crowded.all():
            others = np.flatnonzero(~is_crowded)
            extended = seeding.found_by(seeding.index_of(others), int(lengths[others].sum()))
            found += self.distinct(extended)
        return found

    def _best_of_crowded(self, crowded: Array, standing: Standing, max_hits: int) -> list[Found]:
        bounding = Bounding(self._units, self.subjects, self._queries)
        query_numbers = self.rows[crowded] // self.task.rows_a_query
        by_query = np.split(crowded, np.flatnonzero(np.diff(query_numbers)) + 1)

        def best(rows: Array) -> list[Found]:
            row = self.rows[rows[0]]
            earlier = standing.best_scores.get(row // self.task.rows_a_query, np.zeros(max_hits))
            found = _Contest(self, bounding, rows, earlier).winners(self._cutoffs[row].min())
            self._meter.advance(self.subjects.letters * int(self._queries.lengths[row]) * len(rows))
            return found

        threads = thread_count(self.task.planner.request.threads)
        return list(itertools.chain.from_iterable(run_all(best, by_query, threads)))


def best_seeded(
    task: Task,
    subjects: Pool,
    queries: Pool,
    rows: Array,
    cutoffs: Cutoffs,
    meter: Meter,
    standing: Standing,
) -> list[Found]:
    """What `seeded` gives, less some that `max_hits` would drop."""
    found = []
    for batch in row_batches(queries, rows):
        if queries.lengths[batch].any() and task.max_hits:
            crowds = _Crowds(task, subjects, queries, batch, cutoffs, meter)
            found += crowds.found(standing, task.max_hits)
    return found
