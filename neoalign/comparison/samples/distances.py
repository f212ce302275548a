"""The edit distances of many stretches of reads from an allele, by furthest-reaching diagonals.

It takes about n + d^2 steps for n letters and d edits (Ukkonen 1985), so a long repeat is cheap.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.support.arrays import Array, starts_of

_SECONDS_A_LETTER = 2e-6
"""Without the compiler."""
_UNREACHED = -(1 << 30)
_SPARE_DIAGONALS = 3


class Packed(NamedTuple):
    """Texts, end to end."""

    letters: Array
    starts: Array


def packed(texts: Sequence[str]) -> Packed:
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    letters = "".join(texts).encode("ascii", "replace")
    return Packed(np.frombuffer(letters, np.uint8), starts_of(lengths))


class _Measuring(NamedTuple):
    texts: Packed
    patterns: Packed
    choices: Array
    """For each text, the number of its pattern. All but the first have an open end."""
    limits: Array
    unknown: int
    furthest: Array
    distances: Array


def _distance(
    text: Array, pattern: Array, is_open: bool, limit: int, unknown: int, furthest: Array
) -> int:
    """Diagonal k holds the cells where the pattern is k letters ahead of the text."""
    middle = limit + 1
    for edits in range(limit):
        furthest[middle - edits - 1] = furthest[middle + edits + 1] = _UNREACHED
        furthest[middle - edits] = furthest[middle + edits] = _UNREACHED if edits else -1
        lower = _UNREACHED
        for k in range(-edits, edits + 1):
            own = furthest[middle + k]
            i = max(own + 1, lower, furthest[middle + k + 1] + 1)
            i = min(i, len(text), len(pattern) - k)
            lower = own
            if i < 0 or i + k < 0:
                continue
            while i < len(text) and i + k < len(pattern):
                if text[i] != pattern[i + k] and text[i] != unknown:
                    break
                i += 1
            furthest[middle + k] = i
            ends = (i == len(text)) + (i + k == len(pattern))
            if ends == 2 or (is_open and ends == 1):
                return edits
    return limit


def _measure(job: _Measuring) -> None:
    texts = job.texts
    patterns = job.patterns
    for number in range(len(job.choices)):
        choice = job.choices[number]
        text = texts.letters[texts.starts[number] : texts.starts[number + 1]]
        pattern = patterns.letters[patterns.starts[choice] : patterns.starts[choice + 1]]
        limit = job.limits[number]
        job.distances[number] = _distance(
            text, pattern, choice > 0, limit, job.unknown, job.furthest
        )


def distances_of(
    texts: Packed, patterns: Sequence[str], choices: Array, limits: Array, unknown: str
) -> Array:
    """Each text's from the pattern of its choice, or its limit if that is less.

    A text must span all of the first pattern. Against any other, both may end where either does.
    An `unknown` letter of a text matches anything.
    """
    job = _Measuring(
        texts=texts,
        patterns=packed(patterns),
        choices=choices,
        limits=limits,
        unknown=ord(unknown),
        furthest=np.empty(2 * int(limits.max(initial=0)) + _SPARE_DIAGONALS, np.int64),
        distances=np.empty(len(choices), np.int64),
    )
    runner(len(texts.letters) * _SECONDS_A_LETTER)(_measure)(job)
    return job.distances


def start_alike(text: str, other: str, most_share: float) -> bool:
    """Whether they have at most so many edits a letter, as far as the shorter one goes."""
    limit = int(most_share * min(len(text), len(other))) + 1
    open_end = np.ones(1, np.int64)
    (distance,) = distances_of(packed([text]), ["", other], open_end, np.array([limit]), "?")
    return bool(distance < limit)
