"""Warnings about the rows whose place in a tree rests on little."""

import numpy as np

from neoalign.support.errors import plain, warn
from neoalign.trees.bridges import GOOD_OVERLAP
from neoalign.trees.distances import FEW_LETTERS, Comparisons

_MOST_NAMED = 3


def _listing(ids: tuple[str, ...], rows: list[int]) -> str:
    names = ", ".join(plain(ids[row]) for row in rows[:_MOST_NAMED])
    if len(rows) > _MOST_NAMED:
        return f"{names} and {len(rows) - _MOST_NAMED:,} more"
    return names


def warn_of_fragments(ids: tuple[str, ...], pairs: Comparisons) -> None:
    """Rows without any letter are left to `warn_if_unlinked`."""
    is_scrap = pairs.letters < pairs.least_size / 2
    scraps = np.flatnonzero(is_scrap & (pairs.letters > 0)).tolist()
    if scraps:
        warn(
            f"under {FEW_LETTERS} letters can be compared in {_listing(ids, scraps)}: "
            "the place of such a row in the tree is unsure"
        )
    if pairs.overlaps.min() >= GOOD_OVERLAP:
        return
    poor = (pairs.overlaps < GOOD_OVERLAP) & ~is_scrap
    poor[is_scrap] = False
    if pairs.least_size and poor.any():
        i, j = divmod(int(poor.argmax()), len(ids))
        shared = "few columns" if pairs.overlaps[i, j] else "no column"
        more = np.count_nonzero(poor) // 2 - 1
        others = f" (and {more:,} more pairs share few or none)" if more else ""
        warn(
            f"{plain(ids[i])} and {plain(ids[j])} share {shared}{others}: such distances are "
            "estimated from the other rows, so the places of fragments are unsure"
        )


def warn_if_unlinked(ids: tuple[str, ...], pairs: Comparisons, groups: list[int]) -> None:
    """`groups` has a row from each set of rows that share no column with the rest."""
    empty = [row for row in groups if not pairs.letters[row]]
    if empty:
        warn(
            f"there are only gaps and unknown letters in {_listing(ids, empty)}: "
            "the place of such a row in the tree means nothing, so leave it out"
        )
    unlinked = [row for row in groups if pairs.letters[row]]
    if len(unlinked) > 1:
        warn(
            f"no overlapping rows link {_listing(ids, unlinked)}, so the branches between their "
            "groups mean nothing: add a sequence that spans them, or build a tree for each"
        )
