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
"""Positions are stored in 32 bits, with a sign."""


class Repeat(NamedTuple):
    """A substring and where it starts: everywhere in one text, or once in each of two."""

    text: str
    positions: tuple[int, ...]


def runner_for(letters: int) -> Runner:
    """How to run the kernels on a text of this length, which must be within the limit."""
    if letters > _LONGEST:
        raise InputError(
            f"{letters:,} letters are over a suffix array's limit of {_LONGEST:,}: split them"
        )
    return runner(letters * SECONDS_A_LETTER)


def _codes(text: str) -> tuple[Array, Runner]:
    """The text as `sort_suffixes` wants it, and how to run the kernels on it."""
    run = runner_for(len(text))
    points = code_points(text)
    codes = points.copy() if points.itemsize == 1 else ranks(points)
    return codes, run


def _as_positions(given: Array, size: int) -> Array | None:
    """A caller's array as our own copy, if it holds `size` positions in a text of that size."""
    try:
        array = np.asarray(given)
    except ValueError:  # ragged
        return None
    if array.shape != (size,):
        return None
    if size and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= size):
        return None
    return array.astype(np.int32)


def suffix_array(text: SequenceLike) -> Array:
    """Where the text's suffixes start, in the order in which Python sorts them. Linear time.

    >>> suffix_array("banana").tolist()
    [5, 3, 1, 0, 4, 2]
    """
    _, letters = named_text(text, "text")
    codes, run = _codes(letters)
    return sort_suffixes(codes, run)


def lcp_array(text: SequenceLike, suffixes: Array | None = None) -> Array:
    """Entry i is the length that suffix `sa[i]` shares with the one before it; entry 0 is 0.

    Passing the text's suffix array as `suffixes` saves sorting them again.

    >>> lcp_array("banana").tolist()
    [0, 1, 3, 0, 0, 2]
    """
    _, letters = named_text(text, "text")
    codes, run = _codes(letters)
    if suffixes is None:
        return into_lcp(codes, sort_suffixes(codes, run), run)
    own = _as_positions(suffixes, len(codes))
    if own is None or not is_suffix_array(codes, own, run):
        raise InputError("suffixes is not the suffix array of this text: leave it out")
    return into_lcp(codes, own, run)


def longest_repeat(text: SequenceLike) -> Repeat:
    """The longest substring that occurs twice or more, overlaps allowed; the least on a tie.

    >>> longest_repeat("ATCGATCGA")
    Repeat(text='ATCGA', positions=(0, 4))
    """
    _, letters = named_text(text, "text")
    codes, run = _codes(letters)
    suffixes = sort_suffixes(codes, run)
    shared = into_lcp(codes, suffixes.copy(), run)
    if not shared.any():
        return Repeat("", ())
    first = last = int(shared.argmax())
    while last < len(shared) and shared[last] == shared[first]:
        last += 1
    positions = sorted(suffixes[first - 1 : last].tolist())
    start = positions[0]
    return Repeat(letters[start : start + int(shared[first])], tuple(positions))


def _joined(first: str, second: str) -> Array:
    """The codes of both texts, with a letter between them that is in neither."""
    codes = ranks(code_points(f"{first} {second}"))
    separator = int(codes.max()) + 1
    if separator > np.iinfo(codes.dtype).max:
        codes = codes.astype(np.int32)
    codes[len(first)] = separator
    return codes


def _sharing_with(shared: Array, k: int, length: int) -> slice:
    """The suffixes around the k-th, in sorted order, that have its first `length` letters."""
    starts_a_group = np.r_[shared < length, True]
    first = k - int(starts_a_group[k::-1].argmax())
    end = k + 1 + int(starts_a_group[k + 1 :].argmax())
    return slice(first, end)


def longest_common_substring(text1: SequenceLike, text2: SequenceLike) -> Repeat:
    """The longest substring of both texts, the least on a tie, and where it first starts in each.

    >>> longest_common_substring("banana", "ananas")
    Repeat(text='anana', positions=(1, 0))
    """
    _, first = named_text(text1, "text1")
    _, second = named_text(text2, "text2")
    run = runner_for(len(first) + len(second) + 1)
    codes = _joined(first, second)
    suffixes = sort_suffixes(codes, run)
    shared = into_lcp(codes, suffixes.copy(), run)
    # What each suffix shares with the next, if they start in different texts.
    in_first = suffixes < len(first)
    common = np.where(in_first[1:] != in_first[:-1], shared[1:], 0)
    if not common.any():
        return Repeat("", ())
    k = int(common.argmax())
    length = int(common[k])
    starts = suffixes[_sharing_with(shared, k, length)]
    second_begins = len(first) + 1
    start1 = int(starts.min())
    start2 = int(starts[starts >= second_begins].min()) - second_begins
    return Repeat(first[start1 : start1 + length], (start1, start2))
