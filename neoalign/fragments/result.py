"""Fragments, and a chain of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from neoalign.core.display import Displayed, html_section
from neoalign.core.nucleotides import as_dna
from neoalign.support.errors import InputError


class Fragment(NamedTuple):
    """`seq1[start1:start1 + length]` aligned with `seq2[start2:start2 + length]`, with no gaps."""

    start1: int
    start2: int
    length: int
    weight: float


class ChainRows(NamedTuple):
    """A chain as an alignment, or some columns of that."""

    gapped1: str
    gapped2: str
    kinds: str
    """For each column: `=`, `X`, or `-` if it is in no fragment."""


def _unaligned(text1: str, text2: str) -> ChainRows:
    """What lies between two fragments."""
    width = max(len(text1), len(text2))
    return ChainRows(text1.lower().ljust(width, "-"), text2.lower().ljust(width, "-"), "-" * width)


def _aligned(text1: str, text2: str, dna: bool) -> ChainRows:
    """The letters of a fragment. In DNA, U is the same as T."""
    first = text1.upper()
    second = text2.upper()
    compared = (as_dna(first), as_dna(second)) if dna else (first, second)
    kinds = "".join("=" if a == b else "X" for a, b in zip(*compared, strict=True))
    return ChainRows(first, second, kinds)


@dataclass(frozen=True, repr=False)
class Chain(Displayed):
    """Fragments that follow each other in both sequences; `score` is the sum of their weights.

    `chain` and `chain_fragments` make these values; the constructor is not public.
    """

    score: float
    fragments: tuple[Fragment, ...]
    candidates: int = field(compare=False)
    """The paper's #F: how many fragments were considered."""
    max_stored: int = field(compare=False)
    """The paper's Nmax: the most that were stored at one time."""
    id1: str = field(default="seq1", compare=False)
    id2: str = field(default="seq2", compare=False)
    _texts: tuple[str, str] | None = None
    _dna: bool = field(default=False, compare=False)

    def __repr__(self) -> str:
        return f"<Chain score={self.score:.6g} fragments={len(self.fragments)}>"

    @cached_property
    def _rows(self) -> ChainRows:
        if self._texts is None:
            raise InputError("this chain has fragments alone: call chain(seq1, seq2) for letters")
        text1, text2 = self._texts
        parts = []
        end1 = end2 = 0
        for start1, start2, length, _ in self.fragments:
            parts.append(_unaligned(text1[end1:start1], text2[end2:start2]))
            end1 = start1 + length
            end2 = start2 + length
            parts.append(_aligned(text1[start1:end1], text2[start2:end2], self._dna))
        parts.append(_unaligned(text1[end1:], text2[end2:]))
        return ChainRows._make("".join(row) for row in zip(*parts, strict=True))

    @property
    def gapped1(self) -> str:
        """All of seq1: in upper case within fragments, and in lower case between them."""
        return self._rows.gapped1

    @property
    def gapped2(self) -> str:
        """All of seq2, likewise."""
        return self._rows.gapped2

    @property
    def tags(self) -> str:
        """`|` for an identical pair in a fragment, and `.` for another pair in one."""
        return self._rows.kinds.translate(str.maketrans("=X-", "|. "))

    def as_html(self) -> str:
        """The HTML that a notebook shows, with its style, to go inside a page of your own."""
        return html_section(self)


def rows_of(chain: Chain) -> ChainRows | None:
    """Both gapped rows and the kind of each column, if the chain has letters."""
    return None if chain._texts is None else chain._rows
