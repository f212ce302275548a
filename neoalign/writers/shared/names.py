"""A user's names and texts, made safe for a line or for a table."""

from collections.abc import Iterable

from neoalign.support.errors import plain

_SPREADSHEET_SIGNS = ("=", "+", "-", "@", '"')


def word(name: str) -> str:
    """A name as one field of a line."""
    return plain(name).replace(" ", "_")


def row_names(ids: Iterable[str]) -> list[str]:
    """For a multiple alignment, whose formats need a name before each row."""
    return [word(id) or "_" for id in ids]


def pair_label(id1: str, id2: str, wanted: bool) -> str:
    """The line that tells one of several pairs from the others."""
    return f"# {word(id1)} vs {word(id2)}\n" if wanted else ""


def cell(text: str) -> str:
    """A user's text as a table's field, which no spreadsheet takes for a formula or a quote."""
    text = plain(text)
    return "'" + text if text.startswith(_SPREADSHEET_SIGNS) else text


def tab_line(fields: Iterable[object]) -> str:
    return "\t".join(map(str, fields)) + "\n"
