"""Plain threads around kernels that release the GIL.

Threads last for one job. No pool outlives a call, so a process can fork at any time between calls.
"""

import os
import threading
from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.options import whole_number
from neoalign.support.progress import Progress

Job = TypeVar("Job")
Result = TypeVar("Result")

_POLL_SECONDS = 0.05
"""How often a watched kernel's progress is reported, and Ctrl-C is noticed."""


def thread_count(threads: int | None) -> int:
    """`threads` checked, or for None the cores that this process may use."""
    if threads is not None:
        return whole_number("threads", threads)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_all(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    threads: int,
    on_failure: Callable[[], None] = lambda: None,
) -> list[Result]:
    """`work(job)` for every job, started in order, on this thread and `threads - 1` more.

    The first exception, Ctrl-C included, stops further jobs from starting and is raised here once
    the running ones have ended; `on_failure` can hurry them.
    """
    if threads == 1 or len(jobs) <= 1:
        return [work(job) for job in jobs]
    waiting = iter(range(len(jobs)))
    lock = threading.Lock()
    results: dict[int, Result] = {}
    failures: list[BaseException] = []

    def fail(error: BaseException) -> None:
        failures.append(error)
        on_failure()

    def serve() -> None:
        try:
            while not failures:
                with lock:
                    index = next(waiting, None)
                if index is None:
                    return
                results[index] = work(jobs[index])
        except BaseException as error:
            fail(error)

    others = [
        threading.Thread(target=copy_context().run, args=(serve,), daemon=True)
        for _ in range(min(threads, len(jobs)) - 1)
    ]
    try:
        for thread in others:
            thread.start()
        serve()
        for thread in others:
            thread.join()
    except BaseException as error:
        fail(error)
    if failures:
        raise failures[0]
    return [results[index] for index in range(len(jobs))]


DONE, STOP = range(2)
"""The places in a *pulse*, the array that a long kernel shares with the thread that watches it.

The kernel writes how much of `ALL_DONE` it has done, and reads whether it is asked to stop.
"""
ALL_DONE = 1000


def watched(work: Callable[[Array], Result], progress: Progress | None) -> Result:
    """`work(pulse)`, a long kernel, on another thread, so that this one can report and stop it."""
    pulse = np.zeros(2, np.int64)
    results: list[Result] = []
    failures: list[BaseException] = []

    def serve() -> None:
        try:
            results.append(work(pulse))
        except BaseException as error:
            failures.append(error)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        while thread.is_alive():
            thread.join(_POLL_SECONDS)
            if progress:
                progress(int(pulse[DONE]), ALL_DONE)
    finally:
        pulse[STOP] = 1
    if failures:
        raise failures[0]
    return results[0]
