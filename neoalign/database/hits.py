"""A result of a search."""

from dataclasses import dataclass

from neoalign.core.alignment import Alignment
from neoalign.core.units import Number


@dataclass(frozen=True, slots=True)
class Hit:
    """A local alignment whose seq1 is a record of the database, and whose seq2 is the query."""

    query_id: str
    subject_id: str
    score: Number
    bit_score: float
    evalue: float
    """How many hits this good a random database of this size would give."""
    alignment: Alignment

    def to_dict(self) -> dict[str, str | Number]:
        """The fields of the JSON format, flat: a list of these makes a DataFrame."""
        names = "query_id", "subject_id", "bit_score", "evalue"
        return {name: getattr(self, name) for name in names} | self.alignment.to_dict()
