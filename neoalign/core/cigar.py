"""CIGARs: their runs and columns, and moving their gaps along repeats."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.core.modes import Mode
from neoalign.core.scheme import Scheme
from neoalign.support.arrays import Array

Run = tuple[int, str]
"""A length, and one of `=`, `X`, `I` and `D`."""

_RUN = re.compile(r"(\d+)([=XID])")


class Counts(NamedTuple):
    """An alignment's columns by kind. `gaps` counts runs, and the others count letters."""

    matches: int
    mismatches: int
    insertions: int
    deletions: int
    gaps: int


def runs_of(cigar: str) -> list[Run]:
    return [(int(length), operation) for length, operation in _RUN.findall(cigar)]


def cigar_of_runs(runs: Iterable[Run]) -> str:
    """Empty runs are left out, and neighbours of one kind are joined."""
    joined: list[Run] = []
    for length, operation in runs:
        _append(joined, length, operation)
    return "".join(f"{length}{operation}" for length, operation in joined)


def _append(runs: list[Run], length: int, operation: str) -> None:
    if runs and runs[-1][1] == operation:
        length += runs.pop()[0]
    if length:
        runs.append((length, operation))


def counts_of(cigar: str) -> Counts:
    totals = dict.fromkeys("=XID", 0)
    for length, operation in runs_of(cigar):
        totals[operation] += length
    return Counts._make([*totals.values(), cigar.count("I") + cigar.count("D")])


def cigar_columns(cigar: str) -> Array:
    """The operation of each column, as a byte."""
    runs = _RUN.findall(cigar)
    operations = np.frombuffer("".join(run[1] for run in runs).encode(), np.uint8)
    return np.repeat(operations, [int(run[0]) for run in runs] or 0)


def path_cells(columns: Array, start1: int, start2: int) -> tuple[Array, Array]:
    """The row and the column of the cell that each of an alignment's `columns` leads to."""
    return start1 + np.cumsum(columns != ord("I")), start2 + np.cumsum(columns != ord("D"))


def split_free_gaps(cigar: str, mode: Mode) -> tuple[Run, str, Run]:
    """The free gap at the start, the CIGAR between, and the free gap at the end.

    Either may be 0.
    """
    head = tail = 0, "D"
    first = _RUN.match(cigar)
    if first and {"D": mode.start1, "I": mode.start2}.get(first[2]):
        head, cigar = (int(first[1]), first[2]), cigar[first.end() :]
    if {"D": mode.end1, "I": mode.end2}.get(cigar[-1:]):
        rest = cigar[:-1].rstrip("0123456789")
        tail, cigar = (int(cigar[len(rest) : -1]), cigar[-1]), rest
    return head, cigar, tail


def shifted_left(runs: list[Run], codes1: bytes, codes2: bytes, scheme: Scheme) -> list[Run]:
    """Move each gap back for as long as its last letter can stand in for the letter before it."""
    done: list[Run] = []
    i = j = 0
    for length, operation in runs:
        i, j = i + length * (operation != "I"), j + length * (operation != "D")
        if operation in "ID":
            _shift_gap(done, (length, operation), i, j, (codes1, codes2), scheme)
        else:
            _append(done, length, operation)
    return done


def _shift_gap(
    done: list[Run], gap: Run, i: int, j: int, codes: tuple[bytes, bytes], scheme: Scheme
) -> None:
    """Append the gap that ends in cell (i, j), and after it the pairs that it has passed."""
    (length, operation), passed, side = gap, [], int(gap[1] == "I")
    while done and done[-1][1] != "DI"[1 - side]:
        count, kind = done[-1]
        if kind == operation:
            length += done.pop()[0]
            continue
        new = codes[0][i - 1], codes[1][j - 1]
        old = codes[0][i - 1 - length * (1 - side)], codes[1][j - 1 - length * side]
        saves_opening = count == 1 and len(done) > 1 and done[-2][1] == operation
        if (
            scheme.pair_scores[old] != scheme.pair_scores[new]
            or scheme.gap_scores[side, old[side]] != scheme.gap_scores[side, new[side]]
            or (saves_opening and scheme.scoring.gap_open)
        ):
            break
        _append(done, -1, kind)
        passed.append("=" if scheme.same[new] else "X")
        i, j = i - 1, j - 1
    _append(done, length, operation)
    for kind in reversed(passed):
        _append(done, 1, kind)


def paired_blocks(cigar: str, start1: int, start2: int) -> Iterator[tuple[int, int, int]]:
    """The diagonal, the first row and the end row of each run of pairs."""
    for length, operation in runs_of(cigar):
        if operation in "=X":
            yield start2 - start1, start1, start1 + length
        start1, start2 = start1 + length * (operation != "I"), start2 + length * (operation != "D")
