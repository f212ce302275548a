"""Runs a bounded number of orders on threads, and keeps the latest results."""

import contextlib
import functools
import secrets
import threading
import traceback
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import neoalign
from neoalign.gui.automatic import automatic
from neoalign.gui.form import FieldError, order_of
from neoalign.gui.uploads import MOST_FILE_BYTES, Form
from neoalign.gui.views import Outcome, view_of
from neoalign.support.progress import Progress

MOST_RUNNING = 2
"""Each run may use all cores. A second can start while a cancelled one winds down."""
_MOST_KEPT = 6
"""Ended runs whose results can still be downloaded. Each may hold a genome."""
_MOST_NOTES = 20

_current = threading.local()


class _CancelledError(Exception):
    pass


def _as_ordered(form: Form, progress: Progress) -> Outcome:
    order = order_of(form, progress)
    compute = neoalign.chain if order.algorithm == "chain" else neoalign.align
    result = compute(*order.records, **order.options, progress=progress)
    download = functools.partial(neoalign.render, result)
    return Outcome(view_of(order, result), download, pair=(order, result))


@dataclass
class Job:
    status: dict[str, Any] = field(default_factory=lambda: {"state": "running", "progress": 0})
    notes: list[str] = field(default_factory=list)
    outcome: Outcome | None = None
    cancelled: bool = False
    size: int = 0
    """Of its files, in bytes. Its result takes about as much memory."""

    def _progress(self, done: int, total: int) -> None:
        if self.cancelled:
            raise _CancelledError
        self.status = {"state": "running", "progress": done / total if total else 0}

    def run(self, form: Form) -> None:
        _current.notes = self.notes
        try:
            compute = automatic if form.get("algorithm") == "auto" else _as_ordered
            with contextlib.closing(form):
                self.outcome = compute(form, self._progress)
            self.status = {"state": "done", "result": self.outcome.view, "notes": self.notes}
        except _CancelledError:
            self.status = {"state": "cancelled"}
        except (FieldError, neoalign.NeoalignError) as error:
            self.status = {
                "state": "failed",
                "field": getattr(error, "field", "run"),
                "message": str(error),
            }
        except Exception as error:  # the page must not wait for ever
            traceback.print_exc()
            message = f"The run failed ({type(error).__name__}): the terminal has the details"
            self.status = {"state": "failed", "field": "run", "message": message}


class Jobs:
    """Only the server's own thread calls these methods."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}

    def start(self, form: Form) -> str | None:
        """The new job's key, or None if too many are running."""
        ended = [key for key, job in self._jobs.items() if job.status["state"] != "running"]
        if len(self._jobs) - len(ended) >= MOST_RUNNING:
            return None
        size = form.size
        for age, key in enumerate(reversed(ended)):
            size += self._jobs[key].size
            if age >= _MOST_KEPT or size > MOST_FILE_BYTES:
                del self._jobs[key]
        key = secrets.token_urlsafe(12)
        job = self._jobs[key] = Job(size=form.size)
        threading.Thread(target=job.run, args=(form,), daemon=True).start()
        return key

    def get(self, key: str) -> Job | None:
        return self._jobs.get(key)

    @contextlib.contextmanager
    def serving(self) -> Iterator[None]:
        """While the server runs, a warning goes to the job whose thread raised it."""
        with warnings.catch_warnings():
            warnings.simplefilter("always", neoalign.NeoalignWarning)
            warnings.showwarning = _note
            try:
                yield
            finally:
                for job in self._jobs.values():
                    job.cancelled = True


def _note(message: Any, *_: Any, **__: Any) -> None:
    notes = getattr(_current, "notes", [])
    if str(message) not in notes and len(notes) < _MOST_NOTES:
        notes.append(str(message))
