"""CIGAR runs as kernels hold them, and their text.

A *run* is an operation and how often it repeats, packed into one integer as in BAM: the length lies
above the byte of the operation's letter. A path is then one array of integers.
"""

from typing import Any

from neoalign.support.arrays import Array

SAME, DIFFERENT, INSERTED, DELETED = b"=XID"
MOST_RUN_BYTES = 11
"""In a run's text: ten digits and the operation."""

_OPERATION_BITS = 8
_OPERATION_MASK = 0xFF
_ZERO = ord("0")
_BASE = 10


def pack_run(operation: int, length: int) -> int:
    return length << _OPERATION_BITS | operation


def run_length(run: int) -> int:
    return run >> _OPERATION_BITS


def run_operation(run: int) -> int:
    return run & _OPERATION_MASK


def is_gap(operation: int) -> bool:
    return (operation == INSERTED) | (operation == DELETED)


def add_run(runs: Any, count: int, operation: int, length: int) -> int:
    """Append a run to `runs[:count]`, or lengthen the last one; returns their new number.

    An empty run is not counted, though `runs[count]` is written.
    """
    if count and run_operation(runs[count - 1]) == operation:
        runs[count - 1] += pack_run(0, length)
        return count
    runs[count] = pack_run(operation, length)
    return count + (length > 0)


def cut_runs(runs: Any, bases: int, cut: Any) -> tuple[int, int]:
    """Copy runs to `cut`, with a break after so many bases of the reference.

    Returns how many runs lie before the break, and how many there are in all. An insertion just at
    the break lies after it.
    """
    before = count = 0
    for run in runs:
        operation = run_operation(run)
        length = run_length(run)
        if bases > 0:
            taken = length if operation == INSERTED else min(length, bases)
            cut[count] = pack_run(operation, taken)
            before = count = count + 1
            length -= taken
            bases -= 0 if operation == INSERTED else taken
        if length:
            cut[count] = pack_run(operation, length)
            count += 1
    return before, count


def reference_bases(runs: Any) -> int:
    """How many bases of the reference a path takes."""
    total = 0
    for run in runs:
        total += 0 if run_operation(run) == INSERTED else run_length(run)
    return total


def query_bases(runs: Any) -> int:
    """How many bases of the query a path takes."""
    total = 0
    for run in runs:
        total += 0 if run_operation(run) == DELETED else run_length(run)
    return total


def write_run(length: int, operation: int, text: Array, size: int) -> int:
    """Append a run such as `12=` to `text[:size]`; returns the new size."""
    digits = 1
    limit = _BASE
    while length >= limit:
        digits += 1
        limit *= _BASE
    for place in range(size + digits - 1, size - 1, -1):
        text[place] = _ZERO + length % _BASE
        length //= _BASE
    text[size + digits] = operation
    return size + digits + 1


def write_runs(runs: Array, text: Array, size: int) -> int:
    """Append the CIGAR of some runs to `text[:size]`; returns the new size."""
    for run in runs:
        size = write_run(run_length(run), run_operation(run), text, size)
    return size


def write_runs_backwards(runs: Array, count: int, text: Array) -> int:
    """Write the CIGAR of `runs[:count]`, which a traceback left last first; returns its size."""
    size = 0
    for k in range(count - 1, -1, -1):
        size = write_run(run_length(runs[k]), run_operation(runs[k]), text, size)
    return size
