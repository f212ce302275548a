"""What the package derives from a `Scoring`: its alphabet, its identities, its whole units."""

import functools
import math
from collections.abc import Callable

import numpy as np

from neoalign.core.alphabet import PRINTABLE, Alphabet
from neoalign.core.matrix import Matrix
from neoalign.core.nucleotides import base_sets
from neoalign.core.scoring import Scoring
from neoalign.core.units import SHORT, Number, Units, unit_values
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError

_ANY_BASE = 15


class Scheme:
    """The tables are indexed by code, seq1's first. `same` says which pairs are identities."""

    def __init__(self, scoring: Scoring) -> None:
        self.scoring, self.protein = scoring, False
        # The tables hold places in `_values`, so that each distinct value is converted once.
        self._values: dict[Number, int] = {}
        self._units: dict[int, Units] = {}
        stand_ins: dict[str, str] = {}
        if scoring._table:
            letters, rows = scoring._table
            self.protein = Matrix("", letters, rows).is_for_proteins
            stand_ins = self._stand_ins(letters)
            pairs = np.array([[self._place(value) for value in row] for row in rows])
        else:
            assert scoring.match is not None and scoring.mismatch is not None
            letters = "".join(c for c in PRINTABLE if scoring.case_sensitive or not c.islower())
            places = self._place(scoring.match), self._place(scoring.mismatch)
            pairs = np.where(np.eye(len(letters)), *places)
        doubtful = "".join(stand_ins) if self.protein else ""
        self.alphabet = Alphabet(
            letters, scoring.case_sensitive, scoring.name or "", stand_ins, doubtful
        )
        order = self.alphabet.scores_as
        self._pairs, self.same = pairs[np.ix_(order, order)], np.eye(len(order), dtype=bool)
        if scoring.gap is None:
            star, values = letters.index("*"), list(self._values)
            self._gaps = np.array([pairs[order, star], pairs[star, order]])
            # Where '*' meets '*' is a pair score; a stop letter's gap is the worst of the others.
            for gaps in self._gaps:
                gaps[star] = min(gaps, key=values.__getitem__)
        else:
            self._gaps = np.full((2, len(order)), self._place(scoring.gap))
        if not self.protein:
            self._apply_nucleotide_rules()

    def __reduce__(self) -> tuple[Callable[[Scoring], "Scheme"], tuple[Scoring]]:
        return scheme_of, (self.scoring,)

    def _place(self, value: Number) -> int:
        return self._values.setdefault(value, len(self._values))

    def _stand_ins(self, letters: str) -> dict[str, str]:
        known = {letter.upper(): letter for letter in letters}
        if self.protein:
            return {c: known["X"] for c in "UOJ" if c not in known and "X" in known}
        return {a: known[b] for a, b in ("UT", "TU") if a not in known and b in known}

    def _apply_nucleotide_rules(self) -> None:
        scoring, letters, pairs = self.scoring, self.alphabet.letters, self._pairs
        sets = base_sets(letters).tolist()
        codes = [code for code, bases in enumerate(sets) if bases]
        by_bases = scoring._as_blastn or scoring.wildcards
        for a in codes:
            for b in codes:
                first, second = sets[a], sets[b]
                if scoring._table is None and letters[a].islower() != letters[b].islower():
                    continue
                if scoring._as_blastn and first & second:
                    choices = max(first.bit_count(), second.bit_count())
                    pairs[a, b] = self._place(self._average(choices))
                if scoring.wildcards and first == _ANY_BASE:
                    self.same[a, b] = False
                    if scoring.mismatch is not None and not scoring._as_blastn:
                        pairs[a, b] = self._place(scoring.mismatch)
                elif scoring.wildcards and not first & ~second:
                    self.same[a, b] = True
                    pairs[a, b] = (
                        pairs[a, a] if scoring.match is None else self._place(scoring.match)
                    )
                elif first == second and first.bit_count() == 1:
                    self.same[a, b] = by_bases or pairs[a, b] == pairs[a, a] == pairs[b, b]

    def _average(self, choices: int) -> Number:
        """One chance in `choices` of a match, rounded away from zero as blastn does it."""
        match, mismatch = self.scoring.match, self.scoring.mismatch
        assert match is not None and mismatch is not None
        if choices == 1:
            return match
        mean: Number = (match + (choices - 1) * mismatch) / choices
        if isinstance(match, int) and isinstance(mismatch, int):
            mean = int(math.copysign(math.floor(abs(mean) + 0.5), mean))
        else:
            mean = round(mean, 2)
        return min(mean, 0) if choices == 4 else mean

    def units(self, letters: int) -> Units:
        """The scores in whole units, for two sequences of `letters` in all."""
        size = max(letters, SHORT - 1).bit_length()
        if size not in self._units:
            given = [*self._values, self.scoring.gap_open]
            # A pair that scores less than two new gaps is on no best path, however much less.
            worst_gap = min(0, *(given[place] for place in self._gaps.ravel()))
            useless = math.floor(2 * (self.scoring.gap_open + worst_gap)) - 1
            values, scale, _ = unit_values([max(value, useless) for value in given], 1 << size)
            # Most schemes are exact at any length, and then all lengths share their tables.
            units = next((u for u in list(self._units.values()) if u.scale == scale), None)
            if units is None:
                table, integral = np.array(values, np.int64), all(type(v) is int for v in given)
                pairs, gaps = table[self._pairs], table[self._gaps]
                units = Units(pairs, gaps, self.same, values[-1], scale, integral)
            self._units[size] = units
        return self._units[size]

    def is_exact(self, letters: int) -> bool:
        """Whether pairs of up to so many letters all have the same `units`."""
        try:
            return self.units(letters) is self.units(0)
        except InputError:
            return False

    def true_scores(self, scores: Array, letters: Array) -> Array:
        """From whole units, for pairs of so many letters each."""
        longest = int(letters.max(initial=0))
        if self.is_exact(longest):
            return self.units(0).true_scores(scores)
        pairs = zip(scores.tolist(), letters.tolist(), strict=True)
        return np.array([self.units(size).true_score(score) for score, size in pairs])

    @functools.cached_property
    def pair_scores(self) -> Array:
        """The true pair scores."""
        return np.array(list(self._values), float)[self._pairs]

    @functools.cached_property
    def gap_scores(self) -> Array:
        """The true score of each letter against a gap: in seq1, and in seq2."""
        return np.array(list(self._values), float)[self._gaps]


@functools.lru_cache(maxsize=128)
def _scheme(scoring: Scoring, _name: str | None) -> Scheme:
    return Scheme(scoring)


def scheme_of(scoring: Scoring | None) -> Scheme:
    """The `Scheme` of a caller's `scoring` argument."""
    if scoring is None:
        scoring = _DEFAULT
    elif not isinstance(scoring, Scoring):
        raise OptionError(
            f"scoring is {scoring!r}: give Scoring(match, mismatch, gap), or Scoring.preset(name)"
        )
    return _scheme(scoring, scoring.name)


_DEFAULT = Scoring()
