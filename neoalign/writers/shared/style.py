"""What a format is told, and what it offers in return."""

from collections.abc import Callable
from typing import Any, NamedTuple

from neoalign.core.alignment import Alignment

DEFAULT_WIDTH = 60
"""Columns to a line, as BLAST and Clustal have."""


class Style(NamedTuple):
    """Choices that the formats for people follow."""

    labelled: bool = False
    """Name the sequences even in a format that does not by itself."""
    stranded: bool = False
    """Name the strand even if it is the forward one."""
    width: int = DEFAULT_WIDTH
    colour: bool = False

    def names_strand(self, alignment: Alignment) -> bool:
        return self.stranded or alignment.strand == "-"


class Writer(NamedTuple):
    """How a format writes a run of results: the text of one, and what stands around them."""

    body: Callable[[Any, Style], str]
    head: str = ""
    between: str = ""
    tail: str = ""
