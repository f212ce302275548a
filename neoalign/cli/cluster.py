"""Connecting to a Dask scheduler."""

import contextlib
import warnings
from collections.abc import Iterator

from neoalign.cli import console
from neoalign.support.errors import NeoalignError
from neoalign.support.executors import Executor
from neoalign.support.extras import extra_module

_TIMEOUT_SECONDS = 4
"""A scheduler answers at once, so a wrong address should not keep the user waiting."""


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[Executor | None]:
    """A client, or None for no address."""
    if address is None:
        yield None
        return
    import logging  # which is slow to load

    distributed = extra_module("distributed", "cluster")
    for name in ("distributed", "distributed.client", "asyncio", "tornado"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = distributed.Client(address, timeout=_TIMEOUT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError):
        raise NeoalignError(
            f"no Dask scheduler answers at {address}: start one with 'dask scheduler', "
            "and give the address that it prints"
        ) from None
    try:
        if not client.nthreads():
            console.note(f"waiting for a worker: start one with 'dask worker {address}'")
        yield client
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            client.close(timeout=_TIMEOUT_SECONDS)
