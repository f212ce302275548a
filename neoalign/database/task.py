"""What a search asks of each chunk, and gets back. Both travel to workers, as plain values."""

from typing import NamedTuple

from neoalign.core.alignment import Path
from neoalign.database.evalues import Statistics
from neoalign.routes.planner import Planner
from neoalign.support.arrays import Array


class Task(NamedTuple):
    """A query is searched as several *rows*: one for each strand or reading frame."""

    planner: Planner
    """Local alignment, on the forward strand."""
    statistics: Statistics
    ids: list[str]
    texts: list[str]
    masked: list[str]
    """The rows, and what of them may lead to a hit."""
    exact: Array
    """Which rows go by the exact method."""
    rows_a_query: int
    dna: bool
    genetic_code: int | None
    """For the database, if it is to be translated."""
    word_size: int
    composition: bool
    max_hits: int | None
    max_hsps: int | None
    """For each query and record: 0 is all, and None each method's own way."""
    min_identity: float
    least_spans: Array
    """How many letters of each row a hit must cover."""


class Found(NamedTuple):
    """A path through a *subject*, which is a record or one of its frames, and a row."""

    row: int
    subject: int
    path: Path
    log_rate: float = 0.0
    """For proteins, as in `evalues`."""

    def rank(self) -> tuple[float, ...]:
        return -self.path.score, self.subject, self.path.start1, self.row, self.path.start2


Cutoffs = Array
"""For each row and each of `evalues.CLASSES`, the least true score worth reporting."""
