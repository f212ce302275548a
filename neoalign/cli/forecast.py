"""A note, early in a slow exact search, of how long it will take and what would be quicker."""

import os
import time

from neoalign.cli import console
from neoalign.database.task import Task
from neoalign.support.progress import Progress

_MEASURED_SECONDS = 2.0
"""The pace is measured for so long, from the first work done, which is after compiling."""
_SLOW_SECONDS = 30.0
"""A search with less to go gets no note."""
_MANY_ROWS = 20
"""From about so many queries or frames, the fast method beats the seeded one."""
_BILLION = 1e9
_UNITS = (("days", 86_400), ("hours", 3600), ("minutes", 60))


def _in_words(seconds: float) -> str:
    for name, unit in _UNITS:
        if seconds >= 2 * unit:
            return f"{seconds / unit:.0f} {name}"
    return f"{seconds:.0f} seconds"


class Forecast:
    """A progress callback, which passes each report on to the bar."""

    def __init__(self, bar: Progress, database: str) -> None:
        self._bar = bar
        # Packed or not, a sequence file has roughly a letter for each byte.
        self._likely_letters = os.path.getsize(database) if os.path.isfile(database) else 0
        self._task: Task | None = None
        """None unless a note may yet be due."""
        self._first_time = 0.0
        self._first_done = 0

    def watch(self, task: Task) -> None:
        if task.exact.all() and not task.tolerance:
            self._task = task

    def __call__(self, done: int, total: int) -> None:
        self._bar(done, total)
        if self._task is None or not done:
            return
        if not self._first_done:
            self._first_time = time.monotonic()
            self._first_done = done
        seconds = time.monotonic() - self._first_time
        if seconds >= _MEASURED_SECONDS and done > self._first_done:
            self._tell(self._task, seconds / (done - self._first_done), done, total)
            self._task = None

    def _tell(self, task: Task, seconds_a_cell: float, done: int, total: int) -> None:
        total = total or self._likely_letters * task.cells_a_letter
        cells = total - done if total else _BILLION * task.cells_a_letter
        seconds = cells * seconds_a_cell
        if seconds < _SLOW_SECONDS:
            return
        for_what = "" if total else " for each billion letters of the database"
        has_many_proteins = not task.dna and len(task.texts) >= _MANY_ROWS
        quicker = "fast" if has_many_proteins else "seeded"
        console.note(
            f"this exact search will take roughly {_in_words(seconds)}{for_what}: "
            f"--method {quicker} is quicker, but can miss weak hits"
        )
