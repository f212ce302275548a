"""What is usual about each base of a trace: in a window that runs along the last axis."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neoalign.support.arrays import Array

NEIGHBOURS = 15
"""So many bases to each side tell what is usual at a place."""


def _windows(values: Array, reach: int) -> Array:
    margins = [(0, 0)] * (values.ndim - 1) + [(reach, reach)]
    return sliding_window_view(np.pad(values, margins, "reflect"), 2 * reach + 1, axis=-1)


def running_quantile(values: Array, quantile: float, reach: int = NEIGHBOURS) -> Array:
    return np.sort(_windows(values, reach), axis=-1)[..., round(2 * reach * quantile)]


def running_mean(values: Array, reach: int = NEIGHBOURS) -> Array:
    means: Array = _windows(values, reach).mean(axis=-1)
    return means


def running_others(values: Array, reach: int = NEIGHBOURS) -> Array:
    """The mean of the bases about each one, without itself."""
    means: Array = (_windows(values, reach).sum(axis=-1) - values) / (2 * reach)
    return means
