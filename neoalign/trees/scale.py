"""The scale of a drawn tree, and the space that its names take."""

import math
import unicodedata
from collections.abc import Iterable

from neoalign.trees.layout import Spot

LONGEST_NAME = 60
"""In letters, in a picture."""
_WIDE_LETTERS = "MWmw@%…"
_NARROW_LETTER = 0.7
"""In ems. Few but the wide letters are wider in a sans-serif font."""


def _letter_width(letter: str) -> float:
    is_wide = letter in _WIDE_LETTERS or unicodedata.east_asian_width(letter) in "WF"
    return 1.0 if is_wide else _NARROW_LETTER


def width_of_names(names: Iterable[str]) -> float:
    """Enough for the widest, in ems."""
    return max(sum(map(_letter_width, name)) for name in names)


def depth_of(spots: Iterable[Spot]) -> float:
    """From the root to the furthest leaf; 1 for a tree of no length, so that it can be drawn."""
    return max(spot.end for spot in spots) or 1.0


def scale_length(depth: float) -> float:
    """The greatest power of ten within half of the depth."""
    return 10 ** math.floor(math.log10(depth / 2))


def scale_label(depth: float) -> str:
    return f"{scale_length(depth):g} substitutions a site"
