"""Fragments, and a chain of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from neoalign.core.display import Displayed
from neoalign.core.nucleotides import as_dna
from neoalign.support.errors import InputError


class Fragment(NamedTuple):
    """`seq1[start1:start1 + length]` aligned with `seq2[start2:start2 + length]`, with no gaps."""

    start1: int
    start2: int
    length: int
    weight: float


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
    def _rows(self) -> tuple[str, str, str]:
        """Both gapped rows, and for each column `=`, `X`, or `-` if it is in no fragment."""
        if self._texts is None:
            raise InputError("this chain has fragments alone: call chain(seq1, seq2) for letters")
        (text1, text2), i, j, parts = self._texts, 0, 0, []
        for start1, start2, length, _ in (*self.fragments, (len(text1), len(text2), 0, 0)):
            width = max(start1 - i, start2 - j)
            loose = text1[i:start1].lower(), text2[j:start2].lower(), ""
            parts.append([text.ljust(width, "-") for text in loose])
            i, j = start1 + length, start2 + length
            first, second = text1[start1:i].upper(), text2[start2:j].upper()
            pairs = zip(*map(as_dna if self._dna else str, (first, second)), strict=True)
            kinds = "".join("=" if a == b else "X" for a, b in pairs)
            parts.append([first, second, kinds])
        first, second, kinds = map("".join, zip(*parts, strict=True))
        return first, second, kinds

    @property
    def gapped1(self) -> str:
        """All of seq1: in upper case within fragments, and in lower case between them."""
        return self._rows[0]

    @property
    def gapped2(self) -> str:
        """All of seq2, likewise."""
        return self._rows[1]

    @property
    def tags(self) -> str:
        """`|` for an identical pair in a fragment, and `.` for another pair in one."""
        return self._rows[2].translate(str.maketrans("=X-", "|. "))


def rows_of(chain: Chain) -> tuple[str, str, str] | None:
    """Both gapped rows and the kind of each column, if the chain has letters."""
    return chain._texts and chain._rows
