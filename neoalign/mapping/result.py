"""Where a query, or a part of it, lies on a reference."""

from typing import Literal, NamedTuple

from neoalign.core.alignment import Alignment
from neoalign.core.record import Record

Kind = Literal["primary", "supplementary", "secondary", "unmapped"]
NO_MAPQ = 255


class Mapping(NamedTuple):
    """A line of SAM. The alignment's seq1 is a record of the reference, and its seq2 the query.

    A query has one `"primary"` or `"unmapped"` mapping, and then a `"supplementary"` one for each
    other part. `mapq` is -10 log10 of the chance that the place is wrong, from 0 to 60.
    """

    query: Record
    alignment: Alignment | None
    kind: Kind
    mapq: int = NO_MAPQ
    edits: int | None = None
    """SAM's NM, if it has been counted: the letters that differ or lie in gaps."""
