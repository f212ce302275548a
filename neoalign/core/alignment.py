"""The result of aligning two sequences."""

import re
from functools import cached_property
from typing import Any, Literal, NamedTuple, NoReturn

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.display import Displayed
from neoalign.core.modes import Mode
from neoalign.core.scoring import Scoring, scheme_of
from neoalign.core.units import Number

Strand = Literal["+", "-"]
STRANDS: dict[str, tuple[Strand, ...]] = {"forward": ("+",), "reverse": ("-",), "both": ("+", "-")}

_RUN = re.compile(r"(\d+)([=XID])")


def cigar_columns(cigar: str) -> Array:
    """The operation of each column, as a byte."""
    runs = _RUN.findall(cigar)
    operations = np.frombuffer("".join(run[1] for run in runs).encode(), np.uint8)
    return np.repeat(operations, [int(run[0]) for run in runs] or 0)


def path_cells(columns: Array, start1: int, start2: int) -> tuple[Array, Array]:
    """The row and the column of the cell that each of an alignment's `columns` leads to."""
    return start1 + np.cumsum(columns != ord("I")), start2 + np.cumsum(columns != ord("D"))


def on_strand(start: int, end: int, size: int, strand: Strand) -> tuple[int, int]:
    """A span of `size` letters as `strand` counts it. Doing that twice gives the span back."""
    return (start, end) if strand == "+" else (size - end, size - start)


class Context(NamedTuple):
    """What was aligned, and how."""

    id1: str
    id2: str
    text1: str
    text2: str
    """As aligned: on the minus strand, the reverse complement of seq2."""
    scoring: Scoring
    mode: Mode


class Alignment(Displayed):
    """An alignment of `seq1[start1:end1]` with `seq2[start2:end2]`; immutable and picklable.

    seq1 is the reference: in the `cigar`, `I` is a letter only in seq2 and `D` one only in seq1.
    If `strand` is `"-"`, the reverse complement of `seq2[start2:end2]` is aligned. `align` makes
    these values; the constructor is not public.
    """

    score: Number
    start1: int
    end1: int
    start2: int
    end2: int
    cigar: str
    strand: Strand
    _context: Context

    def __init__(
        self,
        context: Context,
        score: Number,
        start1: int,
        end1: int,
        start2: int,
        end2: int,
        cigar: str,
        strand: Strand = "+",
    ) -> None:
        vars(self).update(
            _context=context,
            score=score,
            start1=start1,
            end1=end1,
            start2=start2,
            end2=end2,
            cigar=cigar,
            strand=strand,
        )

    def __setattr__(self, name: str, value: Any = None) -> NoReturn:
        raise AttributeError(f"an Alignment is immutable: {name} cannot change")

    __delattr__ = __setattr__

    def _fields(self) -> tuple[Any, ...]:
        return self.score, self.start1, self.end1, self.start2, self.end2, self.cigar, self.strand

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alignment):
            return NotImplemented
        return self._fields() == other._fields() and self._letters() == other._letters()

    def __hash__(self) -> int:
        return hash(self._fields())

    def __reduce__(self) -> tuple[Any, ...]:
        return Alignment, (self._context, *self._fields())

    def __repr__(self) -> str:
        cigar = self.cigar if len(self.cigar) <= 60 else self.cigar[:57] + "..."
        return (
            f"<Alignment score={self.score} seq1[{self.start1}:{self.end1}] "
            f"seq2[{self.start2}:{self.end2}] strand={self.strand} cigar={cigar}>"
        )

    def __str__(self) -> str:
        return f"{self.gapped1}\n{self.tags}\n{self.gapped2}\nScore: {self.score}"

    @property
    def id1(self) -> str:
        """The id of seq1's record, or `"seq1"`."""
        return self._context.id1

    @property
    def id2(self) -> str:
        """The id of seq2's record, or `"seq2"`."""
        return self._context.id2

    @property
    def _span2(self) -> tuple[int, int]:
        """The aligned part of `_context.text2`."""
        return on_strand(self.start2, self.end2, len(self._context.text2), self.strand)

    def _letters(self) -> tuple[str, str]:
        text1, text2 = self._context.text1, self._context.text2
        return text1[self.start1 : self.end1], text2[slice(*self._span2)]

    @cached_property
    def _columns(self) -> Array:
        return cigar_columns(self.cigar)

    def _spread(self, letters: bytes, gap_operation: str, gap: int) -> Array:
        row = np.full(len(self._columns), gap, np.uint8)
        row[self._columns != ord(gap_operation)] = np.frombuffer(letters, np.uint8)
        return row

    @cached_property
    def gapped1(self) -> str:
        """The aligned letters of seq1, with `-` in its gaps."""
        return self._spread(self._letters()[0].encode(), "I", ord("-")).tobytes().decode()

    @cached_property
    def gapped2(self) -> str:
        """The aligned letters of seq2, with `-` in its gaps."""
        return self._spread(self._letters()[1].encode(), "D", ord("-")).tobytes().decode()

    @cached_property
    def tags(self) -> str:
        """`|` for an identical pair (the letter, with a matrix), `+` for another above zero."""
        scheme, columns = scheme_of(self._context.scoring), self._columns
        letters1, letters2 = map(scheme.alphabet.recode, self._letters())
        scores = scheme.pair_scores[self._spread(letters1, "I", 0), self._spread(letters2, "D", 0)]
        tags = np.where((columns == ord("X")) & (scores > 0), ord("+"), ord(" "))
        same = np.frombuffer(self.gapped1.encode(), np.uint8) if scheme.scoring.name else ord("|")
        return np.where(columns == ord("="), same, tags).astype(np.uint8).tobytes().decode()

    @property
    def identity(self) -> float:
        """The share of columns, gaps included, that pair identical letters; 0 if there are none."""
        return int((self._columns == ord("=")).sum()) / max(1, len(self._columns))
