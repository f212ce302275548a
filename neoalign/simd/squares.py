"""Transposing a square of bytes, which puts a vector's worth of each of many texts in its lane."""

from neoalign.compiler.marks import inline
from neoalign.simd.vector import interleaved, lane_count, load, store
from neoalign.support.arrays import Array


@inline
def transpose(squares: Array, transposed: Array, at: int) -> None:
    """Write the first of two `squares` of lanes by lanes to `transposed`, from item `at` on.

    Interleaving the two halves of a square, log2(lanes) times over, transposes it. The steps go to
    and fro between the two squares.
    """
    lanes = lane_count(transposed)
    square = lanes * lanes
    half = square // 2
    source, mixed_rows = 0, 1
    while mixed_rows < lanes:
        mixed_rows *= 2
        other = square - source
        target, target_start = (transposed, at) if mixed_rows == lanes else (squares, other)
        for row in range(0, half, lanes):
            low, high = interleaved(load(squares, source + row), load(squares, source + half + row))
            store(target, target_start + 2 * row, low)
            store(target, target_start + 2 * row + lanes, high)
        source = other
