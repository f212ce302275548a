"""Runs of N or X, which say only how many letters are missing.

An unknown letter fits anywhere, so an aligner scatters a run of them, and may give it new columns.
Here the runs at a sequence's ends are cut off before it is aligned. Afterwards each run takes the
fullest columns between the known letters on either side of it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from neoalign.support.arrays import Array

_USUAL_SHARE = 0.25
"""A column is a mere insertion if under this share of the rows that could fill it do so."""
_SAMPLED_ROWS = 256
"""So many tell how full the columns are."""
_LEAST_ISLAND = 10
"""Fewer known letters, beyond a longer run of unknown ones, are too few to find their own place."""


class _Support(NamedTuple):
    """For each column."""

    filled: Array
    """How many rows have a known letter there."""
    usual: Array


def _runs_of(flags: Array) -> list[list[int]]:
    """The start and the end of each stretch that is true."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges.reshape(-1, 2).tolist()


def _margin(known: Array) -> int:
    """How many letters to cut off the start: unknown ones, and any few known ones among them."""
    stretches = _runs_of(known)
    margin = stretches[0][0]
    passed = 0
    for start, end in stretches:
        if passed >= _LEAST_ISLAND:
            break
        if start - margin > 2 * passed:
            margin = start
        passed += end - start
    return margin


def _known_span(codes: Array, unknown: int) -> slice:
    """What is left without the margins; or everything, if nothing is known."""
    known = codes != unknown
    if not known.any():
        return slice(0, len(codes))
    start = _margin(known)
    return slice(start, len(codes) - _margin(known[start:][::-1]))


def _support(codes: list[Array], columns: list[Array], unknown: int, width: int) -> _Support:
    """Only gaps between two known letters count against a column."""
    known = np.concatenate(codes) != unknown
    places = np.concatenate(columns)
    filled = np.bincount(places[known], minlength=width)
    skips = np.flatnonzero(np.diff(places) > 1)
    skips = skips[known[skips] & known[skips + 1]]
    row_ends = np.cumsum(list(map(len, codes))) - 1
    skips = skips[~np.isin(skips, row_ends)]
    opened = np.bincount(places[skips] + 1, minlength=width)
    closed = np.bincount(places[skips + 1], minlength=width)
    gapped = np.cumsum(opened - closed)
    return _Support(filled, usual=filled > _USUAL_SHARE * (filled + gapped))


def _tidied(columns: Array, loose: Array, support: _Support) -> Array:
    """One row's columns, with new ones for the letters that are `loose`."""
    columns = columns.copy()
    for start, end in _runs_of(loose):
        first = columns[start - 1] + 1 if start else 0
        stop = columns[end] if end < len(columns) else len(support.filled)
        free = np.arange(first, stop)
        if start and end < len(columns):
            ranks = -support.filled[free]
        else:  # a run at an end stays next to the known letters
            free = free if start else free[::-1]
            ranks = ~support.usual[free]
        chosen = free[np.argsort(ranks, kind="stable")[: end - start]]
        columns[start:end] = np.sort(chosen)
    return columns


def with_unknowns_placed(
    codes: list[Array], unknown: int, align: Callable[[list[Array]], list[Array]]
) -> list[Array]:
    """The column of each residue of each sequence. Some columns may be left empty.

    `align` gives the same for sequences that start and end with known letters.
    """
    spans = {
        number: _known_span(each, unknown)
        for number, each in enumerate(codes)
        if unknown in each.tobytes()
    }
    if not spans:
        return align(codes)
    cores = list(codes)
    for number, span in spans.items():
        cores[number] = codes[number][span]
    margin = max(len(codes[number]) - len(cores[number]) for number in spans)
    columns = [each + margin for each in align(cores)] if margin else align(codes)
    width = 1 + max(each[-1] for each in columns) + margin
    step = len(cores) // _SAMPLED_ROWS + 1
    support = _support(cores[::step], columns[::step], unknown, width)
    for number, span in spans.items():
        whole = np.zeros(len(codes[number]), np.int32)
        whole[span] = columns[number]
        loose = np.ones(len(whole), bool)
        loose[span] = cores[number] == unknown
        columns[number] = _tidied(whole, loose, support)
    return columns
