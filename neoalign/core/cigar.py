"""CIGARs: their runs and columns, and moving their gaps along repeats."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from neoalign.core.modes import Mode
from neoalign.core.runs import (
    DELETED,
    DIFFERENT,
    INSERTED,
    SAME,
    add_run,
    is_gap,
    pack_run,
    run_length,
    run_operation,
)
from neoalign.core.scheme import Scheme
from neoalign.support.arrays import Array, new_tuple

Run = tuple[int, str]
"""A length, and one of `=`, `X`, `I` and `D`."""

_DIGITS = "0123456789"
_RUN = re.compile(r"(?P<length>\d+)(?P<operation>[=XID])")
_NO_OPERATIONS = str.maketrans("=XID", "    ")
_NO_DIGITS = str.maketrans("", "", _DIGITS)
_NO_GAP: Run = (0, "D")


class Counts(NamedTuple):
    """An alignment's columns by kind. `gaps` counts runs, and the others count letters."""

    matches: int
    mismatches: int
    insertions: int
    deletions: int
    gaps: int


def runs_of(cigar: str) -> list[Run]:
    return [(int(length), operation) for length, operation in _RUN.findall(cigar)]


def reference_length(length: int, operation: str) -> int:
    """The letters of seq1 that a run takes up."""
    return 0 if operation == "I" else length


def query_length(length: int, operation: str) -> int:
    """The letters of seq2 that a run takes up."""
    return 0 if operation == "D" else length


def cigar_of_runs(runs: Iterable[Run]) -> str:
    """Empty runs are left out, and neighbours of one kind are joined."""
    lengths: list[int] = []
    operations: list[str] = []
    for length, operation in runs:
        if operations and operations[-1] == operation:
            lengths[-1] += length
        elif length:
            lengths.append(length)
            operations.append(operation)
    return "".join(map("{}{}".format, lengths, operations))


def _lengths_in(cigar: str) -> Iterator[int]:
    return map(int, cigar.translate(_NO_OPERATIONS).split())


def counts_of(cigar: str) -> Counts:
    totals = dict.fromkeys("=XID", 0)
    operations = cigar.translate(_NO_DIGITS)
    for operation, length in zip(operations, _lengths_in(cigar), strict=True):
        totals[operation] += length
    gaps = operations.count("I") + operations.count("D")
    return Counts(totals["="], totals["X"], totals["I"], totals["D"], gaps)


def columns_in(cigar: str) -> int:
    return sum(_lengths_in(cigar))


def cigar_columns(cigar: str) -> Array:
    """The operation of each column, as a byte."""
    operations = np.frombuffer(cigar.translate(_NO_DIGITS).encode(), np.uint8)
    lengths = np.fromiter(_lengths_in(cigar), np.intp, len(operations))
    return np.repeat(operations, lengths)


def path_cells(columns: Array, start1: int, start2: int) -> tuple[Array, Array]:
    """The row and the column of the cell that each of an alignment's `columns` leads to."""
    return start1 + np.cumsum(columns != INSERTED), start2 + np.cumsum(columns != DELETED)


def corner_offsets(cigar: str) -> tuple[Array, Array]:
    """How far into seq1, and into seq2, the path is at its ends and wherever it turns."""
    straight = runs_of(cigar_of_runs(runs_of(cigar.replace("X", "="))))
    steps1 = [reference_length(*run) for run in straight]
    steps2 = [query_length(*run) for run in straight]
    return np.cumsum([0, *steps1]), np.cumsum([0, *steps2])


class PairedBlock(NamedTuple):
    """A run of pairs: `seq1[start:end]`, against the letters `diagonal` further on in seq2."""

    diagonal: int
    start: int
    end: int


def paired_blocks(cigar: str, start1: int, start2: int) -> Iterator[PairedBlock]:
    i, j = start1, start2
    for length, operation in runs_of(cigar):
        if operation in "=X":
            yield new_tuple(PairedBlock, (j - i, i, i + length))
        if operation != "I":
            i += length
        if operation != "D":
            j += length


class FreeGaps(NamedTuple):
    """A CIGAR without the free gaps at its ends. Where there is none, the run is empty."""

    head: Run
    inner: str
    tail: Run


def _is_free(operation: str, free_in_seq1: bool, free_in_seq2: bool) -> bool:
    return (operation == "D" and free_in_seq1) or (operation == "I" and free_in_seq2)


