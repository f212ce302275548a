"""Where some patterns may reach their least local scores, with a stretch of text in each byte lane.

    lane 0   ....############
    lane 1               ....############      # its own stretch
    lane 2                           ....####  . a run-up, as long as a site can be

The letters are put in lanes once for all the patterns.
"""

import math

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.database.byte_lanes import SQUARE_BYTES, ByteLanes, ByteQuery, lay_square
from neoalign.database.sites.problem import Patterns, Window
from neoalign.routes.lanes.fill import FULL, STATE_ROW_BYTES, clear, fill_columns
from neoalign.routes.lanes.profile import ZERO, profile_bytes
from neoalign.simd.scratch import scratch_of, take
from neoalign.simd.vector import lowest_bit, splat
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct


class _Lane(Struct):
    start: int
    end: int
    origin: int
    """As in `lay_square`."""


def _lay_columns(letters: Array, lanes: Array, columns: Array, scratch: Array) -> None:
    squares, _ = take(scratch, np.int8, 2 * SQUARE_BYTES)
    for at in range(0, len(columns), SQUARE_BYTES):
        lay_square(letters, lanes, at // VECTOR_BYTES, squares, columns[at:])


def _scan(
    query: ByteQuery, least: int, lanes: Array, columns: Array, ends: Array, scratch: Array
) -> int:
    """List the blocks of letters in which a score reaches `least`; returns how many."""
    profile, scratch = take(scratch, np.int8, profile_bytes(query.table))
    state, scratch = take(scratch, np.int8, len(query.rows) * STATE_ROW_BYTES)
    clear(state)
    count = 0
    for at in range(0, len(columns), SQUARE_BYTES):
        square = columns[at : at + SQUARE_BYTES]
        peaks = fill_columns(query.table, query.gaps, query.rows, square, profile, state)
        reached = peaks >= splat(state, ZERO + least)
        while reached:
            end = ends[count]
            end.start = lanes[lowest_bit(reached)].origin + at // VECTOR_BYTES
            end.end = end.start + VECTOR_BYTES
            count += 1
            reached &= reached - 1
    return count


def _in_whole_squares(letters: float) -> int:
    return math.ceil(letters / VECTOR_BYTES) * VECTOR_BYTES


class ScoreFilter:
    """For some local patterns. `byte_lanes` has them all, and the template."""

    def __init__(self, patterns: Patterns, chosen: Array, byte_lanes: ByteLanes) -> None:
        self._patterns = chosen.tolist()
        self._queries = list(map(byte_lanes.query, self._patterns))
        self._least_scores = patterns.least_scores
        self._scale = byte_lanes.scale
        self._longest_site = int(patterns.longest_sites()[chosen].max())

    def windows(self, _codes: Array, span: range) -> Array:
        """They hold every site that lies within a span of the template."""
        stretch = _in_whole_squares(len(span) / VECTOR_BYTES)
        run_up = _in_whole_squares(min(self._longest_site, len(span)))
        lanes = _Lane.table(VECTOR_BYTES)
        lanes["start"] = span.start
        lanes["end"] = span.stop
        lanes["origin"] = span.start + stretch * np.arange(VECTOR_BYTES) - run_up
        columns = np.empty((run_up + stretch) * VECTOR_BYTES, np.int8)
        compiled(_lay_columns)(
            self._queries[0].letters, lanes, columns, scratch_of(2 * SQUARE_BYTES)
        )

        ends = Window.table(run_up + stretch)
        parts = []
        for pattern, query in zip(self._patterns, self._queries, strict=True):
            # A full byte stays full wherever the true score is the highest on its path.
            least = min(max(int(self._least_scores[pattern] * self._scale), 1), FULL)
            scratch = scratch_of(profile_bytes(query.table) + len(query.rows) * STATE_ROW_BYTES)
            part = ends[: compiled(_scan)(query, least, lanes, columns, ends, scratch)].copy()
            part["pattern"] = pattern
            part["start"] -= self._longest_site
            parts.append(part)
        return np.concatenate(parts, dtype=Window.dtype)
