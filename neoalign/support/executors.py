"""Running jobs on a caller's executor, in order and with a bounded number in flight."""

import contextlib
import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Protocol, TypeVar

from neoalign.support.errors import NeoalignError, OptionError, collected_warnings, plain, warn
from neoalign.support.sharing import Binder, carried, in_a_file
from neoalign.support.version import __version__

Result = TypeVar("Result")

_JOBS_A_WORKER = 2
"""One to run and one to follow it, so that no worker waits."""
_LONGEST_REASON = 120


class _Future(Protocol):
    def result(self) -> Any: ...
    def cancel(self) -> object: ...


class Executor(Protocol):
    """A `concurrent.futures.Executor`, or a Dask `Client`."""

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> _Future: ...


def checked_executor(executor: Executor | None) -> Executor | None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise OptionError(f"executor is {executor!r}: give a Dask Client or a futures Executor")
    return executor


def _is_dask(executor: Executor) -> bool:
    return hasattr(executor, "nthreads")


def _most_in_flight(executor: Any) -> int:
    """Asked again for each job, for a cluster can grow while it runs."""
    if _is_dask(executor):
        workers = sum(executor.nthreads().values())
    else:
        workers = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    return _JOBS_A_WORKER * max(1, workers)


def _submit(executor: Executor, job: Callable[[], Any]) -> _Future:
    if not _is_dask(executor):
        return executor.submit(run_job, __version__, job)
    # As bytes, so that Dask does not search it for keys, nor another release open it.
    pickled = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)
    return executor.submit(run_job, __version__, pickled, pure=False)


def run_job(release: str, job: bytes | Callable[[], Result]) -> tuple[Result, list[str]]:
    """On a worker: the job's result, and its warnings. Every release has this, just so."""
    if release != __version__:
        raise NeoalignError(
            f"a worker has neoalign {__version__}, and the client {release}: "
            "install the same release on every machine"
        )
    with collected_warnings() as messages:
        work = pickle.loads(job) if isinstance(job, bytes) else job
        return work(), messages


def _sharing(executor: Executor, shared: object) -> contextlib.AbstractContextManager[Binder]:
    """The way in which `shared` best reaches this executor's workers."""
    if shared is None:
        return contextlib.nullcontext(lambda job: job)
    if _is_dask(executor):
        from neoalign.support.dask_sharing import on_every_worker

        return on_every_worker(executor, shared)
    from concurrent import futures  # it brings `logging`, which would slow every command's start

    if isinstance(executor, futures.ThreadPoolExecutor):  # this spares importing multiprocessing
        return contextlib.nullcontext(carried(shared))
    if isinstance(executor, futures.ProcessPoolExecutor):
        return in_a_file(shared)
    return contextlib.nullcontext(carried(shared))


def ordered_results(
    executor: Executor | None, jobs: Iterable[Callable[..., Result]], shared: object = None
) -> Generator[Result, None, None]:
    """The result of each job, here if there is no executor.

    A job travels inside its task, so a Dask scheduler can hand it on when a worker dies.
    With `shared`, each is called as `job(shared)`, and `shared` goes to each worker once.
    """
    if executor is None:
        for job in jobs:
            yield job() if shared is None else job(shared)
        return
    with contextlib.ExitStack() as stack:
        with _explained(_is_dask(executor)):
            bound = stack.enter_context(_sharing(executor, shared))
        yield from _results(executor, map(bound, jobs))


def _results(executor: Executor, jobs: Iterable[Callable[[], Result]]) -> Iterator[Result]:
    dask = _is_dask(executor)
    pending: deque[_Future] = deque()
    try:
        for job in jobs:
            with _explained(dask):
                pending.append(_submit(executor, job))
                full = len(pending) >= _most_in_flight(executor)
            if full:
                yield _result(pending.popleft(), dask)
        while pending:
            yield _result(pending.popleft(), dask)
    finally:
        for future in pending:
            with contextlib.suppress(Exception):  # the scheduler may be gone
                future.cancel()


def _result(future: _Future, dask: bool) -> Any:
    with _explained(dask):
        result, messages = future.result()
    for message in messages:
        warn(message)
    return result


@contextlib.contextmanager
def _explained(dask: bool) -> Iterator[None]:
    """Turn the failures of a Dask cluster into one error that says what to check."""
    try:
        yield
    except (NeoalignError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Dask cancels with asyncio's error, which is no Exception
        if not dask:
            raise
        reason = plain(str(error)[:_LONGEST_REASON])
        raise NeoalignError(
            f"the cluster failed ({type(error).__name__}: {reason}): check that "
            f"its scheduler is up, and that all its machines have neoalign {__version__}"
        ) from error
