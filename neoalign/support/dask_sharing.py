"""Giving every Dask worker one large value, once.

It travels in worker plugins. The scheduler keeps those, and hands them to each worker that joins or
is restarted. Scattered data would die with its workers, and would draw all the jobs to them.
"""

import contextlib
import functools
import os
import pickle
import threading
from collections.abc import Callable, Iterator
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from neoalign.support.sharing import Binder

_PIECE_BYTES = 1 << 28
"""Dask's messages cannot hold a field of 2 GB, so a large pickle goes in pieces."""

_lock = threading.Lock()


class _Piece(WorkerPlugin):
    """A piece of the pickle. On a worker, the first piece comes to hold the value instead."""

    def __init__(self, pickled: bytes) -> None:
        self.pickled = pickled
        self.value: object = None


class _Sweeper(SchedulerPlugin):
    """Removes the pieces if their client leaves without doing so, as a killed one does."""

    def __init__(self, name: str, client: str, pieces: list[str]) -> None:
        self.name = name
        self._client = client
        self._pieces = pieces

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._sweep, scheduler)

    async def _sweep(self, scheduler: Any) -> None:
        for name in self._pieces:
            with contextlib.suppress(ValueError, OSError):  # it, or a worker, is gone
                await scheduler.unregister_worker_plugin(None, name)
        with contextlib.suppress(ValueError):
            scheduler.remove_plugin(self.name)


def _run_from_pieces(names: list[str], job: Callable[[Any], Any]) -> Any:
    plugins: dict[str, Any] = get_worker().plugins
    pieces = [plugins[name] for name in names]
    with _lock:
        if pieces[0].value is None:
            pieces[0].value = pickle.loads(b"".join(each.pickled for each in pieces))
            for each in pieces:
                each.pickled = b""
    return job(pieces[0].value)


def _register(client: Any, piece: _Piece, name: str) -> None:
    try:
        client.register_plugin(piece, name=name)
    except OSError:  # a worker died just then, which the scheduler has noticed by now
        client.register_plugin(piece, name=name)


def _withdraw(client: Any, unregister: Callable[[str], object], name: str) -> None:
    if client.status == "running":
        with contextlib.suppress(Exception):  # the scheduler may be gone
            unregister(name)


@contextlib.contextmanager
def on_every_worker(client: Any, shared: object) -> Iterator[Binder]:
    pickled = pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
    token = f"neoalign-{os.urandom(8).hex()}"
    starts = range(0, len(pickled), _PIECE_BYTES)
    names = [f"{token}-{start}" for start in starts]
    with contextlib.ExitStack() as stack:
        client.register_plugin(_Sweeper(token, client.id, names), name=token)
        stack.callback(_withdraw, client, client.unregister_scheduler_plugin, token)
        for start, name in zip(starts, names, strict=True):
            stack.callback(_withdraw, client, client.unregister_worker_plugin, name)
            _register(client, _Piece(pickled[start : start + _PIECE_BYTES]), name)
        del pickled
        yield lambda job: functools.partial(_run_from_pieces, names, job)
