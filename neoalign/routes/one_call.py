"""Routes that go from letters to CIGAR in one compiled call, for one pair or a whole batch.

On a short or an easy pair, a step through Python would cost more than all the rest. So a first call
is *brief*: it has little scratch, and nothing watches it. If a kernel finds that it needs more time
or scratch, it is called again with the whole budget, and watched from another thread.
"""

import abc
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.compiler.bound import bound
from neoalign.compiler.kernels import compiled
from neoalign.core.alignment import Path
from neoalign.routes.pair_kernels import (
    CIGAR_SEPARATOR,
    GIVES_WAY,
    NEEDS_MORE,
    SOLVED,
    BatchRow,
    Call,
    Job,
    Outcome,
    cigar_bytes,
)
from neoalign.routes.route import PATH_NUMBERS, Batch, Fallback, Pair, Route, Solutions
from neoalign.simd.scratch import KEPT_BYTES, SLACK, scratch_of
from neoalign.support.arrays import Array, new_tuple
from neoalign.support.threads import watched

_BRIEF_BYTES = 12 << 20
"""For a brief call's tables: well within `KEPT_BYTES`, so that the next call has the same pages."""
_SMALL_BUDGET_SHARE = 4
"""Small scratch is kept after the call, so it takes only one part in so many of the budget.

The rest is for the route that follows.
"""
_MOST_UNWATCHED_CELLS = 1 << 28
"""A table this small is done before a watcher would have anything to report."""

_NO_PULSE = np.empty(0, np.int64)
_NO_ROWS = BatchRow.table(0)


class _BriefCall(NamedTuple):
    job: Job
    """In the form of `bound`."""
    scratch_bytes: int
    """For any one of its pairs, CIGAR and all."""


def _text_of(scratch: Array, size: int) -> str:
    """The CIGARs that a kernel has left at the start of its scratch."""
    return scratch[:size].tobytes().decode()


def _path_of(outcome: Outcome, scratch: Array) -> Path:
    _, score, start1, end1, start2, end2, cigar_size = outcome
    return new_tuple(Path, (score, start1, end1, start2, end2, _text_of(scratch, cigar_size)))


