"""Rows that have no real likeness to the rest, but have been aligned all the same.

A row is cleared if some stretch of it, as it lies, fits the other rows' columns better than chance
would. That settles nearly every row within its first letters. The few that are left get a second
chance: a local alignment with the other rows, one by one.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.msa.model import default_model, plain_codes
from neoalign.msa.spelling import pair_scoring, spelt
from neoalign.pairwise.all_pairs import score_all
from neoalign.support.arrays import Array, Text
from neoalign.support.errors import plain, warn

_GAP = ord("-")
_SAMPLED_ROWS = 64
"""So many stand for the family."""
_OPENING_ODDS = 2**-6
_EXTENSION_ODDS = 2**-0.6
"""What a gap does to a stretch's odds."""
_USUAL_SHARE = 0.5
"""To skip a column is a gap only if it holds over this share of the usual number of letters."""
_MOST_NAMED = 10
_MOST_COMPARED = 400
_MOST_CELLS = 1e9
"""A row's second chance is against no more rows than these, and takes no more cells."""
_COMPARED_AT_ONCE = 128
"""Enough to fill the vectors. The search stops at the first relative."""
_PAIR_BITS = 3
"""By so much must a local alignment beat the best that chance would give."""
_DNA_BITS = 0.9
_PROTEIN_BITS = 0.385
"""For each point of `pair_scoring`, allowing for its gaps."""


class _Standard(NamedTuple):
    shortest_dna: int
    shortest_protein: int
    """A row with fewer known letters could not show its likeness, so it is not judged."""
    odds: float
    """A row of n letters fits the columns if a stretch has n^2 times these odds."""


_TIGHT_DNA = 0.68
_TIGHT_PROTEIN = 0.55
"""A family is tight if two letters of a column are the same so often."""
_TIGHT = _Standard(shortest_dna=60, shortest_protein=30, odds=256)
_LOOSE = _Standard(shortest_dna=110, shortest_protein=110, odds=0.5)
"""True members of a loose family may fit hardly better than chance, so they get the benefit of the
doubt. These were set on BAliBASE and BRAliBase, with and without planted strangers."""


class _Profile(NamedTuple):
    """Of the sampled rows."""

    sums: Array
    """For each column and letter: its odds against each known letter there, added up."""
    filled: Array
    """How many those are."""
    own_odds: Array
    """Of each letter against itself."""
    chance_odds: Array
    """Of each letter against one drawn from anywhere in the rows."""
    depth: float
    """How many others a letter has in its column, on average."""


@functools.cache
def _codes_of_ascii(dna: bool) -> Array:
    """-1 for a gap or an unknown letter."""
    return plain_codes(dna, "".join(map(chr, range(128))))


@functools.cache
def _translation(dna: bool) -> tuple[bytes, bytes]:
    """For `bytes.translate`: the spelling of each known letter, and all else, to be deleted."""
    codes = _codes_of_ascii(dna)
    spelling = spelt(codes.clip(0)).encode().ljust(256)
    return spelling, bytes(np.flatnonzero(codes < 0).tolist())


def _add_row(row: Text, codes: Array, counts: Array) -> None:
    for j in range(len(row)):
        if codes[row[j]] >= 0:
            counts[j, codes[row[j]]] += 1


def _fill_profile(counts: Array, odds: Array, profile: _Profile) -> tuple[float, float]:
    """Returns the depth, and the share of the pairs of letters within columns that are the same."""
    letters = same_pairs = pairs = 0
    for j in range(len(counts)):
        for b in range(counts.shape[1]):
            if counts[j, b]:
                same_pairs += counts[j, b] * (counts[j, b] - 1)
                letters += counts[j, b]
                profile.filled[j] += counts[j, b]
                for a in range(counts.shape[1]):
                    profile.sums[j, a] += counts[j, b] * odds[b, a]
                    profile.chance_odds[a] += counts[j, b] * odds[b, a]
        pairs += profile.filled[j] * (profile.filled[j] - 1)
    for a in range(counts.shape[1]):
        profile.own_odds[a] = odds[a, a]
        profile.chance_odds[a] /= max(letters, 1)
    return pairs / max(letters, 1), same_pairs / max(pairs, 1)


def _best_odds(row: Text, own: int, codes: Array, profile: _Profile, enough: float) -> float:
    """Of the row's best stretch, or the first that are `enough`. `own` is 1 if it was sampled."""
    best = odds = 1.0
    in_gap = False
    for j in range(len(row)):
        code = codes[row[j]]
        if code >= 0 and profile.filled[j] > own:
            total = profile.sums[j, code] - own * profile.own_odds[code]
            odds *= total / (profile.filled[j] - own) / profile.chance_odds[code]
            best = max(best, odds)
            if best >= enough:
                break
            in_gap = False
        elif code >= 0 or (row[j] == _GAP and profile.filled[j] > _USUAL_SHARE * profile.depth):
            odds *= _EXTENSION_ODDS if in_gap else _OPENING_ODDS
            in_gap = True
        odds = max(odds, 1.0)
    return best


