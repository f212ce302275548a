"""Scoring schemes: three numbers or a matrix, with linear, affine or per-letter gap scores."""

import decimal
import functools
import math
import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from neoalign.core.alphabet import NUCLEOTIDES, PRINTABLE, Alphabet
from neoalign.core.errors import InputError, OptionError, warn
from neoalign.core.matrix import Matrix, load_matrix
from neoalign.core.options import yes_or_no
from neoalign.core.streams import Source
from neoalign.core.units import SHORT, Number, Units, unit_values


def as_score(name: str, value: Any) -> Number:
    """`value` as a finite float, or an int if it is whole."""
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        if isinstance(value, numbers.Integral):
            if abs(int(value)) < 1 << 63:
                return int(value)
        elif math.isfinite(value):
            number = float(str(value)) if isinstance(value, np.floating) else float(value)
            return int(number) if number.is_integer() else number
    raise OptionError(f"{name} is {value!r}: give a finite number that fits 64 bits")


@dataclass(frozen=True, init=False, repr=False)
class Scoring:
    """How pairs of letters and gaps score. Everything is a score, so penalties are negative.

    A gap of k letters scores `gap_open + k * gap`. That is BLAST's form: its 11/1 is
    `gap_open=-11, gap=-1`. Biopython, parasail and EMBOSS charge `open + (k - 1) * extend`, so
    their penalties become `gap_open = extend - open` and `gap = -extend`.

    `match` and `mismatch` are None for a matrix; `gap` is None if the matrix scores each letter's.
    """

    match: Number | None
    mismatch: Number | None
    gap: Number | None
    gap_open: Number
    case_sensitive: bool
    _table: tuple[str, tuple[tuple[Number, ...], ...]] | None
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
    ) -> None:
        pair = as_score("match", match), as_score("mismatch", mismatch)
        self._set(pair, None, as_score("gap", gap), gap_open, case_sensitive)

    @classmethod
    def from_matrix(
        cls,
        name_or_path_or_stream: Source,
        *,
        gap: float | None = None,
        gap_open: float = 0,
        case_sensitive: bool = False,
    ) -> "Scoring":
        """A scheme from a matrix file or stream, or a bundled matrix such as `"BLOSUM62"`.

        Rows are letters of seq1. With no `gap`, the `*` column scores each letter's deletion and
        the `*` row its insertion.
        """
        matrix = load_matrix(name_or_path_or_stream)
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
        scoring = cls.__new__(cls)
        checked = None if gap is None else as_score("gap", gap)
        scoring._set((None, None), matrix, checked, gap_open, case_sensitive)
        return scoring

    def _set(
        self,
        pair: tuple[Number | None, Number | None],
        matrix: Matrix | None,
        gap: Number | None,
        gap_open: float,
        case_sensitive: bool,
    ) -> None:
        gap_open = as_score("gap_open", gap_open)
        if gap_open > 0:
            raise OptionError(
                f"the gap opening is {gap_open}, but penalties are negative: type {-gap_open}"
            )
        if gap is not None and gap > 0:
            warn(f"a gap score of {gap} rewards gaps; for a penalty, type {-gap}")
        vars(self).update(
            match=pair[0],
            mismatch=pair[1],
            gap=gap,
            gap_open=gap_open,
            case_sensitive=yes_or_no("case_sensitive", case_sensitive),
            _table=matrix and (matrix.letters, matrix.rows),
            name=matrix and matrix.name,
        )

    def __getstate__(self) -> dict[str, Any]:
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
        case = ", case_sensitive=True" if self.case_sensitive else ""
        return f"{start}, gap={self.gap}, gap_open={self.gap_open}{case})"


class Scheme:
    """What the package derives from a `Scoring`: its alphabet, and its scores in whole units."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring, self.protein = scoring, False
        stand_ins: dict[str, str] = {}
        if scoring._table:
            letters, rows = scoring._table
            known = {letter.upper(): letter for letter in letters}
            self.protein = len(set(known) - set(NUCLEOTIDES + "X*")) >= 4
            if self.protein and "X" in known:
                stand_ins = {letter: known["X"] for letter in "UOJ" if letter not in known}
            elif not self.protein and "T" in known and "U" not in known:
                stand_ins = {"U": known["T"]}
            self._values = list({value: None for row in rows for value in row})
            places = {value: place for place, value in enumerate(self._values)}
            pairs = np.array([[places[value] for value in row] for row in rows])
        else:
            assert scoring.match is not None and scoring.mismatch is not None
            letters = "".join(c for c in PRINTABLE if scoring.case_sensitive or not c.islower())
            self._values = [scoring.mismatch, scoring.match]
            pairs = np.eye(len(letters), dtype=np.intp)
        doubtful = "".join(stand_ins) if self.protein else ""
        self.alphabet = Alphabet(
            letters, scoring.case_sensitive, scoring.name or "", stand_ins, doubtful
        )
        # The tables hold places in `_values`, so that each distinct value is converted once.
        order = self.alphabet.scores_as
        self._pairs = pairs[np.ix_(order, order)]
        if scoring.gap is None:
            star = letters.index("*")
            self._gaps = np.array([pairs[order, star], pairs[star, order]])
            # Where '*' meets '*' is a pair score; a stop letter's gap is the worst of the others.
            for gaps in self._gaps:
                gaps[star] = min(gaps, key=self._values.__getitem__)
        else:
            self._gaps = np.full((2, len(order)), len(self._values))
            self._values.append(scoring.gap)
        self._units: dict[int, Units] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return scheme_of, (self.scoring,)

    def units(self, letters: int) -> Units:
        """The scores in whole units, for two sequences of `letters` in all."""
        size = max(letters, SHORT - 1).bit_length()
        if size not in self._units:
            # A pair that scores less than two new gaps is on no best path, however much less.
            worst_gap = min(0, *(self._values[place] for place in self._gaps.ravel()))
            useless = math.floor(2 * (self.scoring.gap_open + worst_gap)) - 1
            usable = [max(value, useless) for value in (*self._values, self.scoring.gap_open)]
            values, scale, _ = unit_values(usable, 1 << size)
            integral = all(isinstance(v, int) for v in (*self._values, self.scoring.gap_open))
            table = np.array(values, np.int64)
            deletions, insertions = table[self._gaps]
            units = Units(table[self._pairs], deletions, insertions, values[-1], scale, integral)
            self._units[size] = units
        return self._units[size]

    @functools.cached_property
    def pair_scores(self) -> np.ndarray:
        """The true pair scores by code."""
        return np.array(self._values, float)[self._pairs]


@functools.lru_cache(maxsize=128)
def _scheme(scoring: Scoring, _name: str | None) -> Scheme:
    return Scheme(scoring)


def scheme_of(scoring: Scoring | None) -> Scheme:
    """The `Scheme` of a caller's `scoring` argument."""
    if scoring is None:
        scoring = _DEFAULT
    elif not isinstance(scoring, Scoring):
        raise OptionError(
            f"scoring is {scoring!r}: give Scoring(match, mismatch, gap) or Scoring.from_matrix()"
        )
    return _scheme(scoring, scoring.name)


_DEFAULT = Scoring()
