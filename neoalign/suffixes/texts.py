"""The suffix and LCP arrays of any text, and the longest repeats in one text or two."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import Runner, runner
from neoalign.core.record import SequenceLike, named_text
from neoalign.suffixes.induced import SECONDS_A_LETTER, sort_suffixes
from neoalign.suffixes.lcp import into_lcp, is_suffix_array
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError
from neoalign.support.text import code_points, ranks

_LONGEST = 2_000_000_000


class Repeat(NamedTuple):
    """A substring and where it starts: everywhere in one text, or once in each of two."""

    text: str
    positions: tuple[int, ...]


def runner_for(letters: int) -> Runner:
    if letters > _LONGEST:
        raise InputError(
            f"{letters:,} letters are over a suffix array's limit of {_LONGEST:,}: split them"
        )
    return runner(letters * SECONDS_A_LETTER)


def _codes(text: str) -> tuple[Array, Runner]:
    run, points = runner_for(len(text)), code_points(text)
    return (points.copy() if points.itemsize == 1 else ranks(points)), run


def suffix_array(text: SequenceLike) -> Array:
    """Where the text's suffixes start, in the order in which Python sorts them. Linear time.

    >>> suffix_array("banana").tolist()
    [5, 3, 1, 0, 4, 2]
    """
    return sort_suffixes(*_codes(named_text(text, "text")[1]))


def lcp_array(text: SequenceLike, suffixes: Array | None = None) -> Array:
    """Entry i is the length that suffix `sa[i]` shares with the one before it; entry 0 is 0.

    Passing the text's suffix array as `suffixes` saves sorting them again.

    >>> lcp_array("banana").tolist()
    [0, 1, 3, 0, 0, 2]
    """
    codes, run = _codes(named_text(text, "text")[1])
    if suffixes is None:
        return into_lcp(codes, sort_suffixes(codes, run), run)
    try:
        given = np.asarray(suffixes)
    except ValueError:  # ragged
        given = np.array(None)
    fits = given.shape == codes.shape and (
        not len(codes)
        or (given.dtype.kind in "iu" and given.min() >= 0 and given.max() < len(codes))
    )
    if not (fits and is_suffix_array(codes, own := given.astype(np.int32), run)):
        raise InputError("suffixes is not the suffix array of this text: leave it out")
    return into_lcp(codes, own, run)


def longest_repeat(text: SequenceLike) -> Repeat:
    """The longest substring that occurs twice or more, overlaps allowed; the least on a tie.

    >>> longest_repeat("ATCGATCGA")
    Repeat(text='ATCGA', positions=(0, 4))
    """
    letters = named_text(text, "text")[1]
    codes, run = _codes(letters)
    suffixes = sort_suffixes(codes, run)
    shared = into_lcp(codes, suffixes.copy(), run)
    if not shared.any():
        return Repeat("", ())
    first = last = int(shared.argmax())
    while last < len(shared) and shared[last] == shared[first]:
        last += 1
    positions = sorted(suffixes[first - 1 : last].tolist())
    return Repeat(letters[positions[0] : positions[0] + int(shared[first])], tuple(positions))


def longest_common_substring(text1: SequenceLike, text2: SequenceLike) -> Repeat:
    """The longest substring of both texts, the least on a tie, and where it first starts in each.

    >>> longest_common_substring("banana", "ananas")
    Repeat(text='anana', positions=(1, 0))
    """
    first, second = named_text(text1, "text1")[1], named_text(text2, "text2")[1]
    run, codes = runner_for(len(first) + len(second) + 1), ranks(code_points(f"{first} {second}"))
    separator = int(codes.max()) + 1
    codes = codes.astype(np.int32) if separator > 255 else codes
    codes[len(first)] = separator
    suffixes = sort_suffixes(codes, run)
    in_first, shared = suffixes < len(first), into_lcp(codes, suffixes.copy(), run)
    across = shared[1:] * (in_first[1:] != in_first[:-1])
    if not across.any():
        return Repeat("", ())
    k = int(across.argmax())
    # All its occurrences are neighbours in the array.
    breaks = np.r_[shared < across[k], True]
    starts = suffixes[k - int(breaks[k::-1].argmax()) : k + 1 + int(breaks[k + 1 :].argmax())]
    start1, start2 = int(starts.min()), int(starts[starts > len(first)].min()) - len(first) - 1
    return Repeat(first[start1 : start1 + int(across[k])], (start1, start2))
