"""Progress reports from long work, and stopping that work when the caller is interrupted."""

import threading
import time
from collections.abc import Callable

from neoalign.support.errors import OptionError

Progress = Callable[[int, int], object]
"""Called with the work done and the work in all (0: unknown). An exception from it cancels."""

_INTERVAL_SECONDS = 0.05
"""Often enough for a smooth bar, and seldom enough for a slow callback to cost little."""


class Meter:
    """Counts work from any thread, and reports it on the thread that made the meter."""

    def __init__(self, callback: Progress | None = None, total: int = 0) -> None:
        if callback is not None and not callable(callback):
            raise OptionError(f"progress is {callback!r}: give a function of (done, total)")
        self._callback = callback
        self._total = total
        self._done = 0
        self._owner = threading.get_ident()
        self._lock = threading.Lock()
        self._due = 0.0

    def advance(self, work: int = 0) -> None:
        """Count `work` more as done. Only `finish` reports all of it done."""
        if self._callback is None:
            return
        with self._lock:
            self._done += work
        if threading.get_ident() == self._owner and time.monotonic() >= self._due:
            done = min(self._done, self._total - 1) if self._total else self._done
            self._callback(done, self._total)
            self._due = time.monotonic() + _INTERVAL_SECONDS

    def finish(self) -> None:
        if self._callback is not None:
            total = self._total or self._done
            self._callback(total, total)

    def part(self, work: int = 0) -> Progress | None:
        """A callback for a long call whose own progress stands for `work` of this meter's."""
        counted = 0

        def report(done: int, total: int) -> None:
            nonlocal counted
            before = counted
            counted = max(counted, work * done // total)
            self.advance(counted - before)

        return None if self._callback is None else report

    def quiet(self) -> "Meter":
        """For work that is not counted here, but that the caller may still cancel."""
        return self if self._callback is None else Meter(lambda _done, _total: self.advance())


SILENT = Meter()