def _profile_of(rows: Sequence[str], dna: bool) -> tuple[_Profile, _Standard]:
    model = default_model(dna)
    letters = model.unknown
    width = len(rows[0])
    counts = np.zeros((width, letters), np.int8)
    for row in rows:
        compiled(_add_row)(row, _codes_of_ascii(dna), counts)
    profile = _Profile(
        sums=np.zeros((width, letters), np.float32),
        filled=np.zeros(width, np.int32),
        own_odds=np.zeros(letters),
        chance_odds=np.zeros(letters),
        depth=0.0,
    )
    depth, agreement = compiled(_fill_profile)(counts, model.odds, profile)
    tight = agreement >= (_TIGHT_DNA if dna else _TIGHT_PROTEIN)
    return profile._replace(depth=depth), _TIGHT if tight else _LOOSE


def _known_letters(row: str, dna: bool) -> str:
    """Spelt as `pair_scoring` has them."""
    spelling, others = _translation(dna)
    return row.encode().translate(spelling, others).decode()


def _misfits(rows: Sequence[str], dna: bool, first: int) -> Iterator[int]:
    """The numbers of the rows that fit the others' columns no better than by chance."""
    step = len(rows) // _SAMPLED_ROWS + 1
    profile, standard = _profile_of(rows[::step], dna)
    shortest = standard.shortest_dna if dna else standard.shortest_protein
    enough_for_any = standard.odds * len(rows[0]) ** 2
    codes = _codes_of_ascii(dna)
    best_odds = compiled(_best_odds)
    for number, row in enumerate(rows[first:], first):
        odds = best_odds(row, int(number % step == 0), codes, profile, float(enough_for_any))
        if odds < enough_for_any:
            length = len(_known_letters(row, dna))
            if length >= shortest and odds < standard.odds * length**2:
                yield number


def _has_relative(letters: str, others: list[str], dna: bool) -> bool:
    """Whether a local alignment with any of the others is better than chance."""
    cells = len(letters) * np.cumsum(list(map(len, others)))
    affordable = int(np.searchsorted(cells, _MOST_CELLS))
    if not affordable:
        return False
    queries = [letters]
    if dna:  # the other strand has a warning of its own
        bases = spelt(plain_codes(dna, "ACGT"))
        queries.append(letters[::-1].translate(str.maketrans(bases, bases[::-1])))
    scoring = pair_scoring(default_model(dna), dna)
    least_bits = math.log2(cells[affordable - 1]) + _PAIR_BITS
    least_score = least_bits / (_DNA_BITS if dna else _PROTEIN_BITS)
    for start in range(0, affordable, _COMPARED_AT_ONCE):
        some = others[start : min(start + _COMPARED_AT_ONCE, affordable)]
        if score_all(queries, some, scoring, mode="local", threads=1).max() >= least_score:
            return True
    return False


def _strays(rows: Sequence[str], dna: bool, first: int) -> Iterator[int]:
    compared: dict[int, str] = {}
    for number in _misfits(rows, dna, first):
        if not compared:
            sample = range(0, len(rows), len(rows) // _MOST_COMPARED + 1)
            compared = {k: _known_letters(rows[k], dna) for k in sample}
        letters = _known_letters(rows[number], dna)
        others = [text for k, text in compared.items() if k != number]
        # Rows that are too short to be judged are too short to judge by.
        can_judge = max(map(len, others)) >= min(len(letters), _LOOSE.shortest_protein)
        if can_judge and not _has_relative(letters, [text for text in others if text], dna):
            yield number


def warn_of_strays(ids: Sequence[str], rows: Sequence[str], dna: bool, first: int) -> None:
    """`rows` are those of an alignment, in ASCII. Those before `first` are not judged."""
    if len(rows) < 2 or len(rows[0]) < _TIGHT.shortest_protein:
        return
    numbers = list(islice(_strays(rows, dna, first), _MOST_NAMED + 1))
    if not numbers:
        return
    names = ", ".join(plain(ids[number]) for number in numbers[:_MOST_NAMED])
    if len(numbers) > _MOST_NAMED:
        names += " and more"
    warn(
        f"no clear likeness to the other rows: {names}: check that each belongs, "
        "since its place in the alignment may mean nothing"
    )
