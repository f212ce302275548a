"""Protein sequences end to end, with fences between them.

What is looked at about a seed then never holds a residue of another sequence. And each sequence
starts a *block*, so its blocks do not depend on where it stands. So the hits of a pair depend on
that pair alone.
"""

from typing import NamedTuple

import numpy as np

from neoalign.seeds.extension import FENCE
from neoalign.support.arrays import Array, starts_of

BLOCK = 32
FENCE_LENGTH = 2 * BLOCK
"""At least so many items lie before and after each sequence."""


class Fenced(NamedTuple):
    classes: Array
    """The class of each residue, and `FENCE` between the sequences."""
    starts: Array
    """Where each sequence starts, and last the length of `classes`."""
    lengths: Array


def fenced(codes: Array, starts: Array, class_of: Array) -> Fenced:
    """From the `codes` and the `starts` of a pool."""
    lengths = np.diff(starts)
    fence_lengths = FENCE_LENGTH + -lengths % BLOCK
    fenced_starts = FENCE_LENGTH + starts_of(lengths + fence_lengths)
    in_turn = np.column_stack([lengths, fence_lengths]).ravel()
    is_residue = np.tile([True, False], len(lengths)).repeat(in_turn)
    classes = np.full(fenced_starts[-1], FENCE, np.int8)
    classes[FENCE_LENGTH:][is_residue] = class_of.take(codes)
    return Fenced(classes, fenced_starts, lengths)
