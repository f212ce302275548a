"""Aligned FASTA: a record for each row, with `-` in its gaps."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from neoalign.core.alignment import Alignment
from neoalign.support.errors import plain
from neoalign.support.text import code_points
from neoalign.writers.shared.names import row_names, word
from neoalign.writers.shared.style import Style, Writer

if TYPE_CHECKING:
    from neoalign.fragments.result import Chain
    from neoalign.msa.result import MultipleAlignment

_WIDTH = 60
_LONG_ROW = 4000


def _lines(row: str) -> list[str]:
    """The full lines of a long row come as one text, which NumPy breaks far quicker."""
    if len(row) < _LONG_ROW or not row.isascii():
        return [row[start : start + _WIDTH] for start in range(0, len(row), _WIDTH)]
    count = (len(row) - 1) // _WIDTH
    lines = np.full((count, _WIDTH + 1), ord("\n"), np.uint8)
    lines[:, :_WIDTH] = code_points(row)[: count * _WIDTH].reshape(count, _WIDTH)
    return [str(lines.ravel()[:-1].data, "ascii"), row[count * _WIDTH :]]


def record_text(header: str, row: str) -> str:
    lines = _lines(row)
    return "\n".join([f">{header}", *lines, ""])


def _alignment(alignment: Alignment, style: Style) -> str:
    """Each header gives the aligned positions, from 1."""
    strand = f" strand={alignment.strand}" if style.names_strand(alignment) else ""
    header1 = f"{word(alignment.id1)} {alignment.start1 + 1}-{alignment.end1}"
    header2 = f"{word(alignment.id2)} {alignment.start2 + 1}-{alignment.end2}{strand}"
    return record_text(header1, alignment.gapped1) + record_text(header2, alignment.gapped2)


def _chain(chain: "Chain", style: Style) -> str:
    return record_text(word(chain.id1), chain.gapped1) + record_text(word(chain.id2), chain.gapped2)


def family_text(alignment: "MultipleAlignment", style: Style) -> Iterator[str]:
    names = row_names(alignment.ids)
    for name, description, row in zip(names, alignment.descriptions, alignment.rows, strict=True):
        yield record_text(f"{name} {plain(description)}".rstrip(), row)


ALIGNMENTS = Writer(_alignment)
CHAINS = Writer(_chain)
