"""Where a query, or a part of it, lies on a reference."""

from typing import Any, Literal, NamedTuple, NoReturn

from neoalign.core.alignment import Alignment
from neoalign.core.record import Record

Kind = Literal["primary", "supplementary", "secondary", "unmapped"]
NO_MAPQ = 255


class Mate(NamedTuple):
    """The other read of a pair, as one read's lines of SAM tell of it."""

    name: str
    """What the two share: their id, without an ending such as `/1`."""
    number: int
    """1 if the mate is the pair's first read, and 2 if it is the second."""
    alignment: Alignment | None
    """The mate's primary one."""
    mapq: int
    template_length: int
    """From the read's 5' end to the mate's, or 0 unless they lie on one record."""
    is_proper: bool
    """Whether the two face each other, as far apart as the library's pairs do."""


class Mapping(NamedTuple):
    """A line of SAM. The alignment's seq1 is a record of the reference, and its seq2 the query.

    A query has one `"primary"` or `"unmapped"` mapping, and then a `"supplementary"` one for each
    other part, and any `"secondary"` ones that were asked for. `mapq` is -10 log10 of the odds that
    the place is wrong, from 0 to 60.
    """

    query: Record
    alignment: Alignment | None
    kind: Kind
    mapq: int = NO_MAPQ
    edits: int | None = None
    """SAM's NM, if it has been counted: the letters that differ or lie in gaps."""

    @property
    def mate(self) -> Mate | None:
        """None for a single read. It is no field, so mappings unpack and compare without it."""
        return None


class _PairedMapping(Mapping):
    """It keeps its mate in its `__dict__`, which pickling and copying take along."""

    @property
    def mate(self) -> Mate | None:
        return vars(self).get("mate")

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"a Mapping is immutable: {name} cannot change")

    __delattr__ = __setattr__

    def __repr__(self) -> str:
        return repr(Mapping(*self))

    def _replace(self, **fields: Any) -> Any:
        return with_mate(Mapping(*self)._replace(**fields), self.mate)

    __replace__ = _replace


def with_mate(mapping: Mapping, mate: Mate | None) -> Mapping:
    paired = tuple.__new__(_PairedMapping, mapping)
    vars(paired)["mate"] = mate
    return paired
