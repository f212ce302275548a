"""Running jobs on a caller's executor, in order and with a bounded number in flight."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

from neoalign.core.errors import OptionError

Executor: TypeAlias = Any
"""A `concurrent.futures.Executor`, or a Dask `Client`."""

Result = TypeVar("Result")


def checked_executor(executor: Executor | None) -> Executor | None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise OptionError(f"executor is {executor!r}: give a Dask Client or a futures Executor")
    return executor


def _window(executor: Executor) -> int:
    """Two jobs a worker, so that none waits. A cluster can grow while it runs."""
    if hasattr(executor, "nthreads"):
        return 2 * max(1, sum(executor.nthreads().values()))
    return 2 * (getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def ordered_results(
    executor: Executor | None, work: Callable[..., Result], jobs: Iterable[tuple[Any, ...]]
) -> Iterator[Result]:
    """`work(*job)` for each job, here if there is no executor.

    A job travels inside its task, so a Dask scheduler can hand it on when a worker dies.
    """
    if executor is None:
        for job in jobs:
            yield work(*job)
        return
    options = {"pure": False} if hasattr(executor, "nthreads") else {}
    pending: deque[Any] = deque()
    try:
        for job in jobs:
            pending.append(executor.submit(_Call(work, job).run, **options))
            if len(pending) >= _window(executor):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


class _Call:
    """Keeps Dask from searching a job's lists for tasks and keys."""

    def __init__(self, work: Callable[..., Any], job: tuple[Any, ...]) -> None:
        self._work, self._job = work, job

    def run(self) -> Any:
        return self._work(*self._job)