class OneCall(Route):
    """A subclass's `prepare` calls `bind`."""

    def bind(self, kernel: Callable[..., Outcome], scores: object, paths: object) -> None:
        """The kernel from `for_each_pair`, and its `setup` for scores alone and for paths."""
        self._kernel = compiled(kernel)
        self._setups = {False: scores, True: paths}
        """By whether the call is traced."""
        self._budget = self.request.budget
        if self._budget <= KEPT_BYTES:
            self._budget //= _SMALL_BUDGET_SHARE

    @abc.abstractmethod
    def scratch_bytes(self, n: int, m: int, for_tables: int) -> int:
        """What the kernel needs, if its tables may take up to `for_tables`."""

    def score(self, pair: Pair, fallback: Fallback) -> int | None:
        return self.scorer(len(pair.text1), len(pair.text2), fallback)(pair)

    def path(self, pair: Pair, fallback: Fallback) -> Path | None:
        return self.tracer(len(pair.text1), len(pair.text2), fallback)(pair)

    def scorer(self, n: int, m: int, fallback: Fallback) -> Callable[[Pair], int | None]:
        kernel = self._kernel
        job, needed = self._brief_call(n, m, False, fallback, _NO_ROWS)

        def scorer(pair: Pair) -> int | None:
            text1, text2 = pair.text1, pair.text2
            status = GIVES_WAY
            if text1.isascii() and text2.isascii():
                outcome = new_tuple(Outcome, kernel(text1, text2, job, scratch_of(needed)))
                status = outcome.status
                if status == SOLVED:
                    return outcome.score
            path = self.fall_back(pair, status, False, fallback)
            return None if path is None else int(path.score)

        return scorer

    def tracer(self, n: int, m: int, fallback: Fallback) -> Callable[[Pair], Path | None]:
        kernel = self._kernel
        job, needed = self._brief_call(n, m, True, fallback, _NO_ROWS)

        def tracer(pair: Pair) -> Path | None:
            text1, text2 = pair.text1, pair.text2
            status = GIVES_WAY
            if text1.isascii() and text2.isascii():
                scratch = scratch_of(needed)
                outcome = new_tuple(Outcome, kernel(text1, text2, job, scratch))
                status = outcome.status
                if status == SOLVED:
                    return _path_of(outcome, scratch)
            return self.fall_back(pair, status, True, fallback)

        return tracer

    def fall_back(self, pair: Pair, status: int, traced: bool, fallback: Fallback) -> Path | None:
        """What follows if a brief call has not solved a pair."""
        if status != NEEDS_MORE:
            return None
        texts = pair.text1, pair.text2
        return self.solve_watched(pair, texts, self._setups[traced], traced, fallback)

    def solve_watched(
        self,
        pair: Pair,
        texts: tuple[object, object],
        setup: object,
        traced: bool,
        fallback: Fallback,
    ) -> Path | None:
        """A call with the whole budget, watched. The path is empty unless `traced`."""
        n, m = len(pair.text1), len(pair.text2)
        limit = self.scratch_bytes(n, m, self._budget) + SLACK
        # Not the thread's own scratch: a kernel that is asked to stop takes a moment to do so.
        scratch = np.empty(cigar_bytes(n + m, 1) + limit, np.uint8)

        def work(pulse: Array) -> Outcome:
            job = Job(_NO_ROWS, setup, Call(traced, fallback, pulse, limit))
            return Outcome._make(self._kernel(*texts, bound(job), scratch))

        if n * m > _MOST_UNWATCHED_CELLS:
            outcome = watched(work, pair.meter.part(n * m))
        else:
            outcome = work(pulse=np.zeros(2, np.int64))
        return _path_of(outcome, scratch) if outcome.status == SOLVED else None

    def solve_batch(self, batch: Batch, traced: bool, fallback: Fallback) -> Solutions:
        """Unless `traced`, only the scores are filled in."""
        rows = _rows_of(batch)
        found = self._solve_rows(batch, rows, traced, fallback)
        cells = rows["length1"] * rows["length2"]
        batch.meter.advance(int(cells[found.solved].sum()))

        # What a speculative route gives way on is for the next route. A sure one must finish.
        statuses = rows["status"]
        unfinished = statuses == NEEDS_MORE if self.speculative else statuses != SOLVED
        for k in np.flatnonzero(unfinished).tolist():
            if path := self.fall_back(batch.pair(k), int(statuses[k]), traced, fallback):
                found.set_path(k, path)
        return found

    def _solve_rows(self, batch: Batch, rows: Array, traced: bool, fallback: Fallback) -> Solutions:
        """One brief call on all the pairs of a batch. It fills in the outcomes of `rows`."""
        lengths1, lengths2 = rows["length1"], rows["length2"]
        longest1, longest2 = int(lengths1.max()), int(lengths2.max())
        job, needed = self._brief_call(longest1, longest2, traced, fallback, rows)
        traced_letters = int(lengths1.sum() + lengths2.sum()) if traced else 0
        scratch = scratch_of(cigar_bytes(traced_letters, len(rows)) + needed)
        self._kernel(batch.pool1.text, batch.pool2.text, job, scratch)

        found = Solutions.blank(len(rows))
        found.solved[:] = rows["status"] == SOLVED
        for column, field in enumerate(PATH_NUMBERS):
            found.numbers[:, column] = rows[field]
        if traced:
            size = int(rows["cigar_size"].sum()) + len(rows) - 1
            found.cigars[:] = _text_of(scratch, size).split(CIGAR_SEPARATOR)
        return found

    def _brief_call(
        self, n: int, m: int, traced: bool, fallback: Fallback, rows: Array
    ) -> _BriefCall:
        """For pairs of up to these lengths."""
        limit = self.scratch_bytes(n, m, min(self._budget, _BRIEF_BYTES)) + SLACK
        job = Job(rows, self._setups[traced], Call(traced, fallback, _NO_PULSE, limit))
        return _BriefCall(bound(job), cigar_bytes(n + m, 1) + limit)


def _rows_of(batch: Batch) -> Array:
    """A `BatchRow` for each pair, with no outcome yet."""
    rows = BatchRow.table(len(batch.rows))
    rows["offset1"] = batch.pool1.starts[batch.rows]
    rows["length1"] = batch.pool1.lengths[batch.rows]
    rows["offset2"] = batch.pool2.starts[batch.columns]
    rows["length2"] = batch.pool2.lengths[batch.columns]
    return rows
