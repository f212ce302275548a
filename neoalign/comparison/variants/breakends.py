"""Where reads stop following the reference: between two blocks, or at a *loose end*.

A break is written in one direction, whichever strand was read: from an end that has the reference
on its left if there is one, and otherwise from the lower place.
"""

import numpy as np

from neoalign.comparison.placement.topology import LEFT, RIGHT
from neoalign.comparison.variants.blocks import given_spans
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct, joined_tables

LOOSE = 0
"""In the place of a second side."""


class Break(Struct):
    place1: int
    place2: int
    read: np.int32
    start: np.int32
    end: np.int32
    """Of the bases that are not aligned, in the read as it was given."""
    room: np.int32
    """How many bases the read has on the side of them that has fewer."""
    side1: np.int8
    side2: np.int8
    is_turned: bool
    """Whether it is written against the read's own direction."""


def _ends(blocks: Array, is_leaving: bool) -> tuple[Array, Array]:
    """The places and the sides at which the reads leave their blocks, or enter them."""
    is_left = blocks["is_reverse"] != is_leaving
    return np.where(is_left, blocks["end1"], blocks["start1"]), np.where(is_left, LEFT, RIGHT)


def _between(first: Array, second: Array, spans: Array) -> Array:
    _, starts = given_spans(first, spans)
    ends, _ = given_spans(second, spans)
    leaving, leaving_sides = _ends(first, is_leaving=True)
    entering, entering_sides = _ends(second, is_leaving=False)
    overlaps = np.clip(starts - ends, 0, second["end1"] - second["start1"])
    entering = entering - entering_sides * overlaps
    is_turned = np.where(
        leaving_sides == entering_sides, entering < leaving, leaving_sides == RIGHT
    )
    own = spans.take(first["read"])
    breaks = Break.table(len(first))
    breaks["read"] = first["read"]
    breaks["start"] = starts
    breaks["end"] = np.maximum(starts, ends)
    breaks["room"] = np.minimum(starts - own["start"], own["end"] - ends)
    breaks["place1"] = np.where(is_turned, entering, leaving)
    breaks["place2"] = np.where(is_turned, leaving, entering)
    breaks["side1"] = np.where(is_turned, entering_sides, leaving_sides)
    breaks["side2"] = np.where(is_turned, leaving_sides, entering_sides)
    breaks["is_turned"] = is_turned
    return breaks


def _loose_ends(blocks: Array, spans: Array, is_leaving: bool) -> Array:
    starts, ends = given_spans(blocks, spans)
    own = spans.take(blocks["read"])
    breaks = Break.zeros(len(blocks))
    breaks["read"] = blocks["read"]
    breaks["start"] = ends if is_leaving else own["start"]
    breaks["end"] = own["end"] if is_leaving else starts
    breaks["place1"], breaks["side1"] = _ends(blocks, is_leaving)
    breaks["is_turned"] = not is_leaving
    return breaks.compress(breaks["start"] < breaks["end"])


def breaks_of(blocks: Array, spans: Array) -> Array:
    """The blocks are by read, and along each."""
    is_border = np.diff(blocks["read"], prepend=-1, append=-1) != 0
    inner = np.flatnonzero(~is_border[1:])
    tables = [
        _between(blocks.take(inner), blocks.take(inner + 1), spans),
        _loose_ends(blocks.compress(is_border[:-1]), spans, is_leaving=False),
        _loose_ends(blocks.compress(is_border[1:]), spans, is_leaving=True),
    ]
    return joined_tables(tables)


def are_in_line(breaks: Array) -> Array:
    """Whether the read goes on along the same strand, be it of the same record or not."""
    are_so: Array = (breaks["side1"] == LEFT) & (breaks["side2"] == RIGHT)
    return are_so


def lengths_of(breaks: Array) -> Array:
    lengths: Array = breaks["end"] - breaks["start"]
    return lengths
