"""The edit-distance table, a column of bits at a time (Myers 1999).

Neighbouring cells differ by -1, 0 or +1, so a column is two sets of rows: where it rises, and
where it falls. One addition carries a match down all of them. `advance` is written in operators
alone: here it runs on Python's long integers, and in `distance.strips` on vectors.
"""

from collections import deque
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from neoalign.simd.jit import inline


class Edit(NamedTuple):
    """One edit: `old` at `position1` of text1 becomes `new` at `position2` of text2.

    An insertion's `old` is empty, and so is a deletion's `new`.
    """

    operation: Literal["substitute", "insert", "delete"]
    position1: int
    position2: int
    old: str
    new: str


@inline
def advance(equal: Any, rises: Any, falls: Any, gain: Any, loss: Any, rows: Any) -> Any:
    """From one column to the next, whose letter is `equal` to that of some of the `rows`.

    `gain` or `loss` is 1 if the cell above the column is one more or one less than its left
    neighbour. Returns the new rises and falls, and the gains and losses of every row.
    """
    vertical, equal = equal | falls, equal | loss
    horizontal = (((equal & rises) + rises) ^ rises) | equal
    gains, losses = falls | (rows ^ (horizontal | rises)), rises & horizontal
    gain, loss = (gains + gains) | gain, (losses + losses) | loss
    return rows & (loss | (rows ^ (vertical | gain))), gain & vertical, gains, losses


def columns(text1: str, text2: str) -> Iterator[tuple[int, int]]:
    """The rises and falls of each column, from column 0."""
    places: dict[str, int] = {}
    for i, letter in enumerate(text1):
        places[letter] = places.get(letter, 0) | 1 << i
    rows = (1 << len(text1)) - 1
    rises, falls = rows, 0
    yield rises, falls
    for letter in text2:
        rises, falls, _, _ = advance(places.get(letter, 0), rises, falls, 1, 0, rows)
        yield rises, falls


def small_distance(text1: str, text2: str) -> int:
    rises, falls = deque(columns(text1, text2), maxlen=1).pop()
    return len(text2) + rises.bit_count() - falls.bit_count()


def small_script(text1: str, text2: str, start1: int, start2: int) -> list[Edit]:
    """The edits, from all columns of the table. The texts start at `start1` and `start2`."""
    table, edits = list(columns(text1, text2)), []
    i, j = len(text1), len(text2)
    while i or j:
        if i and j and text1[i - 1] == text2[j - 1]:
            i, j = i - 1, j - 1
        elif i and table[j][0] >> (i - 1) & 1:
            i -= 1
            edits.append(Edit("delete", start1 + i, start2 + j, text1[i], ""))
        elif i == 0 or table[j - 1][1] >> (i - 1) & 1:
            j -= 1
            edits.append(Edit("insert", start1 + i, start2 + j, "", text2[j]))
        else:
            i, j = i - 1, j - 1
            edits.append(Edit("substitute", start1 + i, start2 + j, text1[i], text2[j]))
    return edits[::-1]
