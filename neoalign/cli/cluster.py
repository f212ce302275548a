"""Connecting to a Dask scheduler."""

import contextlib
import logging
import warnings
from collections.abc import Iterator

from neoalign.cli import console
from neoalign.core.errors import NeoalignError
from neoalign.core.executors import Executor
from neoalign.core.extras import extra_module

_TIMEOUT_SECONDS = 4


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[Executor | None]:
    """A client, or None for no address. Dask's own failures become one line."""
    if address is None:
        yield None
        return
    distributed = extra_module("distributed", "cluster")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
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
    except (NeoalignError, MemoryError):
        raise
    except Exception as error:
        raise NeoalignError(
            f"the cluster at {address} failed ({type(error).__name__}: {str(error)[:120]}): "
            "check that it is up, and that its workers have this release of neoalign"
        ) from None
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=_TIMEOUT_SECONDS)
