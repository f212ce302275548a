"""A result of a search."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from neoalign.core.alignment import Alignment, context_of
from neoalign.core.record import Record
from neoalign.core.translation import in_bases
from neoalign.core.units import Number

if TYPE_CHECKING:
    from neoalign.database.task import Standard


class Origin(NamedTuple):
    """A hit's query and record, and their numbers, which tell apart two of one name."""

    query: Record
    query_number: int
    record_number: int
    record_length: int
    description: str
    unlisted: "Standard | None" = None
    """If only the best hit of the pair is listed, what any other would have to meet."""


@dataclass(frozen=True, slots=True)
class Hit:
    """A local alignment whose seq1 is a record of the database, and whose seq2 is the query.

    A side that is translated has a frame of 1 to 3 or -1 to -3, and `alignment` then holds that
    frame's amino acids. `query_span` and `subject_span` are always in the letters as given.
    """

    query_id: str
    subject_id: str
    score: Number
    bit_score: float
    evalue: float
    """How many hits this good a random database of this size would give."""
    alignment: Alignment
    query_frame: int = 0
    subject_frame: int = 0
    _origin: Origin | None = field(default=None, compare=False, repr=False)

    @property
    def query_span(self) -> tuple[int, int]:
        """From 0, half-open, on the forward strand."""
        found = self.alignment
        return in_bases(found.start2, found.end2, self.query_frame, len(origin_of(self).query))

    @property
    def subject_span(self) -> tuple[int, int]:
        """Likewise."""
        found = self.alignment
        return in_bases(found.start1, found.end1, self.subject_frame, origin_of(self).record_length)

    def to_dict(self) -> dict[str, str | Number]:
        """The fields of the JSON format, flat: a list of these makes a DataFrame."""
        names = "query_id", "subject_id", "bit_score", "evalue"
        fields = {name: getattr(self, name) for name in names} | self.alignment.to_dict()
        if self.query_frame or self.subject_frame:
            fields["start1"], fields["end1"] = self.subject_span
            fields["start2"], fields["end2"] = self.query_span
            are_opposite = (self.query_frame < 0) != (self.subject_frame < 0)
            fields["strand"] = "-" if are_opposite else "+"
            fields.update(query_frame=self.query_frame, subject_frame=self.subject_frame)
        return fields


def origin_of(hit: Hit) -> Origin:
    """A hit that a caller has put together is known by its alignment alone."""
    if hit._origin is not None:
        return hit._origin
    context = context_of(hit.alignment)
    query = Record(hit.query_id, "", context.given2, context.quality)
    return Origin(
        query=query,
        query_number=hash(hit.query_id),
        record_number=hash(hit.subject_id),
        record_length=len(context.text1),
        description="",
    )
