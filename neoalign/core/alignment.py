"""The result of aligning two sequences."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Literal, NamedTuple, NoReturn

import numpy as np

from neoalign.core import cigar as cigars
from neoalign.core.cigar import Counts
from neoalign.core.display import Displayed
from neoalign.core.modes import Mode
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number
from neoalign.support.arrays import Array
from neoalign.support.errors import NeoalignError
from neoalign.support.options import choice

if TYPE_CHECKING:
    from Bio.Align import Alignment as BiopythonAlignment

Strand = Literal["+", "-"]
Strands = Literal["forward", "reverse", "both"]
STRANDS: dict[str, tuple[Strand, ...]] = {"forward": ("+",), "reverse": ("-",), "both": ("+", "-")}

FIELDS = ("id1", "id2", "score", "start1", "end1", "start2", "end2", "strand", "identity", "cigar")
"""The columns of a table of alignments."""


def on_strand(start: int, end: int, size: int, strand: Strand) -> tuple[int, int]:
    """A span of `size` letters as `strand` counts it. Doing that twice gives the span back."""
    return (start, end) if strand == "+" else (size - end, size - start)


class Context(NamedTuple):
    """What was aligned, and how."""

    id1: str
    id2: str
    text1: str
    text2: str
    """As aligned: on the minus strand, the reverse complement of `given2`."""
    strand: Strand
    given2: str
    quality: str | None
    """Of `given2`."""
    scoring: Scoring
    mode: Mode


class Path(NamedTuple):
    """A way through `text1[start1:end1]` and `text2[start2:end2]` of a `Context`.

    A route gives the score in whole units, and an `Alignment` holds the true one.
    """

    score: Number
    start1: int
    end1: int
    start2: int
    end2: int
    cigar: str

    def moved(self, down: int, across: int) -> "Path":
        """From the coordinates of a part of the table, whose corner is given, to the whole's."""
        score, start1, end1, start2, end2, cigar = self
        return Path(score, start1 + down, end1 + down, start2 + across, end2 + across, cigar)


class Variant(NamedTuple):
    """`reference`, at `position` of seq1 (from 0), is `query` in seq2. A gap's side is `""`."""

    position: int
    reference: str
    query: str


_PathFields = tuple[Number, int, int, int, int, str]
_ContextFields = tuple[str, str, str, str, Strand, str, str | None, Scoring, Mode]


