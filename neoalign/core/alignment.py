"""The result of aligning two sequences."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Literal, NamedTuple, NoReturn

import numpy as np

from neoalign.core import cigar as cigars
from neoalign.core.cigar import Counts, query_length, reference_length
from neoalign.core.display import Displayed, html_section
from neoalign.core.modes import Mode
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME
from neoalign.core.scheme import scheme_of
from neoalign.core.scoring import Scoring
from neoalign.core.units import Number
from neoalign.core.variants import Variant, variants_in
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

_LONGEST_CIGAR_SHOWN = 60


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

    def moved(self, offset1: int, offset2: int) -> "Path":
        """From the coordinates of a part of the table, whose corner is given, to the whole's."""
        return Path(
            self.score,
            self.start1 + offset1,
            self.end1 + offset1,
            self.start2 + offset2,
            self.end2 + offset2,
            self.cigar,
        )


class Alignment(Displayed):
    """An alignment of `seq1[start1:end1]` with `seq2[start2:end2]`; immutable and picklable.

    seq1 is the reference: in the `cigar`, `I` is a letter only in seq2 and `D` one only in seq1.
    If `strand` is `"-"`, the reverse complement of `seq2[start2:end2]` is aligned. `align` makes
    these values; the constructor is not public.
    """

    # In slots, for a batch makes one of these in a fraction of a microsecond.
    __slots__ = ("_context", "_path")
    _context: Context
    _path: Path

    def __init__(self, context: Context, path: Path) -> None:
        _set_context(self, context)
        _set_path(self, path)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"an Alignment is immutable: {name} cannot change")

    __delattr__ = __setattr__

    def _key(self) -> tuple[Path, Strand]:
        """What equal alignments share, besides their letters."""
        return self._path._replace(start2=self.start2, end2=self.end2), self.strand

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alignment):
            return NotImplemented
        return self._key() == other._key() and self._letters() == other._letters()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[type["Alignment"], tuple[Context, Path]]:
        return Alignment, (self._context, self._path)

    def __repr__(self) -> str:
        cigar = self.cigar
        if len(cigar) > _LONGEST_CIGAR_SHOWN:
            cigar = cigar[: _LONGEST_CIGAR_SHOWN - len("...")] + "..."
        return (
            f"<Alignment score={self.score} seq1[{self.start1}:{self.end1}] "
            f"seq2[{self.start2}:{self.end2}] strand={self.strand} cigar={cigar}>"
        )

    def __str__(self) -> str:
        return f"{self.gapped1}\n{self.tags}\n{self.gapped2}\nScore: {self.score}"

    @property
    def score(self) -> Number:
        return self._path.score

    @property
    def start1(self) -> int:
        return self._path.start1

    @property
    def end1(self) -> int:
        return self._path.end1

    @property
    def start2(self) -> int:
        if self._context.strand == "+":
            return self._path.start2
        return len(self._context.text2) - self._path.end2

    @property
    def end2(self) -> int:
        if self._context.strand == "+":
            return self._path.end2
        return len(self._context.text2) - self._path.start2

    @property
    def cigar(self) -> str:
        return self._path.cigar

    @property
    def strand(self) -> Strand:
        return self._context.strand

    @property
    def id1(self) -> str:
        """The id of seq1's record, or `"seq1"`."""
        return self._context.id1

    @property
    def id2(self) -> str:
        """The id of seq2's record, or `"seq2"`."""
        return self._context.id2

    def _letters(self) -> tuple[str, str]:
        """The aligned letters of each sequence, without gaps."""
        context, path = self._context, self._path
        return context.text1[path.start1 : path.end1], context.text2[path.start2 : path.end2]

    @cached_property
    def _columns(self) -> Array:
        return cigars.cigar_columns(self.cigar)

    def _spread(self, letters: bytes, gap_operation: int, filler: int) -> Array:
        """A byte for each column: `filler` in those of `gap_operation`, else the next letter."""
        row = np.full(len(self._columns), filler, np.uint8)
        row[self._columns != gap_operation] = np.frombuffer(letters, np.uint8)
        return row

    @cached_property
    def gapped1(self) -> str:
        """The aligned letters of seq1, with `-` in its gaps."""
        letters, _ = self._letters()
        return self._spread(letters.encode(), INSERTED, ord("-")).tobytes().decode()

    @cached_property
    def gapped2(self) -> str:
        """The aligned letters of seq2, with `-` in its gaps."""
        _, letters = self._letters()
        return self._spread(letters.encode(), DELETED, ord("-")).tobytes().decode()

    @cached_property
    def tags(self) -> str:
        """`|` for an identical pair (the letter, with a matrix), `+` for another above zero."""
        scheme = scheme_of(self._context.scoring)
        codes1, codes2 = map(scheme.alphabet.recode, self._letters())
        row1 = self._spread(codes1, INSERTED, 0)
        row2 = self._spread(codes2, DELETED, 0)
        is_similar = (self._columns == DIFFERENT) & (scheme.pair_scores[row1, row2] > 0)
        tags = np.where(is_similar, ord("+"), ord(" "))
        same = np.frombuffer(self.gapped1.encode(), np.uint8) if scheme.scoring.name else ord("|")
        tags = np.where(self._columns == SAME, same, tags)
        return tags.astype(np.uint8).tobytes().decode()

    @cached_property
    def counts(self) -> Counts:
        """`matches`, `mismatches`, `insertions` and `deletions` in letters, and `gaps` in runs."""
        return cigars.counts_of(self.cigar)

    @property
    def identity(self) -> float:
        """The share of columns, gaps included, that pair identical letters; 0 if there are none."""
        counts = self.counts
        columns = counts.matches + counts.mismatches + counts.insertions + counts.deletions
        return counts.matches / max(1, columns)

    def _corners(self) -> Array:
        """Where the path turns, as two rows. On the minus strand seq2's positions descend."""
        offsets1, offsets2 = cigars.corner_offsets(self.cigar)
        positions2 = self.start2 + offsets2 if self.strand == "+" else self.end2 - offsets2
        return np.array([self.start1 + offsets1, positions2])

    @property
    def aligned(self) -> Array:
        """The gap-free blocks, as Biopython gives them: `[sequence, block]` is (start, end).

        >>> from neoalign import align
        >>> align("ACTGA", "ACGA").aligned.tolist()
        [[[0, 2], [3, 5]], [[0, 2], [2, 4]]]
        """
        corners = self._corners()
        stretches = np.stack([corners[:, :-1], corners[:, 1:]], axis=2)
        moves_in_both = np.diff(corners).all(axis=0)
        return stretches[:, moves_in_both]

    def trimmed(self) -> "Alignment":
        """Without its free end gaps, so that its starts, ends and identity are the overlap's."""
        context, path = self._context, self._path
        if not context.mode.has_free_end:
            return self
        head, inner, tail = cigars.split_free_gaps(path.cigar, context.mode)
        overlap = Path(
            score=path.score,
            start1=path.start1 + reference_length(*head),
            end1=path.end1 - reference_length(*tail),
            start2=path.start2 + query_length(*head),
            end2=path.end2 - query_length(*tail),
            cigar=inner,
        )
        return Alignment(context._replace(mode=Mode()), overlap)

    def variants(self) -> list[Variant]:
        """Each substituted letter and each gap, along seq1. Free end gaps are not variants.

        >>> from neoalign import align
        >>> align("TTGATTACATT", "GACTACA", free_ends=True).variants()
        [Variant(position=4, reference='T', query='C')]
        """
        overlap = self.trimmed()
        reference, query = overlap._letters()
        return variants_in(overlap.cigar, reference, query, overlap.start1)

    def shift_gaps(self, direction: Literal["left", "right"]) -> "Alignment":
        """With each gap as far that way on seq1 as it goes at the same score.

        Variant callers expect `"left"`. Free end gaps stay where they are.
        """
        # To shift right is to shift left with everything read backwards.
        step = 1 if choice("direction", direction, ("left", "right")) == "left" else -1
        head, inner, tail = cigars.split_free_gaps(self.cigar, self._context.mode)
        if "I" not in inner and "D" not in inner:
            return self
        scheme = scheme_of(self._context.scoring)
        codes1, codes2 = map(scheme.alphabet.recode, self.trimmed()._letters())
        runs = cigars.runs_of(inner)
        shifted = cigars.shifted_left(runs[::step], codes1[::step], codes2[::step], scheme)
        cigar = cigars.cigar_of_runs([head, *shifted[::step], tail])
        return Alignment(self._context, self._path._replace(cigar=cigar))

    def as_html(self) -> str:
        """The HTML that a notebook shows, with its style, to go inside a page of your own."""
        return html_section(self)

    def to_dict(self) -> dict[str, str | Number]:
        """The fields of the JSON format, flat: a list of these makes a DataFrame."""
        return {name: getattr(self, name) for name in (*FIELDS, "gapped1", "tags", "gapped2")}

    def to_biopython(self) -> "BiopythonAlignment":
        """A `Bio.Align.Alignment` with seq1 as its target, and with this `score`."""
        try:
            from Bio import Align, Seq, SeqRecord
        except ImportError:
            raise NeoalignError("this needs Biopython: run 'pip install biopython'") from None
        context = self._context
        target = SeqRecord.SeqRecord(Seq.Seq(context.text1), context.id1, description="")
        query = SeqRecord.SeqRecord(Seq.Seq(context.given2), context.id2, description="")
        coordinates = self._corners() if self.cigar else np.empty((2, 0), int)
        result = Align.Alignment([target, query], coordinates)
        vars(result).update(score=self.score)
        return result


# The slots' own setters, which `__setattr__` does not guard.
_set_context: Callable[[Alignment, Context], None] = vars(Alignment)["_context"].__set__
_set_path: Callable[[Alignment, Path], None] = vars(Alignment)["_path"].__set__


def alignments_of(contexts: Iterable[Context], paths: list[Path]) -> list[Alignment]:
    """`map(Alignment, contexts, paths)`, with no step of Python for each."""
    made = list(map(object.__new__, repeat(Alignment, len(paths))))
    # A deque that keeps nothing is the quickest way to run an iterator to its end.
    deque(map(_set_context, made, contexts), maxlen=0)
    deque(map(_set_path, made, paths), maxlen=0)
    return made


def context_of(alignment: Alignment) -> Context:
    return alignment._context


def path_of(alignment: Alignment) -> Path:
    """With seq2's positions on the strand that was aligned."""
    return alignment._path


def columns_of(alignment: Alignment) -> Array:
    """The operation of each column, as a byte."""
    return alignment._columns
