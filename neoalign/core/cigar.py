"""CIGARs: their runs and columns, and moving their gaps along repeats."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from neoalign.core.modes import Mode
from neoalign.core.scheme import Scheme
from neoalign.support.arrays import Array

Run = tuple[int, str]
"""A length, and one of `=`, `X`, `I` and `D`."""

Tables = tuple[Any, ...]
"""A scheme's scores of pairs, its identities, its two kinds of gap letter, and whether gaps open.
"""

SAME, DIFFERENT, INSERTED, DELETED = b"=XID"
_RUN, _NO_OPERATIONS = re.compile(r"(\d+)([=XID])"), str.maketrans("=XID", "    ")
_NO_DIGITS = str.maketrans("", "", "0123456789")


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
    totals, lengths = dict.fromkeys("=XID", 0), cigar.translate(_NO_OPERATIONS).split()
    for operation, length in zip(cigar.translate(_NO_DIGITS), map(int, lengths), strict=True):
        totals[operation] += length
    return Counts._make([*totals.values(), cigar.count("I") + cigar.count("D")])


def columns_in(cigar: str) -> int:
    return sum(map(int, cigar.translate(_NO_OPERATIONS).split()))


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


def add_run(runs: Any, count: int, operation: int, length: int) -> int:
    """Append to `runs[:count]`, each a length above a byte; returns their new number."""
    if count and runs[count - 1] & 255 == operation:
        runs[count - 1] += length << 8
        return count
    runs[count] = length << 8 | operation
    return count + (length > 0)


def shift_left(runs: Any, codes1: Any, codes2: Any, tables: Tables, done: Any) -> int:
    """Move each gap back for as long as its last letter can stand in for the letter before it.

    This is a kernel too. Runs are as for `add_run`, and it returns how many it has put in `done`,
    which needs an item for each run and each column. Passed pairs wait at the far end of that.
    """
    pairs, same, deletions, insertions, opens = tables
    count = end1 = end2 = 0
    for run in runs:
        length, operation, passed = run >> 8, run & 255, len(done)
        down, across = operation != INSERTED, operation != DELETED
        i, j = end1, end2 = end1 + length * down, end2 + length * across
        while count and down != across and done[count - 1] & 255 != INSERTED + DELETED - operation:
            if done[count - 1] & 255 == operation:
                count, length = count - 1, length + (done[count - 1] >> 8)
                continue
            a, b = codes1[i - 1], codes2[j - 1]
            old1, old2 = codes1[i - 1 - length * down], codes2[j - 1 - length * across]
            last = done[count - 1] >> 8 == 1
            if (
                pairs[old1, old2] != pairs[a, b]
                or deletions[old1] != deletions[a]
                or insertions[old2] != insertions[b]
                or (opens and last and count > 1 and done[count - 2] & 255 == operation)
            ):
                break
            done[count - 1] -= 256
            done[passed - 1] = SAME if same[a, b] else DIFFERENT
            count, passed, i, j = count - last, passed - 1, i - 1, j - 1
        count = add_run(done, count, operation, length)
        for k in range(passed, len(done)):
            count = add_run(done, count, done[k], 1)
    return count


def shifted_left(runs: list[Run], codes1: bytes, codes2: bytes, scheme: Scheme) -> list[Run]:
    tables = scheme.pair_scores, scheme.same, *scheme.gap_scores, bool(scheme.scoring.gap_open)
    packed = [length << 8 | ord(operation) for length, operation in runs]
    done = [0] * (len(runs) + 2 * len(codes1) + 1)
    count = shift_left(packed, codes1, codes2, tables, done)
    return [(run >> 8, chr(run & 255)) for run in done[:count]]


def paired_blocks(cigar: str, start1: int, start2: int) -> Iterator[tuple[int, int, int]]:
    """The diagonal, the first row and the end row of each run of pairs."""
    for length, operation in runs_of(cigar):
        if operation in "=X":
            yield start2 - start1, start1, start1 + length
        start1, start2 = start1 + length * (operation != "I"), start2 + length * (operation != "D")
