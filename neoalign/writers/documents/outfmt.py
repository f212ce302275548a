"""A whole search in one of BLAST's own formats, as its `-outfmt` numbers them."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from neoalign.database.hits import Hit
from neoalign.database.search import Search
from neoalign.support.errors import InputError, OptionError, plain
from neoalign.writers.blast_table import (
    COLUMNS,
    STANDARD_NAMES,
    Column,
    commented_table,
    plain_table,
)
from neoalign.writers.documents.hits import by_query

_UNNAMED_DATABASE = "database"
_REPORT = "0"
_XML = "5"
_TABS = "6"
_TABS_AND_COMMENTS = "7"
_COMMAS = "10"


def _columns_named(name: str) -> list[Column]:
    if name == "std":
        return [COLUMNS[each] for each in STANDARD_NAMES]
    if name not in COLUMNS:
        raise OptionError(f"unknown column {name!r}: choose from std, {', '.join(COLUMNS)}")
    return [COLUMNS[name]]


class Outfmt(NamedTuple):
    number: str
    columns: list[Column]

    @classmethod
    def parsed(cls, text: str) -> "Outfmt":
        number, *names = text.split() or [""]
        is_table = number in (_TABS, _TABS_AND_COMMENTS, _COMMAS)
        if not is_table and (names or number not in (_REPORT, _XML)):
            raise OptionError(
                f"outfmt is {text!r}: give 0 or 5, or 6, 7 or 10 with columns, as in '6 std qlen'"
            )
        columns = [column for name in names or ["std"] for column in _columns_named(name)]
        return cls(number, columns)

    def document(self, search: Search, database: str) -> Iterator[str]:
        database = plain(database)
        if self.number == _REPORT:
            from neoalign.writers.blast_report import report

            return report(search, database)
        if self.number == _XML:
            from neoalign.writers.blast_xml import xml

            return xml(search, database)
        if self.number == _TABS_AND_COMMENTS:
            return commented_table(search, self.columns, database)
        return plain_table(search.by_query, self.columns, commas=self.number == _COMMAS)

    def document_of(self, result: object) -> Iterator[str]:
        """For whatever a caller has. Only the plain tables can do without the search itself."""
        if isinstance(result, Search) and result.is_unread:
            return self.document(result, _UNNAMED_DATABASE)
        if self.number not in (_TABS, _COMMAS):
            raise InputError(
                f"outfmt {self.number} describes a whole search: "
                "give what search() returns, before any hit is taken from it"
            )
        hits: list[Any] = list(result) if isinstance(result, Iterable) else [result]
        if not all(isinstance(each, Hit) for each in hits):
            raise InputError("BLAST's formats hold hits: give those of search()")
        return plain_table(by_query(hits), self.columns, commas=self.number == _COMMAS)
