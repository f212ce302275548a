"""The places at which a gap could stand, and give the same sequence."""

from collections.abc import Container
from typing import NamedTuple

from neoalign.core.alignment import Variant
from neoalign.core.nucleotides import reverse_complement


class Molecule(NamedTuple):
    """The bases of a record of the reference."""

    text: str
    is_circle: bool

    @property
    def size(self) -> int:
        return len(self.text)

    def wrapped(self, position: int) -> int:
        return position % self.size if self.is_circle else position

    def bases(self, start: int, end: int, strand: int = 1) -> str:
        """In upper case. They go on round a circle, and stop at the ends of a line."""
        if self.is_circle:
            first = start % self.size
            last = first + end - start
            letters = self.text[first:last] + self.text[: max(last - self.size, 0)]
        else:
            letters = self.text[max(start, 0) : max(end, 0)]
        return facing(letters.upper(), strand)

    def base(self, position: int, strand: int = 1) -> str:
        return self.bases(position, position + 1, strand)


def facing(letters: str, strand: int) -> str:
    return letters if strand > 0 else reverse_complement(letters)


def shared_head(first: str, second: str) -> int:
    """How many letters two texts start with alike. Halving the doubt leaves the work to C."""
    low = 0
    high = min(len(first), len(second))
    while low < high:
        middle = (low + high + 1) // 2
        if first[low:middle] == second[low:middle]:
            low = middle
        else:
            high = middle - 1
    return low


def shifts_of(molecule: Molecule, variant: Variant, taken: Container[int] = ()) -> range:
    """How far a gap can slide each way along its repeat. It passes no base that is `taken`."""
    position, old, new = variant
    if bool(old) == bool(new):
        return range(1)
    unit = old or new

    def can_pass(place: int, shift: int) -> bool:
        is_same = molecule.base(place) == unit[shift % len(unit)]
        return is_same and abs(shift) < molecule.size and molecule.wrapped(place) not in taken

    right = 0
    while can_pass(position + len(old) + right, right):
        right += 1
    left = -1
    while can_pass(position + left, left):
        left -= 1
    return range(left + 1, right + 1)


def slid(molecule: Molecule, variant: Variant, shift: int) -> Variant:
    """The same gap, at one of its `shifts_of`."""
    position, old, new = variant
    turn = shift % len(old or new)
    place = molecule.wrapped(position + shift)
    return Variant(place, old[turn:] + old[:turn], new[turn:] + new[:turn])
