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
    return (
        letters[-1:] + text_of(code_points("$" + letters)[suffix_array(letters)])
        if letters
        else "$"
    )


@inline
def _walk_back(codes: Array, marker: int, counts: Array, earlier: Array, rows: Array) -> int:
    """List the rows of the text's letters, last first, until the marker's row; how many."""
    for row in range(len(codes)):
        counts[codes[row]] += row != marker
    total = 1
    for letter in range(len(counts)):
        counts[letter], total = total, total + counts[letter]
    for row in range(len(codes)):
        earlier[row] = counts[codes[row]]
        counts[codes[row]] += row != marker
    row, count = 0, 0
    while row != marker:
        rows[count] = row
        row, count = earlier[row], count + 1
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
    run, points = runner_for(len(letters)), code_points(letters)
    codes, (earlier, rows) = ranks(points), np.empty((2, len(points)), np.int32)
    counts = np.zeros(int(codes.max()) + 1, np.int64)
    count = run(_walk_back)(codes, letters.index("$"), counts, earlier, rows)
    if count < len(letters) - 1:
        raise InputError(
            f"{plain(name)} is the BWT of no text, for it ends after {count:,} of "
            f"{len(letters) - 1:,} letters: check that it is whole"
        )
    return text_of(points[rows[:count][::-1]])
