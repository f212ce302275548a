"""Giving every job one large value, without sending it with each. For Dask, see `dask_sharing`."""

import contextlib
import functools
import os
import pickle
from collections.abc import Callable, Iterator
from typing import Any

from neoalign.support.destination import drafts

Binder = Callable[[Callable[..., Any]], Callable[[], Any]]
"""Turns a job that takes the shared value into one that finds it."""


def carried(shared: object) -> Binder:
    """Each job holds the value. That is free for threads, and works for any executor."""
    return lambda job: functools.partial(job, shared)


@functools.lru_cache(maxsize=2)  # two calls may take turns on one pool
def _loaded(path: str) -> object:
    with open(path, "rb") as file:
        return pickle.load(file)


def _run_from_file(path: str, job: Callable[[Any], Any]) -> Any:
    return job(_loaded(path))


def _remove(path: str) -> None:
    with contextlib.suppress(OSError):
        os.unlink(path)
    drafts.discard(path)


@contextlib.contextmanager
def in_a_file(shared: object) -> Iterator[Binder]:
    """For processes on this machine, each of which reads a private temporary file once."""
    import tempfile

    with contextlib.ExitStack() as stack:
        try:
            descriptor, path = tempfile.mkstemp(prefix="neoalign-")
            drafts.add(path)
            stack.callback(_remove, path)
            with open(descriptor, "wb") as file:
                pickle.dump(shared, file, pickle.HIGHEST_PROTOCOL)
        except OSError:  # there is no room for it
            stack.close()
            path = ""
        if path:
            yield lambda job: functools.partial(_run_from_file, path, job)
        else:
            yield carried(shared)