class Alignment(Displayed):
    """An alignment of `seq1[start1:end1]` with `seq2[start2:end2]`; immutable and picklable.

    seq1 is the reference: in the `cigar`, `I` is a letter only in seq2 and `D` one only in seq1.
    If `strand` is `"-"`, the reverse complement of `seq2[start2:end2]` is aligned. `align` makes
    these values; the constructor is not public.
    """

    # Plain tuples in slots, for a batch makes one of these in a fraction of a microsecond.
    __slots__ = ("_context", "_path")
    _context: _ContextFields
    _path: _PathFields

    def __init__(self, context: _ContextFields, path: _PathFields) -> None:
        _set_context(self, context)
        _set_path(self, path)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"an Alignment is immutable: {name} cannot change")

    __delattr__ = __setattr__

    def _fields(self) -> tuple[Number | str, ...]:
        return self.score, self.start1, self.end1, self.start2, self.end2, self.cigar, self.strand

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alignment):
            return NotImplemented
        return self._fields() == other._fields() and self._letters() == other._letters()

    def __hash__(self) -> int:
        return hash(self._fields())

    def __reduce__(self) -> tuple[type["Alignment"], tuple[_ContextFields, _PathFields]]:
        return Alignment, (self._context, self._path)

    def __repr__(self) -> str:
        cigar = self.cigar if len(self.cigar) <= 60 else self.cigar[:57] + "..."
        return (
            f"<Alignment score={self.score} seq1[{self.start1}:{self.end1}] "
            f"seq2[{self.start2}:{self.end2}] strand={self.strand} cigar={cigar}>"
        )

    def __str__(self) -> str:
        return f"{self.gapped1}\n{self.tags}\n{self.gapped2}\nScore: {self.score}"

    @property
    def score(self) -> Number:
        return self._path[0]

    @property
    def start1(self) -> int:
        return self._path[1]

    @property
    def end1(self) -> int:
        return self._path[2]

    @property
    def start2(self) -> int:
        return self._path[3] if self.strand == "+" else len(self._context[3]) - self._path[4]

    @property
    def end2(self) -> int:
        return self._path[4] if self.strand == "+" else len(self._context[3]) - self._path[3]

    @property
    def cigar(self) -> str:
        return self._path[5]

    @property
    def strand(self) -> Strand:
        return self._context[4]

    @property
    def id1(self) -> str:
        """The id of seq1's record, or `"seq1"`."""
        return self._context[0]

    @property
    def id2(self) -> str:
        """The id of seq2's record, or `"seq2"`."""
        return self._context[1]

    def _letters(self) -> tuple[str, str]:
        context, path = context_of(self), path_of(self)
        return context.text1[path.start1 : path.end1], context.text2[path.start2 : path.end2]

    @cached_property
    def _columns(self) -> Array:
        return cigars.cigar_columns(self.cigar)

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
        scheme, columns = scheme_of(context_of(self).scoring), self._columns
        letters1, letters2 = map(scheme.alphabet.recode, self._letters())
        scores = scheme.pair_scores[self._spread(letters1, "I", 0), self._spread(letters2, "D", 0)]
        tags = np.where((columns == ord("X")) & (scores > 0), ord("+"), ord(" "))
        same = np.frombuffer(self.gapped1.encode(), np.uint8) if scheme.scoring.name else ord("|")
        return np.where(columns == ord("="), same, tags).astype(np.uint8).tobytes().decode()

    @cached_property
    def counts(self) -> Counts:
        """`matches`, `mismatches`, `insertions` and `deletions` in letters, and `gaps` in runs."""
        return cigars.counts_of(self.cigar)

    @property
    def identity(self) -> float:
        """The share of columns, gaps included, that pair identical letters; 0 if there are none."""
        return self.counts.matches / max(1, sum(self.counts[:4]))

    def _corners(self) -> Array:
        """Where the path turns, as two rows. On the minus strand seq2's positions descend."""
        runs = cigars.runs_of(cigars.cigar_of_runs(cigars.runs_of(self.cigar.replace("X", "="))))
        down = np.cumsum([0, *(length * (kind != "I") for length, kind in runs)])
        across = np.cumsum([0, *(length * (kind != "D") for length, kind in runs)])
        second = self.start2 + across if self.strand == "+" else self.end2 - across
        return np.array([self.start1 + down, second])

    @property
    def aligned(self) -> Array:
        """The gap-free blocks, as Biopython gives them: `[sequence, block]` is (start, end).

        >>> from neoalign import align
        >>> align("ACTGA", "ACGA").aligned.tolist()
        [[[0, 2], [3, 5]], [[0, 2], [2, 4]]]
        """
        corners = self._corners()
        return np.stack([corners[:, :-1], corners[:, 1:]], 2)[:, np.diff(corners).all(0)]

    def trimmed(self) -> "Alignment":
        """Without its free end gaps, so that its starts, ends and identity are the overlap's."""
        context, (score, start1, end1, start2, end2, cigar) = context_of(self), self._path
        if not context.mode.has_free_end:
            return self
        (before, first), cigar, (after, last) = cigars.split_free_gaps(cigar, context.mode)
        span1 = start1 + before * (first == "D"), end1 - after * (last == "D")
        span2 = start2 + before * (first == "I"), end2 - after * (last == "I")
        return Alignment(context._replace(mode=Mode()), (score, *span1, *span2, cigar))

    def variants(self) -> list[Variant]:
        """Each substituted letter and each gap, along seq1. Free end gaps are not variants.

        >>> from neoalign import align
        >>> align("TTGATTACATT", "GACTACA", free_ends=True).variants()
        [Variant(position=4, reference='T', query='C')]
        """
        inner, found = self.trimmed(), list[Variant]()
        (letters1, letters2), start, i, j = inner._letters(), inner.start1, 0, 0
        for length, kind in cigars.runs_of(inner.cigar):
            down, across = length * (kind != "I"), length * (kind != "D")
            if kind == "X":
                places = range(start + i, start + i + length)
                found += map(Variant, places, letters1[i : i + down], letters2[j : j + across])
            elif kind != "=":
                found.append(Variant(start + i, letters1[i : i + down], letters2[j : j + across]))
            i, j = i + down, j + across
        return found

    def shift_gaps(self, direction: Literal["left", "right"]) -> "Alignment":
        """With each gap as far that way on seq1 as it goes at the same score.

        Variant callers expect `"left"`. Free end gaps stay where they are.
        """
        step = 1 if choice("direction", direction, ("left", "right")) == "left" else -1
        context = context_of(self)
        head, inner, tail = cigars.split_free_gaps(self.cigar, context.mode)
        if "I" not in inner and "D" not in inner:
            return self
        scheme = scheme_of(context.scoring)
        first, second = (scheme.alphabet.recode(text)[::step] for text in self.trimmed()._letters())
        runs = cigars.shifted_left(cigars.runs_of(inner)[::step], first, second, scheme)[::step]
        cigar = cigars.cigar_of_runs([head, *runs, tail])
        return Alignment(context, path_of(self)._replace(cigar=cigar))

    def to_dict(self) -> dict[str, str | Number]:
        """The fields of the JSON format, flat: a list of these makes a DataFrame."""
        return {name: getattr(self, name) for name in (*FIELDS, "gapped1", "tags", "gapped2")}

    def to_biopython(self) -> "BiopythonAlignment":
        """A `Bio.Align.Alignment` with seq1 as its target, and with this `score`."""
        try:
            from Bio import Align, Seq, SeqRecord
        except ImportError:
            raise NeoalignError("this needs Biopython: run 'pip install biopython'") from None
        context = context_of(self)
        records = [
            SeqRecord.SeqRecord(Seq.Seq(text), id, description="")
            for id, text in ((context.id1, context.text1), (context.id2, context.given2))
        ]
        result = Align.Alignment(records, self._corners() if self.cigar else np.empty((2, 0), int))
        vars(result).update(score=self.score)
        return result


_set_context: Callable[[Alignment, _ContextFields], None] = vars(Alignment)["_context"].__set__
_set_path: Callable[[Alignment, _PathFields], None] = vars(Alignment)["_path"].__set__


def alignments_of(contexts: Iterable[_ContextFields], paths: list[_PathFields]) -> list[Alignment]:
    """`map(Alignment, contexts, paths)`, with no step of Python for each."""
    made = list(map(object.__new__, repeat(Alignment, len(paths))))
    deque(map(_set_context, made, contexts), 0)
    deque(map(_set_path, made, paths), 0)
    return made


def context_of(alignment: Alignment) -> Context:
    return Context._make(alignment._context)


def path_of(alignment: Alignment) -> Path:
    """With seq2's positions on the strand that was aligned."""
    return Path._make(alignment._path)


def columns_of(alignment: Alignment) -> Array:
    """The operation of each column, as a byte."""
    return alignment._columns


def fields_of(alignment: Alignment) -> tuple[_ContextFields, _PathFields]:
    """`context_of` and `path_of` as plain tuples, for a writer of many short alignments."""
    return alignment._context, alignment._path
