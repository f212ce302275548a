"""Where many patterns may lie with K edits, by Myers's bit vectors, a pattern to a lane.

A lane of 32 bits holds a column of the table of edit distances, as the differences between its
rows. A letter of the template moves all lanes on in 20 operations, whatever K is. A longer pattern
is cut into p *pieces*, for one of those must lie within a site with K // p edits or fewer.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.marks import inline
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.database.sites.problem import Patterns, Window
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import Vector, load, lowest_bit, minimum, sign_mask, splat
from neoalign.support.arrays import Array, starts_of

_LANE_BITS = 32
_LANES = VECTOR_BYTES * 8 // _LANE_BITS
_BLOCK = 16
"""Letters. The filter tells only in which block a piece ends."""
_RUN_UP = 2 * _LANE_BITS
"""A scan that starts afresh is right after so many letters, for no piece spans more."""
_NEVER = 2 * _LANE_BITS
"""The excess of an empty lane, which no letters bring to 0."""


class _Lanes(NamedTuple):
    """Vectors of pieces. Each has its last letter in the highest bit, and matches all below it."""

    matches: Array
    """By vector, code and lane, a bit for each letter of the piece that matches that code."""
    rises: Array
    """By piece, a bit for each of its letters: column 0 rises by one in each row."""
    excesses: Array
    """And how far its last row lies above the most edits, less 1."""


class _Column(NamedTuple):
    rises: Vector
    falls: Vector
    """A bit for each row that is one more, or one less, than the row above."""
    excess: Vector
    """Negative if the piece ends here."""


@inline
def _next_column(column: _Column, matches: Vector) -> _Column:
    rises, falls, excess = column
    ones = splat(np.int32, -1)
    is_as_corner = (((matches & rises) + rises) ^ rises) | matches | falls
    rises_across = falls | ((is_as_corner | rises) ^ ones)
    falls_across = is_as_corner & rises
    excess = excess - sign_mask(rises_across) + sign_mask(falls_across)
    rises_above = rises_across + rises_across  # a shift by one row
    falls_above = falls_across + falls_across
    rises = falls_above | ((is_as_corner | rises_above) ^ ones)
    return _Column(rises, is_as_corner & rises_above, excess)


@inline
def _add_ends(lowest: Vector, first_piece: int, block: int, ends: Array, count: int) -> int:
    lanes = splat(np.int32, 0) > lowest
    while lanes:
        end = ends[count]
        end.pattern = first_piece + lowest_bit(lanes)
        end.start = block
        end.end = block + _BLOCK
        count += 1
        lanes &= lanes - 1
    return count


def _scan(lanes: _Lanes, codes: Array, ends: Array) -> int:
    """List the pieces and the blocks in which they end; returns how many. Some come twice.

    Each step of a column waits for the one before, so the two halves of the codes go together.
    """
    second_half = max(len(codes) - _RUN_UP, 0) // (2 * _BLOCK) * _BLOCK
    vector_size = len(lanes.matches) // (len(lanes.rises) // _LANES)
    count = 0
    for first_piece in range(0, len(lanes.rises), _LANES):
        matches = lanes.matches[first_piece // _LANES * vector_size :]
        rises = load(lanes.rises, first_piece)
        first = second = _Column(rises, splat(np.int32, 0), load(lanes.excesses, first_piece))
        for block in range(0, len(codes) - second_half, _BLOCK):
            lowest_of_first = lowest_of_second = splat(np.int32, 0)
            for at in range(block, block + _BLOCK):
                first = _next_column(first, load(matches, _LANES * codes[unsigned(at)]))
                code = codes[unsigned(second_half + at)]
                second = _next_column(second, load(matches, _LANES * code))
                lowest_of_first = minimum(lowest_of_first, first.excess)
                lowest_of_second = minimum(lowest_of_second, second.excess)
            count = _add_ends(lowest_of_first, first_piece, block, ends, count)
            count = _add_ends(lowest_of_second, first_piece, second_half + block, ends, count)
    return count


def _lanes_of(patterns: Patterns, ends: Array, lengths: Array, most_edits: Array) -> _Lanes:
    """For pieces that end at these places among the patterns' codes."""
    from_end = np.arange(_LANE_BITS, 0, -1)
    is_letter = from_end <= lengths[:, np.newaxis]
    letters = patterns.codes[np.maximum(ends[:, np.newaxis] - from_end, 0)]
    is_match = (patterns.pairs == 0)[:, letters] | ~is_letter

    def words(bits: Array) -> Array:
        packed = np.ascontiguousarray(np.packbits(bits, axis=-1, bitorder="little"))
        return packed.view("<i4")[..., 0]

    spare = 0, -len(ends) % _LANES
    matches = np.pad(words(is_match), ((0, 0), spare)).reshape(len(is_match), -1, _LANES)
    excesses = np.pad(lengths - most_edits - 1, spare, constant_values=_NEVER)
    rises = np.pad(words(is_letter), spare)
    return _Lanes(matches.swapaxes(0, 1).ravel(), rises, excesses.astype(np.int32))


class EditFilter:
    """For some whole patterns, whose matches score 0."""

    def __init__(self, patterns: Patterns, chosen: Array) -> None:
        starts = patterns.starts[chosen]
        lengths = patterns.lengths_of(chosen)
        piece_counts = -(-lengths // _LANE_BITS)
        owners = np.arange(len(chosen)).repeat(piece_counts)
        ranks = np.arange(len(owners)) - starts_of(piece_counts)[owners]
        piece_starts = lengths[owners] * ranks // piece_counts[owners]
        piece_ends = lengths[owners] * (ranks + 1) // piece_counts[owners]
        most_edits = patterns.most_edits // piece_counts[owners]

        self._lanes = _lanes_of(
            patterns, starts[owners] + piece_ends, piece_ends - piece_starts, most_edits
        )
        self._patterns = chosen[owners]
        self._before = piece_ends + patterns.most_edits
        self._after = lengths[owners] - piece_ends + patterns.most_edits
        """How far a site can reach each way from the end of each piece."""

    def windows(self, codes: Array, span: range) -> Array:
        """They hold every site that lies within a span of the template's codes."""
        padded = np.zeros(len(span) + -len(span) % _BLOCK, np.uint8)
        padded[: len(span)] = codes[span.start : span.stop]
        windows = Window.table((len(padded) + 2 * _RUN_UP) // _BLOCK * len(self._patterns))
        windows = windows[: compiled(_scan)(self._lanes, padded, windows)].copy()
        pieces = windows["pattern"].copy()
        windows["pattern"] = self._patterns[pieces]
        windows["start"] += span.start - self._before[pieces]
        windows["end"] += span.start + self._after[pieces]
        return windows
