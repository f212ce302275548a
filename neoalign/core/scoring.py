"""Scoring schemes: three numbers or a matrix, with linear, affine or per-letter gap scores."""

import functools
from dataclasses import dataclass, field
from typing import Literal, get_args

from neoalign.core.matrix import BundledName, Matrix, MatrixSource, matrix_of
from neoalign.core.units import Number, as_score
from neoalign.support.errors import InputError, OptionError, warn
from neoalign.support.options import choice, yes_or_no

PresetName = Literal["blastn", "blastp", "emboss-dna", "emboss-protein"]
PRESETS: tuple[PresetName, ...] = get_args(PresetName)

_Table = tuple[str, tuple[tuple[Number, ...], ...]]
"""A matrix's letters and rows. Its name is left out, for that does not make two schemes differ."""


@dataclass(frozen=True, init=False, repr=False)
class Scoring:
    """How pairs of letters and gaps score. Everything is a score, so penalties are negative.

    A gap of k letters scores `gap_open + k * gap`. That is BLAST's form: its 11/1 is
    `gap_open=-11, gap=-1`. Biopython, parasail and EMBOSS charge `open + (k - 1) * extend`, so
    their penalties become `gap_open = extend - open` and `gap = -extend`.

    With `wildcards`, an IUPAC code in seq2 matches each base that it stands for, U is T, and an N
    in seq1 matches nothing.

    `match` and `mismatch` are None for a matrix; `gap` is None if the matrix scores each letter's.
    """

    match: Number | None
    mismatch: Number | None
    gap: Number | None
    gap_open: Number
    case_sensitive: bool
    wildcards: bool
    _table: _Table | None
    _as_blastn: bool
    name: str | None = field(compare=False)
    """The matrix's name or path."""

    def __init__(
        self,
        match: float = 1,
        mismatch: float = -1,
        gap: float = -1,
        *,
        gap_open: float = 0,
        case_sensitive: bool = False,
        wildcards: bool = False,
    ) -> None:
        vars(self).update(match=as_score("match", match), mismatch=as_score("mismatch", mismatch))
        if mismatch > 0:
            warn(f"a mismatch score of {mismatch} rewards them; for a penalty, type {-mismatch}")
        self._set(None, as_score("gap", gap), gap_open, case_sensitive, wildcards)

    @classmethod
    def from_matrix(
        cls,
        name_or_path_or_stream: MatrixSource | None = None,
        *,
        alphabet: str | list[str] | tuple[str, ...] | None = None,
        gap: float | None = None,
        gap_open: float = 0,
        case_sensitive: bool = False,
        wildcards: bool = False,
        source: MatrixSource | None = None,
    ) -> "Scoring":
        """A scheme from a substitution matrix, given first or as `source`.

        That is a bundled matrix such as `"BLOSUM62"`, a file or stream, a dict `{(a, b): score}`,
        a Biopython matrix, a DataFrame, or a square array whose letters are `alphabet`. Rows are
        letters of seq1. With no `gap`, the `*` column scores each letter's deletion and the `*`
        row its insertion.

        >>> Scoring.from_matrix([[2, -1], [-1, 3]], alphabet="AB", gap=-2).gap
        -2
        """
        given = source if name_or_path_or_stream is None else name_or_path_or_stream
        is_given_twice = source is not None and name_or_path_or_stream is not None
        if given is None or is_given_twice:
            raise OptionError(
                "from_matrix takes one matrix: give a name, a path, a dict or an array"
            )
        matrix = matrix_of(given, alphabet)
        if gap is None and "*" not in matrix.letters:
            raise InputError(
                f"{matrix.name} has no '*' row and column of gap scores: "
                "give one score for all letters, as in --gap -4 (gap=-4 in Python)"
            )
        if not case_sensitive and len(set(matrix.letters.upper())) < len(matrix.letters):
            raise InputError(
                f"{matrix.name} has a letter in both cases: "
                "use --case-sensitive (case_sensitive=True in Python)"
            )
        if wildcards and matrix.is_for_proteins:
            raise OptionError(
                f"wildcards are nucleotide codes, but {matrix.name} is for proteins: leave them out"
            )
        scoring = cls.__new__(cls)
        vars(scoring).update(match=None, mismatch=None)
        checked = None if gap is None else as_score("gap", gap)
        scoring._set(matrix, checked, gap_open, case_sensitive, wildcards)
        return scoring

    @classmethod
    def preset(cls, name: PresetName, *, wildcards: bool = False) -> "Scoring":
        """The default scheme of blastn, of blastp, or of EMBOSS's needle and water.

        >>> Scoring.preset("blastp")
        Scoring.from_matrix('BLOSUM62', gap=-1, gap_open=-11)
        """
        if choice("preset", name, PRESETS) == "blastn":
            return as_blastn(cls(match=2, mismatch=-3, gap=-2, gap_open=-5, wildcards=wildcards))
        matrix = BundledName("EDNAFULL" if name == "emboss-dna" else "BLOSUM62")
        if name == "blastp":
            return cls.from_matrix(matrix, gap=-1, gap_open=-11, wildcards=wildcards)
        # EMBOSS's penalties of 10 and 0.5.
        return cls.from_matrix(matrix, gap=-0.5, gap_open=-9.5, wildcards=wildcards)

    def _set(
        self,
        matrix: Matrix | None,
        gap: Number | None,
        gap_open: float,
        case_sensitive: bool,
        wildcards: bool,
    ) -> None:
        """Check and set what both kinds of scheme have, past the guard of a frozen dataclass."""
        gap_open = as_score("gap_open", gap_open)
        if gap_open > 0:
            raise OptionError(
                f"the gap opening is {gap_open}, but penalties are negative: type {-gap_open}"
            )
        if gap is not None and gap > 0:
            warn(f"a gap score of {gap} rewards gaps; for a penalty, type {-gap}")
        vars(self).update(
            gap=gap,
            gap_open=gap_open,
            case_sensitive=yes_or_no("case_sensitive", case_sensitive),
            wildcards=yes_or_no("wildcards", wildcards),
            _table=matrix and (matrix.letters, matrix.rows),
            _as_blastn=False,
            name=matrix and matrix.name,
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __hash__(self) -> int:
        return self._hash

    @functools.cached_property
    def _hash(self) -> int:
        return hash((self.match, self.mismatch, self.gap, self.gap_open, self._table))

    def __repr__(self) -> str:
        start = f"Scoring(match={self.match}, mismatch={self.mismatch}"
        if self._table:
            start = f"Scoring.from_matrix({self.name!r}"
        flags = "".join(f", {n}=True" for n in ("case_sensitive", "wildcards") if getattr(self, n))
        text = f"{start}, gap={self.gap}, gap_open={self.gap_open}{flags})"
        return f"<{text} as in blastn>" if self._as_blastn else text


def as_blastn(scoring: Scoring) -> Scoring:
    """Match and mismatch with blastn's rules: U is T, and an ambiguity code earns its average."""
    return _changed(scoring, _as_blastn=scoring.name is None)


def with_wildcards(scoring: Scoring) -> Scoring:
    return _changed(scoring, wildcards=True)


def matrix_in(scoring: Scoring) -> Matrix | None:
    if scoring._table is None:
        return None
    return Matrix(scoring.name or "", *scoring._table)


def with_matrix(scoring: Scoring, matrix: Matrix) -> Scoring:
    return _changed(scoring, _table=(matrix.letters, matrix.rows), name=matrix.name)


def _changed(scoring: Scoring, **fields: object) -> Scoring:
    result = Scoring.__new__(Scoring)
    vars(result).update(scoring.__getstate__(), **fields)
    return result
