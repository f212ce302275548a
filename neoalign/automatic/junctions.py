"""What has happened between the parts of a query that matches in several places."""

from collections.abc import Iterator
from typing import NamedTuple

from neoalign.core.alignment import Alignment, context_of
from neoalign.support.errors import plain

_NEAR, _FURTHEST = 50, 50_000


class Event(NamedTuple):
    start: int
    size: int
    """Of the reference's letters that it concerns."""
    symbol: str
    """As VCF would name it."""
    text: str


def _skipped(first: Alignment, second: Alignment) -> tuple[int, int] | None:
    """Where the reference's letters between two parts start, and how many they are."""
    if (first.id1, first.strand) != (second.id1, second.strand):
        return None
    left, right = (first, second) if first.strand == "+" else (second, first)
    size, length = len(context_of(first).text1), right.start1 - left.end1
    return left.end1 % size, length + size * (left.end1 == size or right.start1 == 0) * (length < 0)


def _is_inverted(before: Alignment, part: Alignment, after: Alignment) -> bool:
    if (between := _skipped(before, after)) is None or part.id1 != before.id1:
        return False
    misfits = part.start1 - between[0], part.end1 - sum(between)
    return part.strand != before.strand and max(map(abs, misfits)) <= _NEAR


def _junction(first: Alignment, second: Alignment) -> Event | None:
    between, added = _skipped(first, second), max(second.start2 - first.end2, 0)
    if between and between[1] == added == 0:
        return None
    if between and 0 <= between[1] <= _FURTHEST:
        start, lost = between
        symbol = "<DELINS>" if lost and added else "<DEL>" if lost else "<INS>"
        text = " ".join([f"del of {lost:,}"] * (lost > 0) + [f"ins of {added:,}"] * (added > 0))
        return Event(start, lost, symbol, text)
    place = second.start1 + 1 if second.strand == "+" else second.end1
    target = f"{plain(second.id1)} " * (first.id1 != second.id1) + str(place)
    turn = ", on the other strand" * (first.strand != second.strand)
    last = first.end1 - 1 if first.strand == "+" else first.start1
    return Event(last, 0, "<BND>", f"joined to {target}{turn}")


def events_between(parts: list[Alignment]) -> Iterator[tuple[int, Event]]:
    """Each with the number of a part that it touches. Crossing the origin is no event."""
    order, k = sorted(range(len(parts)), key=lambda number: parts[number].start2), 0
    while k + 1 < len(order):
        some = [parts[number] for number in order[k : k + 3]]
        if len(some) == 3 and _is_inverted(*some):
            size = some[1].end1 - some[1].start1
            yield order[k + 1], Event(some[1].start1, size, "<INV>", f"inversion of {size:,}")
            k += 1
        elif event := _junction(some[0], some[1]):
            yield order[k], event
        k += 1
