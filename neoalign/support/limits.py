"""The limit on quadratic work, which spares a user a job that would run for weeks."""

import math

from neoalign.support.errors import InputError, plain
from neoalign.support.options import real_number

MAX_CELLS = 4e14
"""Two sequences of 20 million letters, more than any bacterium has."""


def cell_limit(max_cells: float | None) -> float:
    """A caller's `max_cells`, checked."""
    return math.inf if max_cells is None else real_number("max_cells", max_cells, 1)


def check_cells(name1: str, n: int, name2: str, m: int, limit: float) -> None:
    if n * m > limit:
        raise InputError(
            f"{plain(name1)} ({n:,} letters) against {plain(name2)} ({m:,}) is {n * m:.1e} "
            f"cells, over the limit of {limit:.1e}: align a region, find anchors with "
            "'neoalign mums', or lift the limit with --max-cells inf (max_cells in Python)"
        )
