"""The Burrows-Wheeler transform and its inverse, in linear time. `$` sorts before any letter."""

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.record import SequenceLike, named_text
from neoalign.suffixes.texts import runner_for, suffix_array
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain
from neoalign.support.text import code_points, ranks, text_of


def bwt(text: SequenceLike) -> str:
    """The letter before each suffix of the text and its end marker `$`, in the suffixes' order.

    >>> bwt("banana")
    'annb$aa'
    """
    name, letters = named_text(text, "the text")
    letters = letters.removesuffix("$")
    if "$" in letters:
        raise InputError(
            f"{plain(name)}, position {letters.index('$') + 1}: '$' is the end marker, "
            "so it may only come last: replace it"
        )
    if not letters:
        return "$"
    before_each_position = code_points("$" + letters)
    # The least suffix is the marker alone, which the suffix array does not list.
    return letters[-1] + text_of(before_each_position[suffix_array(letters)])


@inline
def _last_to_first(codes: Array, marker: int, counts: Array, earlier: Array) -> None:
    """The LF mapping: `earlier[row]` is the row of the suffix that starts one letter earlier.

    The k-th of a letter in the transform is the k-th of it in sorted order. Row `marker` holds the
    `$`, which is not counted as a letter.
    """
    for row in range(len(codes)):
        if row != marker:
            counts[codes[row]] += 1
    first_row = 1  # the suffix `$` has row 0
    for letter in range(len(counts)):
        count = counts[letter]
        counts[letter] = first_row
        first_row += count
    for row in range(len(codes)):
        if row != marker:
            earlier[row] = counts[codes[row]]
            counts[codes[row]] += 1


@inline
def _walk_back(codes: Array, marker: int, counts: Array, earlier: Array, rows: Array) -> int:
    """List the rows of the text's letters, last first, until the marker's row; how many."""
    _last_to_first(codes, marker, counts, earlier)
    row = 0
    count = 0
    while row != marker:
        rows[count] = row
        row = earlier[row]
        count += 1
    return count


def inverse_bwt(text: SequenceLike) -> str:
    """The text, without its end marker, whose transform this is.

    >>> inverse_bwt("annb$aa")
    'banana'
    """
    name, letters = named_text(text, "the text")
    if (markers := letters.count("$")) != 1:
        raise InputError(
            f"{plain(name)} has {markers} '$' signs, so it is no BWT: give a text with exactly one"
        )
    run = runner_for(len(letters))
    points = code_points(letters)
    codes = ranks(points)
    earlier, rows = np.empty((2, len(points)), np.int32)
    counts = np.zeros(int(codes.max()) + 1, np.int64)
    count = run(_walk_back)(codes, letters.index("$"), counts, earlier, rows)
    if count < len(letters) - 1:
        raise InputError(
            f"{plain(name)} is the BWT of no text, for it ends after {count:,} of "
            f"{len(letters) - 1:,} letters: check that it is whole"
        )
    return text_of(points[rows[:count][::-1]])
