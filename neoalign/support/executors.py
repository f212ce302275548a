"""Running jobs on a caller's executor, in order and with a bounded number in flight."""

import contextlib
import os
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Protocol, TypeVar

from neoalign.support.errors import NeoalignError, OptionError, collected_warnings, plain, warn
from neoalign.support.version import __version__

Result = TypeVar("Result")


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


def _window(executor: Executor) -> int:
    """Two jobs a worker, so that none waits. A cluster can grow while it runs."""
    if hasattr(executor, "nthreads"):
        return 2 * max(1, sum(executor.nthreads().values()))
    return 2 * (getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def run_job(release: str, job: bytes | Callable[[], Result]) -> tuple[Result, list[str]]:
    """On a worker: the job's result, and its warnings. Every release has this, just so."""
    if release != __version__:
        raise NeoalignError(
            f"a worker has neoalign {__version__}, and the client {release}: "
            "install the same release on every machine"
        )
    with collected_warnings() as messages:
        return (pickle.loads(job) if isinstance(job, bytes) else job)(), messages


def ordered_results(
    executor: Executor | None, jobs: Iterable[Callable[[], Result]]
) -> Generator[Result, None, None]:
    """The result of each job, here if there is no executor.

    A job travels inside its task, so a Dask scheduler can hand it on when a worker dies.
    """
    if executor is None:
        for job in jobs:
            yield job()
        return
    dask, pending = hasattr(executor, "nthreads"), deque[_Future]()
    try:
        for job in jobs:
            with _explained(dask):
                # As bytes, so that Dask does not search it for keys, nor another release open it.
                sent = pickle.dumps(job, pickle.HIGHEST_PROTOCOL) if dask else job
                pending.append(
                    executor.submit(run_job, __version__, sent, **({"pure": False} if dask else {}))
                )
                full = len(pending) >= _window(executor)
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
    try:
        yield
    except (NeoalignError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Dask cancels with asyncio's error, which is no Exception
        if not dask:
            raise
        raise NeoalignError(
            f"the cluster failed ({type(error).__name__}: {plain(str(error)[:120])}): check that "
            f"its scheduler is up, and that all its machines have neoalign {__version__}"
        ) from error
