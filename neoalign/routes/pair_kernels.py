"""What a kernel that solves a whole pair takes and gives, and the loop that runs it on a batch."""

from collections.abc import Callable
from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.routes.route import Fallback
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

SOLVED = 0
GIVES_WAY = 1
"""The pair is for another route, or the kernel was asked to stop."""
NEEDS_MORE = 2
"""The pair needs more time or more scratch than this call has."""

BRIEF_SECONDS = 0.1
"""The longest that a kernel may run unwatched, for it can then neither report nor be stopped."""
CIGAR_SEPARATOR = " "
_SEPARATOR_BYTE = ord(CIGAR_SEPARATOR)


class Call(NamedTuple):
    """The terms on which a kernel is called."""

    traced: bool
    """Whether the path is wanted, and not just its score."""
    fallback: Fallback
    pulse: Array
    """As for `watched`; empty in a brief call."""
    limit: int
    """The bytes of scratch for each pair, besides its CIGAR."""


class Outcome(NamedTuple):
    """What a kernel makes of one pair."""

    status: int
    """`SOLVED`, or why not."""
    score: int
    start1: int
    end1: int
    start2: int
    end2: int
    cigar_size: int


class BatchRow(Struct):
    """One pair of a batch: where it lies in the two texts, and then its `Outcome`."""

    offset1: int
    length1: int
    offset2: int
    length2: int
    status: int
    score: int
    start1: int
    end1: int
    start2: int
    end2: int
    cigar_size: int


class Job(NamedTuple):
    rows: Array
    """Of `BatchRow`. If there are none, the two texts are the one pair."""
    setup: object
    """Whatever the route has prepared for its kernel."""
    call: Call


@inline
def unsolved(status: int) -> Outcome:
    return Outcome(status, 0, 0, 0, 0, 0, 0)


@inline
def cigar_bytes(letters: int, pairs: int) -> int:
    """The most that CIGARs take: a digit and an operation for each letter, and their separators."""
    return 2 * letters + pairs


@inline
def _record(row: BatchRow, outcome: Outcome) -> None:
    row.status = outcome.status
    row.score = outcome.score
    row.start1, row.end1 = outcome.start1, outcome.end1
    row.start2, row.end2 = outcome.start2, outcome.end2
    row.cigar_size = outcome.cigar_size


def for_each_pair(solve: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """The kernel that runs `solve(text1, text2, setup, call, cigar, scratch)` on a `Job`.

    It returns the last pair's outcome. The CIGARs go to the start of the scratch, with a separator
    after each, and a pair works in the scratch that lies beyond its own.
    """

    def kernel(text1: Array, text2: Array, job: Job, scratch: Array) -> Outcome:
        rows, setup, call = job
        written = 0
        outcome = unsolved(SOLVED)
        # One loop serves a single pair too, so that `solve` is compiled only once.
        for k in range(max(len(rows), 1)):
            first, second = text1[:], text2[:]
            if len(rows):
                row = rows[k]
                first = text1[row.offset1 : row.offset1 + row.length1]
                second = text2[row.offset2 : row.offset2 + row.length2]
            cigar_end = written + cigar_bytes(len(first) + len(second), 1)
            cigar = scratch[written:cigar_end]
            workspace = scratch[cigar_end : cigar_end + call.limit]
            outcome = solve(first, second, setup, call, cigar, workspace)
            cigar[outcome.cigar_size] = _SEPARATOR_BYTE
            written += outcome.cigar_size + 1
            if len(rows):
                _record(rows[k], outcome)
        return outcome

    kernel.__name__ = solve.__name__
    return kernel
