"""What a search asks of each chunk. It travels to the workers, so it holds only plain values."""

from typing import NamedTuple

from neoalign.core.alignment import Alignment, Strand
from neoalign.database.statistics import Statistics
from neoalign.routes.planner import Planner
from neoalign.support.arrays import Array


class Task(NamedTuple):
    planner: Planner
    """Local alignment, on the forward strand."""
    statistics: Statistics
    ids: list[str]
    texts: list[str]
    """The queries; with two strands, each is followed by its reverse complement."""
    strands: tuple[Strand, ...]
    max_hits: int | None
    word_size: int
    dna: bool


class Found(NamedTuple):
    """An alignment of `Task.texts[row]` with a record of a chunk, in that text's coordinates."""

    row: int
    record: int
    alignment: Alignment


Cutoffs = Array
"""For each of `Task.texts`, the least score worth reporting."""
