"""Clustal's format: blocks of named rows, above a row that marks the conserved columns."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from neoalign.core.alignment import Alignment
from neoalign.support.numbering import distinct
from neoalign.support.version import __version__
from neoalign.writers.shared.names import row_names
from neoalign.writers.shared.style import Style, Writer
from neoalign.writers.shared.wrapping import column_kinds

if TYPE_CHECKING:
    from neoalign.msa.result import MultipleAlignment

_WIDTH = 60
_MIN_NAME_WIDTH = 10
_SPACES_AFTER_NAMES = 6
_MARKS = str.maketrans("=+X-", "*:  ")


def _blocks(ids: Sequence[str], rows: Sequence[str], marks: str, remark: str = "") -> Iterator[str]:
    names = distinct(row_names(ids), "clustal")
    named_rows = [*zip(names, rows, strict=True), ("", marks)]
    indent = max(_MIN_NAME_WIDTH, *map(len, names)) + _SPACES_AFTER_NAMES
    yield f"CLUSTAL format alignment by neoalign ({__version__}){remark}\n\n"
    for start in range(0, len(marks), _WIDTH):
        columns = slice(start, start + _WIDTH)
        yield "\n" + "".join(f"{name:{indent}}{row[columns]}\n" for name, row in named_rows)
    yield "\n"


def _alignment(alignment: Alignment, style: Style) -> str:
    """The format has no field for the strand, so the title gives it."""
    remark = f", strand {alignment.strand}" if style.names_strand(alignment) else ""
    ids = [alignment.id1, alignment.id2]
    rows = [alignment.gapped1, alignment.gapped2]
    marks = column_kinds(alignment).translate(_MARKS)
    return "".join(_blocks(ids, rows, marks, remark))


def family_text(alignment: "MultipleAlignment", style: Style) -> Iterator[str]:
    marks = "".join("*" if share == 1 else " " for share in alignment.conservation)
    return _blocks(alignment.ids, alignment.rows, marks)


ALIGNMENTS = Writer(_alignment)
