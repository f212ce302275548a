"""From letters to codes inside a kernel, which spares a short pair a step through Python."""

import math

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.simd.vector import (
    Vector,
    lane_count,
    largest,
    load,
    look_up,
    maximum,
    sign_mask,
    splat,
    store,
)
from neoalign.support.arrays import Array

UNKNOWN = 127
"""The code of a letter that a kernel cannot take. No other code is as high."""

HIGHEST_BYTE_PAIR = 32
"""For byte lanes. With a higher pair score, a few matches by chance would fill a byte."""

_BYTE_VALUES = 256
_UPPER_CASE = 0x40
_LOWER_CASE = 0x60
"""Where the two blocks of 32 ASCII characters start that hold the letters."""
_BLOCK = 32
"""The entries that one `look_up` chooses among."""
_PLACE_IN_BLOCK = _BLOCK - 1
_SPARE_ROWS = 2
"""Enough for the widest vector to be read from the middle of a table's last block."""
_CASE_BIT_TO_SIGN = 2
"""Shifted up so far, the bit that tells the two blocks apart is a byte's sign."""


def code_table(codes: dict[str, int]) -> Array:
    """The table for `translate`."""
    table = np.full(_BYTE_VALUES, UNKNOWN, np.uint8)
    table[list(map(ord, codes))] = list(codes.values())
    return table


@inline
def _either(mask: Vector, if_set: Vector, otherwise: Vector) -> Vector:
    return otherwise ^ ((otherwise ^ if_set) & mask)


@inline
def _codes_of(letters: Vector, table: Array) -> Vector:
    """`table[letter]` in each lane. One look-up spans only 32 entries, so each case has its own."""
    places = letters & splat(table, _PLACE_IN_BLOCK)
    if_upper = look_up(table, _UPPER_CASE, places)
    if_lower = look_up(table, _LOWER_CASE, places)
    is_lower = sign_mask(letters << splat(table, _CASE_BIT_TO_SIGN))
    return _either(is_lower, if_lower, if_upper)


@inline
def _are_all_letters(text: Array, at: int) -> bool:
    """Whether the vector from `at` on lies wholly in the letters' two blocks."""
    return not splat(text, _UPPER_CASE - 1) >= load(text, at)


def table_of_bytes(entries: Array) -> Array:
    """The table for `look_up_codes`, or an empty one if the entries do not fit signed bytes."""
    if not entries.size or (entries != entries.astype(np.int8)).any():
        return np.zeros((0, _BLOCK), np.int8)
    row_count, codes = entries.shape
    width = math.ceil(codes / _BLOCK) * _BLOCK
    table = np.zeros((row_count + _SPARE_ROWS, width), np.int8)
    table[:row_count, :codes] = entries
    return table


@inline
def look_up_codes(table: Array, row: int, codes: Array, found: Array) -> None:
    """`found[k] = table[row, codes[k]]`, for whole vectors of codes."""
    width = table.shape[1]
    for at in range(0, len(codes), lane_count(codes)):
        some = load(codes, at)
        places = some & splat(table, _PLACE_IN_BLOCK)
        entries = look_up(table, row * width, places)
        for block in range(_BLOCK, width, _BLOCK):
            is_earlier = sign_mask(some - splat(table, block))
            entries = _either(is_earlier, entries, look_up(table, row * width + block, places))
        store(found, at, entries)


def translate(text: Array, table: Array, codes: Array) -> int:
    """`codes[k] = table[text[k]]`, for an ASCII text; returns the highest code."""
    lanes = lane_count(text)
    highest = 0
    highest_by_lane = splat(text, 0)
    for start in range(0, len(text), lanes):
        # The last vector overlaps the one before, so as to end where the text does.
        at = min(start, len(text) - lanes)
        if at >= 0 and _are_all_letters(text, at):
            found = _codes_of(load(text, at), table)
            store(codes, at, found)
            highest_by_lane = maximum(highest_by_lane, found)
        else:
            for k in range(start, min(start + lanes, len(text))):
                codes[k] = table[text[k]]
                highest = max(highest, codes[k])
    return max(highest, largest(highest_by_lane))
