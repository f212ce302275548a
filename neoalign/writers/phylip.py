"""Relaxed, sequential PHYLIP: a line for each row, with a name of any length."""

from collections.abc import Iterator, Sequence

from neoalign.msa.result import MultipleAlignment
from neoalign.support.numbering import distinct
from neoalign.writers.shared.names import row_names
from neoalign.writers.shared.style import Style

_MIN_NAME_WIDTH = 9
"""With the space after it, a short name fills the ten columns that strict PHYLIP reads."""


def named_rows(names: list[str], rows: Sequence[str]) -> Iterator[str]:
    indent = max(_MIN_NAME_WIDTH, *map(len, names))
    return (f"{name:{indent}} {row}\n" for name, row in zip(names, rows, strict=True))


def family_text(alignment: MultipleAlignment, style: Style) -> Iterator[str]:
    yield f"{len(alignment.rows)} {len(alignment.rows[0])}\n"
    yield from named_rows(distinct(row_names(alignment.ids), "phylip"), alignment.rows)