def split_free_gaps(cigar: str, mode: Mode) -> FreeGaps:
    head = tail = _NO_GAP
    first = _RUN.match(cigar)
    if first and _is_free(first["operation"], mode.start1, mode.start2):
        head = int(first["length"]), first["operation"]
        cigar = cigar[first.end() :]
    last_operation = cigar[-1:]
    if _is_free(last_operation, mode.end1, mode.end2):
        rest = cigar[:-1].rstrip(_DIGITS)
        tail = int(cigar[len(rest) : -1]), last_operation
        cigar = rest
    return FreeGaps(head, cigar, tail)


class ShiftTables(NamedTuple):
    """What decides whether a gap can move at the same score. The arrays are indexed by code."""

    pairs: Array
    same: Array
    """Which pairs are identities."""
    deletions: Array
    insertions: Array
    affine: bool
    """Whether it costs anything to open a gap."""


class _Gap(NamedTuple):
    """A run of `I` or `D`, and where in each sequence it ends."""

    operation: int
    length: int
    end1: int
    end2: int


def _steps_back_freely(gap: _Gap, codes1: Any, codes2: Any, tables: ShiftTables) -> bool:
    """Whether the score stays the same if the pair before a gap goes behind it.

    The pair keeps one of its letters, and swaps the other for the gap's last.
    """
    new1, new2 = codes1[gap.end1 - 1], codes2[gap.end2 - 1]
    old1, old2 = new1, new2
    if gap.operation == DELETED:
        old1 = codes1[gap.end1 - 1 - gap.length]
    else:
        old2 = codes2[gap.end2 - 1 - gap.length]
    return (
        tables.pairs[old1, old2] == tables.pairs[new1, new2]
        and tables.deletions[old1] == tables.deletions[new1]
        and tables.insertions[old2] == tables.insertions[new2]
    )


def _add_shifted_gap(
    shifted: Any, count: int, gap: _Gap, codes1: Any, codes2: Any, tables: ShiftTables
) -> int:
    """Put a gap into `shifted[:count]`, as far back as it goes; returns the new count.

    The pairs that it passes wait in `shifted[passed:]`, an item each, and then follow it.
    """
    operation, length, end1, end2 = gap
    passed = len(shifted)
    while count:
        before = shifted[count - 1]
        if run_operation(before) == operation:  # two gaps have met, and go on as one
            length += run_length(before)
            count -= 1
            continue
        if is_gap(run_operation(before)):
            break
        is_last_pair = run_length(before) == 1
        would_meet = is_last_pair and count > 1 and run_operation(shifted[count - 2]) == operation
        if would_meet and tables.affine:  # that would save an opening, and so change the score
            break
        if not _steps_back_freely(_Gap(operation, length, end1, end2), codes1, codes2, tables):
            break
        shifted[count - 1] = pack_run(run_operation(before), run_length(before) - 1)
        if is_last_pair:
            count -= 1
        end1 -= 1
        end2 -= 1
        passed -= 1
        shifted[passed] = SAME if tables.same[codes1[end1], codes2[end2]] else DIFFERENT
    count = add_run(shifted, count, operation, length)
    for k in range(passed, len(shifted)):
        count = add_run(shifted, count, shifted[k], 1)
    return count


def shift_left(runs: Any, codes1: Any, codes2: Any, tables: ShiftTables, shifted: Any) -> int:
    """Move each gap back for as long as the score stays the same.

    This is a kernel too. The runs are packed (`core/runs.py`), and the codes start where they do.
    It returns how many runs it has put in `shifted`, which needs an item for each run and column.
    """
    count = end1 = end2 = 0
    for run in runs:
        operation = run_operation(run)
        length = run_length(run)
        if operation != INSERTED:
            end1 += length
        if operation != DELETED:
            end2 += length
        if is_gap(operation):
            gap = _Gap(operation, length, end1, end2)
            count = _add_shifted_gap(shifted, count, gap, codes1, codes2, tables)
        else:
            count = add_run(shifted, count, operation, length)
    return count


def shifted_left(runs: list[Run], codes1: bytes, codes2: bytes, scheme: Scheme) -> list[Run]:
    """`shift_left`, for runs as Python holds them."""
    deletions, insertions = scheme.gap_scores
    affine = scheme.scoring.gap_open != 0
    tables = ShiftTables(scheme.pair_scores, scheme.same, deletions, insertions, affine)
    packed = [pack_run(ord(operation), length) for length, operation in runs]
    # Each pair that a gap passes may need two items: one to wait in, and one as a run.
    shifted = [0] * (len(runs) + 2 * len(codes1) + 1)
    count = shift_left(packed, codes1, codes2, tables, shifted)
    return [(run_length(run), chr(run_operation(run))) for run in shifted[:count]]
