"""The classes of error: each substitution, a slip in a run of each length, and the other gaps."""

import numpy as np

from neoalign.comparison.placement.topology import Topology
from neoalign.comparison.variants.observations import (
    BASES,
    CLASS_OF_LETTER,
    EXTRA_BASE,
    LONGER,
    OTHER_GAP,
    SHORTER,
)
from neoalign.comparison.variants.slides import shared_head
from neoalign.support.arrays import Array

LONGEST_RUN = 20
"""Longer runs are of this class."""
SUBSTITUTIONS = BASES * BASES
EXTRA_BASE_CLASS, OTHER_GAP_CLASS, NEAR_A_GAP_CLASS = range(SUBSTITUTIONS, SUBSTITUTIONS + 3)
FIRST_SHORTER = NEAR_A_GAP_CLASS + 1
FIRST_LONGER = FIRST_SHORTER + LONGEST_RUN
CLASSES = FIRST_LONGER + LONGEST_RUN
FAMILIES = (0, EXTRA_BASE_CLASS, NEAR_A_GAP_CLASS, FIRST_SHORTER, CLASSES)
"""The classes between two of these are alike in how unevenly their errors fall."""

LONGEST_SLIP = 6
"""The unit of a microsatellite."""


def classes_of(kinds: Array, places: Array, topology: Topology) -> Array:
    """Of some edits."""
    letters = topology.text[places]
    classes = BASES * CLASS_OF_LETTER[letters] + kinds
    classes[kinds == EXTRA_BASE] = EXTRA_BASE_CLASS
    classes[kinds == OTHER_GAP] = OTHER_GAP_CLASS
    for kind, first in ((SHORTER, FIRST_SHORTER), (LONGER, FIRST_LONGER)):
        going = np.flatnonzero(kinds == kind)
        classes[going] = first
        for length in range(1, LONGEST_RUN):
            going = going[topology.text[places[going] + length] == letters[going]]
            if not len(going):
                break
            classes[going] += 1
    return classes


def class_of_substitution(old: str, new: str) -> int:
    return int(BASES * CLASS_OF_LETTER[ord(old)] + CLASS_OF_LETTER[ord(new)])


def _copies_of(unit: str, before: str, after: str) -> int:
    """How many lie in a row, at the end of `before` and the start of `after`."""
    ahead = shared_head(after, unit * (len(after) // len(unit) + 1))
    behind = shared_head(before[::-1], unit[::-1] * (len(before) // len(unit) + 1))
    return (ahead + behind) // len(unit)


def class_of_gap(old: str, head: int, lost: str, gained: str) -> int:
    """After so many letters of a stretch. A replacement counts as a gap."""
    if bool(lost) == bool(gained):
        return OTHER_GAP_CLASS
    gap = lost or gained
    unit = gap[: (gap * 2).find(gap, 1)]
    copies = _copies_of(unit, old[:head], old[head:])
    slipped = len(gap) // len(unit)
    if len(gap) == 1 and not copies:
        return EXTRA_BASE_CLASS
    if len(gap) > 1 and (len(unit) > LONGEST_SLIP or copies <= 2 * slipped):
        return OTHER_GAP_CLASS
    first = FIRST_SHORTER if lost else FIRST_LONGER
    return first + min(copies, LONGEST_RUN) - 1
