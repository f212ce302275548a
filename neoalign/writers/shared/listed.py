"""A read with its differences, which is what `vcf` and `variants` are written from."""

from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from neoalign.comparison.variants.differences import Difference, Identity, bare_differences
from neoalign.core.alignment import Alignment
from neoalign.writers.shared.reads import Read


class Listed(NamedTuple):
    read: Read
    differences: list[Difference]


class Joint(NamedTuple):
    """The differences of several reads that have been weighed together."""

    differences: list[Difference]
    texts: dict[str, str]
    """Of their records, by id."""
    tied: set[str]
    """The ids of the reads that fit as well elsewhere."""
    is_mixed: bool


def parts_of(read: Read) -> list[Alignment]:
    return [each.alignment for each in read.mappings if each.alignment]


def with_differences(reads: Iterable[Read], is_circle: Callable[[str], bool]) -> Iterator[Listed]:
    """`is_circle` is asked only of the records that have reads."""
    for given in reads:
        read = given._replace(
            mappings=[each for each in given.mappings if each.kind != "secondary"]
        )
        parts = parts_of(read)
        differences = bare_differences(parts, {each.id1 for each in parts if is_circle(each.id1)})
        differences.sort(key=attrgetter("reference", *Identity._fields))
        yield Listed(read, differences)
