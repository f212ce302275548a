"""What a search asks of each chunk, and gets back. Both travel to workers, as plain values."""

from typing import NamedTuple

from neoalign.core.alignment import Path, Strand
from neoalign.core.short import is_primer_sized
from neoalign.core.translation import FRAMES
from neoalign.database.evalues import Statistics
from neoalign.database.sites.tolerance import Tolerance
from neoalign.routes.planner import Planner
from neoalign.support.arrays import Array

_RESIDUES_A_BASE = 2
"""Six frames of codons."""


class Task(NamedTuple):
    """A query is searched as several *rows*: one for each strand or reading frame."""

    planner: Planner
    """Local alignment, on the forward strand."""
    statistics: Statistics
    ids: list[str]
    texts: list[str]
    """The rows."""
    masked: list[str]
    """What of each row may lead to a hit. Without masking, this is `texts` itself."""
    tolerance: Tolerance | None
    """If every whole site is sought, and nothing else."""
    exact: Array
    """Which rows go by the exact method."""
    fast: bool
    """Whether the others go by the fast method, and not by the seeded one."""
    strands: tuple[Strand, ...]
    """That of each of a query's rows."""
    dna: bool
    circular: bool
    """Whether every record is a circle, and not just those whose files say so."""
    genetic_code: int | None
    """For the database, if it is to be translated."""
    word_size: int
    composition: bool
    max_hits: int | None
    """No hit is needed that so many others beat. It is None with `cull`, which may drop those."""
    cull: int | None
    max_hsps: int | None
    """For each query and record: 0 is all, and None each method's own way."""
    min_identity: float
    least_spans: Array
    """How many letters of each row a hit must cover."""

    @property
    def rows_a_query(self) -> int:
        return len(self.strands)

    @property
    def translates_query(self) -> bool:
        return not self.dna and self.rows_a_query > 1

    @property
    def translates_database(self) -> bool:
        return self.genetic_code is not None

    @property
    def subject_frames(self) -> tuple[int, ...]:
        """The frame of each of a record's subjects; 0 if it is not translated."""
        return (0,) if self.genetic_code is None else FRAMES

    @property
    def cells_a_letter(self) -> int:
        """What a letter of the database counts for in the progress."""
        cells = sum(map(len, self.texts))
        return cells * _RESIDUES_A_BASE if self.translates_database else cells

    @property
    def is_filtered(self) -> bool:
        """Whether a hit's path, or the other hits to its record, can strike it out."""
        return bool(self.min_identity or self.max_hsps or self.least_spans.any())

    def query_of(self, found: "Found") -> int:
        return found.row // self.rows_a_query

    def gets_every_site(self, row: int) -> bool:
        """Whether the exact method gives a row all its sites in a record, and not just the best.

        It takes a primer, and a scheme in which a gap's length costs: a site is then short.
        """
        is_primer = self.dna and is_primer_sized(self.texts[row]) and not self.is_masked(row)
        return is_primer and bool(self.planner.request.scheme.gap_scores.max() < 0)

    def is_masked(self, row: int) -> bool:
        return self.masked[row] != self.texts[row]


Rank = tuple[float, int, int, int, int]
"""A key that sorts by falling score, and then by position in the database. As a named tuple, it
cost a search with 10,000 hits some 30 ms more."""


class Found(NamedTuple):
    """A path through a *subject*, which is a record or one of its frames, and a row."""

    row: int
    subject: int
    path: Path
    log_rate: float = 0.0
    """For proteins, the log of its E-value for each residue of the database."""
    is_polished: bool = False
    """Whether its gaps are known to lie where the tie rule puts them."""

    def rank(self) -> Rank:
        path = self.path
        return -path.score, self.subject, path.start1, self.row, path.start2


class Standing(NamedTuple):
    """How a search stands when a chunk is handed out."""

    best_scores: dict[int, Array]
    """For each query of DNA that has `max_hits` hits already, their falling scores. On a cluster
    they lag behind, which costs time but changes no hit."""

    def score_to_beat(self, query: int, otherwise: float = 0) -> float:
        """That of a query's last place, if all its places are held."""
        scores = self.best_scores.get(query)
        return otherwise if scores is None else float(scores[-1])


class Standard(NamedTuple):
    """What one query's hits must meet, in the whole database."""

    task: Task
    """Without its rows, but for the least span of one."""
    masks: bool
    least_score: float
    highest_log_rate: float
    """The first is for DNA, and the second for proteins."""


class ChunkResult(NamedTuple):
    found: list[Found]
    """By query, and then by rank."""
    translations: dict[int, str]
    """If the database is translated, the text of each subject that has a hit."""


Cutoffs = Array
"""For each row and each of `evalues.SIZE_CLASSES`, the least true score worth reporting."""
