"""What the package derives from a `Scoring`: its alphabet, its identities, its whole units."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np

from neoalign.core.alphabet import PRINTABLE, Alphabet
from neoalign.core.nucleotides import ANY_BASE, base_sets
from neoalign.core.scoring import Scoring, matrix_in
from neoalign.core.units import SHORT, Number, Units, unit_values
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, OptionError

_DEFAULT = Scoring()


class Scheme:
    """The tables are indexed by code, seq1's first. `same` says which pairs are identities."""

    def __init__(self, scoring: Scoring) -> None:
        matrix = matrix_in(scoring)
        self.scoring = scoring
        self.protein = matrix is not None and matrix.is_for_proteins
        # The tables hold places in `_values`, so that each distinct value is converted once.
        self._values: dict[Number, int] = {}
        self._units: dict[int, Units] = {}
        if matrix is None:
            letters = "".join(c for c in PRINTABLE if scoring.case_sensitive or not c.islower())
            pairs = self._match_and_mismatch(len(letters))
            stand_ins = {}
        else:
            letters = matrix.letters
            pairs = np.array([[self._place(value) for value in row] for row in matrix.rows])
            stand_ins = self._stand_ins(letters)
        doubtful = "".join(stand_ins) if self.protein else ""
        self.alphabet = Alphabet(
            letters, scoring.case_sensitive, scoring.name or "", stand_ins, doubtful
        )
        order = self.alphabet.scores_as
        self._pairs = pairs[np.ix_(order, order)]
        self.same = np.eye(len(order), dtype=bool)
        if scoring.gap is None:
            self._gaps = self._gaps_of_matrix(pairs, letters.index("*"))
        else:
            self._gaps = np.full((2, len(order)), self._place(scoring.gap))
        if not self.protein:
            self._apply_nucleotide_rules()
        self.integral = all(type(value) is int for value in [*self._values, scoring.gap_open])
        """Whether whole units are true scores."""

    def __reduce__(self) -> tuple[Callable[[Scoring], "Scheme"], tuple[Scoring]]:
        return scheme_of, (self.scoring,)

    def _place(self, value: Number) -> int:
        """Where a score is in `_values`, to which it is added if it is new."""
        return self._values.setdefault(value, len(self._values))

    def _match_and_mismatch(self, size: int) -> Array:
        match, mismatch = self.scoring.match, self.scoring.mismatch
        assert match is not None and mismatch is not None
        return np.where(np.eye(size), self._place(match), self._place(mismatch))

    def _gaps_of_matrix(self, pairs: Array, star: int) -> Array:
        """Each letter's deletion from the matrix's `*` column, and its insertion from that row."""
        order = self.alphabet.scores_as
        values = list(self._values)
        gaps = np.array([pairs[order, star], pairs[star, order]])
        # Where '*' meets '*' is a pair score; a stop letter's gap is the worst of the others.
        for places in gaps:
            places[star] = min(places, key=values.__getitem__)
        return gaps

    def _stand_ins(self, letters: str) -> dict[str, str]:
        """Letters that a matrix lacks, and those of its own that they score as."""
        known = {letter.upper(): letter for letter in letters}
        wanted = {"U": "X", "O": "X", "J": "X"} if self.protein else {"U": "T", "T": "U"}
        return {
            absent: known[other]
            for absent, other in wanted.items()
            if absent not in known and other in known
        }

    def _apply_nucleotide_rules(self) -> None:
        """Mend the scores and the identities of every pair of IUPAC codes."""
        letters = self.alphabet.letters
        sets = base_sets(letters).tolist()
        codes = [code for code, bases in enumerate(sets) if bases]
        has_matrix = self.scoring.match is None
        for code1, code2 in itertools.product(codes, repeat=2):
            # Without a matrix, there are lower-case letters only if case counts.
            if has_matrix or letters[code1].islower() == letters[code2].islower():
                self._mend_pair(code1, code2, sets[code1], sets[code2])

    def _mend_pair(self, code1: int, code2: int, bases1: int, bases2: int) -> None:
        """Apply blastn's rule, that of wildcards, and that U is T. The bases are sets of bits."""
        scoring, pairs = self.scoring, self._pairs
        pair = code1, code2
        if scoring._as_blastn and bases1 & bases2:
            choices = max(bases1.bit_count(), bases2.bit_count())
            pairs[pair] = self._place(self._average(choices))
        is_covered = bases1 & bases2 == bases1
        is_one_base = bases1 == bases2 and bases1.bit_count() == 1
        if scoring.wildcards and bases1 == ANY_BASE:  # an N in seq1 matches nothing
            self.same[pair] = False
            if scoring.mismatch is not None and not scoring._as_blastn:
                pairs[pair] = self._place(scoring.mismatch)
        elif scoring.wildcards and is_covered:
            self.same[pair] = True
            if scoring.match is None:
                pairs[pair] = pairs[code1, code1]
            else:
                pairs[pair] = self._place(scoring.match)
        elif is_one_base:  # T and U are the same if the scheme scores them so
            scores_as_match = pairs[pair] == pairs[code1, code1] == pairs[code2, code2]
            self.same[pair] = scoring._as_blastn or scores_as_match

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
        is_any_base = choices == ANY_BASE.bit_count()
        return min(mean, 0) if is_any_base else mean

    def units(self, letters: int) -> Units:
        """The scores in whole units, for two sequences of `letters` in all."""
        bits = max(letters, SHORT - 1).bit_length()
        if bits not in self._units:
            self._units[bits] = self._units_for(1 << bits)
        return self._units[bits]

    def _units_for(self, letters: int) -> Units:
        given = [*self._values, self.scoring.gap_open]
        # A pair that scores less than two new gaps is on no best path, however much less.
        worst_gap = min(0, *(given[place] for place in self._gaps.ravel()))
        useless = math.floor(2 * (self.scoring.gap_open + worst_gap)) - 1
        whole = unit_values([max(value, useless) for value in given], letters)
        # Most schemes are exact at any length, and then all lengths share their tables.
        for known in list(self._units.values()):  # a copy, for another thread may add to them
            if known.scale == whole.scale:
                return known
        table = np.array(whole.values, np.int64)
        return Units(
            pairs=table[self._pairs],
            gaps=table[self._gaps],
            same=self.same,
            opening=whole.values[-1],
            scale=whole.scale,
            integral=self.integral,
        )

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
    """Equal schemes of different names are kept apart, for messages give the name."""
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
