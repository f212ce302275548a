"""A vector value for kernels: one register of numbers, with operators.

A vector takes its lane type from the array that it is loaded from, and its width from the
processor, so one kernel source serves every score type and machine. Arithmetic and bitwise
operators work lane by lane. A comparison gives an integer with one bit a lane, true if any lane is.
Loads and stores are unchecked, but for `NEOALIGN_CHECKED=1`: the caller pads its arrays to whole
vectors. A vector of 32-bit floats has `REAL_LANES` lanes, and of the functions, those that say
nothing of bits or of saturation.

These are declarations: `compiler.intrinsics` compiles them, and `compiler.emulation` has those that
interpreted kernels use. `like` is an array or a NumPy type.
"""

# mypy: disable-error-code="empty-body"

from typing import Any, TypeAlias

from neoalign.compiler.marks import native
from neoalign.support.arrays import Array

Vector: TypeAlias = Any


@native
def lane_count(like: Any) -> int:
    """How many items fill a vector; a compile-time constant."""


@native
def load(array: Array, index: int) -> Vector:
    """The vector that starts at item `index` of a contiguous array."""


@native
def load_widened(array: Array, index: int, like: Array) -> Vector:
    """As `load`, from signed bytes into the wider lanes of `like`."""


@native
def advanced(array: Array, count: int) -> Array:
    """`array[count:]`, which must exist, for a loop that steps through several arrays.

    Each then keeps an address of its own. LLVM would share one index among them, and Intel's
    processors take an extra step over an operand whose address has an index.
    """


@native
def store(array: Array, index: int, value: Vector) -> None:
    """Write a vector from item `index` of a contiguous array on."""


@native
def store_signs(array: Array, index: int, x: Vector, y: Vector) -> None:
    """Write the bits of `x < 0` to item `index`, and those of `y < 0` to the next item.

    The items must be the narrowest that have a bit for each lane.
    """


@native
def splat(like: Any, number: float) -> Vector:
    """`number` in every lane."""


@native
def lane_numbers(like: Any) -> Vector:
    """0, 1, 2 and so on."""


@native
def maximum(x: Vector, y: Vector) -> Vector:
    """The greater of each pair of lanes."""


@native
def minimum(x: Vector, y: Vector) -> Vector:
    """The lesser of each pair of lanes."""


@native
def add_saturating(x: Vector, y: Vector) -> Vector:
    """The sums, held within the lane type's range."""


@native
def subtract_to_zero(x: Vector, y: Vector) -> Vector:
    """`max(x - y, 0)` in one step, for lanes that are not negative."""


@native
def shift_in(x: Vector, number: float) -> Vector:
    """Move each lane up by one, and put `number` in lane 0."""


@native
def moved(x: Vector, places: int) -> Vector:
    """Each lane moved up by a constant power of two, or down by its negative. Zeros come in."""


@native
def logarithm(x: Vector) -> Vector:
    """To base 2, of floats above 0. It is up to 0.09 too low."""


@native
def running_maximum(x: Vector) -> Vector:
    """Lane k becomes the maximum of lanes 0 to k, in log2(lanes) steps."""


@native
def fading_maximum(x: Vector, step: int) -> Vector:
    """Lane k becomes the maximum of `x[j] + (k - j) * step` for j up to k. Sums saturate."""


@native
def interleaved(x: Vector, y: Vector) -> tuple[Vector, Vector]:
    """x[0], y[0], x[1], y[1] and so on."""


@native
def last_lane(x: Vector) -> int:
    """The value in the highest lane."""


@native
def largest(x: Vector) -> int:
    """The maximum of all lanes."""


@native
def first_lanes(x: Vector, count: int, otherwise: Vector) -> Vector:
    """The first `count` lanes of `x`, and the rest of `otherwise`. `count` must fit a lane."""


@native
def sign_mask(x: Vector) -> Vector:
    """-1 in the lanes that are negative, and 0 in the others."""


@native
def sign_bit(x: Vector) -> Vector:
    """1 in the lanes that are negative, and 0 in the others."""


@native
def look_up(table: Array, row: int, index: Vector) -> Vector:
    """`table[row + k]` for the byte k, 0 to 31, in each lane. A vector must follow `row + 16`."""


@native
def look_up_folded(table: Array, row: int, index: Vector) -> Vector:
    """As `look_up`, but for `table[row + k % 16]`. With AVX2 it is one operation for four."""


@native
def touch(array: Array, index: int) -> None:
    """Start to fetch an item into the cache. It never faults."""


@native
def word_at(array: Array, index: int) -> int:
    """The eight bytes from item `index` on, the first one lowest."""


@native
def lowest_bit(bits: int) -> int:
    """The place of the lowest 1, such as the first lane for which a comparison held; else 64."""


@native
def leading_zeros(bits: int) -> int:
    """How many of the 64 bits lie above the highest 1."""


@native
def bit_count(bits: int) -> int:
    """How many of the 64 bits are 1."""


@native
def wrapped(number: int) -> int:
    """Its lowest 64 bits, with their sign: what machine code keeps of a product that overflows."""


@native
def shifted_down(x: Vector, counts: Vector) -> Vector:
    """`x >> counts`, for lanes that are not negative; 0 where a count is negative or too large."""


@native
def lowest_bits(x: Vector) -> Vector:
    """The place of the lowest 1 in each 32-bit lane that is above 0; negative where a lane is 0."""
