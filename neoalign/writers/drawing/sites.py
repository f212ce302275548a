"""The places of a sample that deserve a close look, and where on the reference unread bases lie."""

from collections.abc import Iterator
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.comparison.results import Read, Sample, Stretch, held_reads_of, ids_of, reads_of
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.core.alignment import Alignment, context_of
from neoalign.writers.drawing.lining_up import REACH


class Site(NamedTuple):
    """A difference, the start of a read's double peaks, or the middle of a trace with no match."""

    reference: str | None
    """The id of a record. With None, the position is one of the read."""
    position: int
    difference: Difference | None = None
    read: Read | None = None
    base: int = 0
    """If it is not a difference: the read that it is about, and its base."""


def _beside(part: Alignment, span: Span) -> Stretch:
    """Where bases outside a part would lie, if it went on with no gap."""
    start, end = span
    follows = start >= part.end2
    distance = start - part.end2 if follows else part.start2 - end
    if follows == (part.strand == "+"):
        first = part.end1 + distance
    else:
        first = part.start1 - distance - (end - start)
    return Stretch(part.id1, first, first + end - start)


def _nearest_part(read: Read, span: Span) -> Alignment:
    start, end = span
    return min(read.parts, key=lambda part: max(part.start2 - end, start - part.end2))


def projected(read: Read, span: Span) -> Iterator[Stretch]:
    """A span of a read that has parts, on the reference. It may pass a record's ends."""
    for part in read.parts:
        for start, end in spans.on_reference(part, [span]):
            yield Stretch(part.id1, start, end)
    for outside in spans.without([span], [(part.start2, part.end2) for part in read.parts]):
        yield _beside(_nearest_part(read, outside), outside)


def _site_of_base(read: Read, base: int) -> Site:
    span = base, base + 1
    stretch = next(projected(read, span), None) if read.parts else None
    if stretch is None:
        return Site(None, base, None, read, base)
    part = _nearest_part(read, span)
    is_near = part.start2 - REACH <= base < part.end2 + REACH
    if not (is_near and 0 <= stretch.start < len(context_of(part).text1)):
        return Site(None, base, None, read, base)
    return Site(stretch.reference, stretch.start, None, read, base)


def _sites_of_read(read: Read) -> Iterator[Site]:
    reading = read.reading
    if reading.mixed:
        heterozygous = {
            each.query_start for each in read.differences if each.kind == "heterozygous base"
        }
        for start, end in reading.mixed:
            if end - start > 1 or start not in heterozygous:
                yield _site_of_base(read, start)
    elif reading.given.trace is not None and not read.parts:
        yield Site(None, len(reading.record) // 2, read=read)


def sites_of(sample: Sample) -> list[Site]:
    """The differences come first, in their order."""
    found = []
    for each in sample.differences:
        if each.kind == "unrelated read":
            read = reads_of(sample)[ids_of(sample).index(each.query)]
            found.append(Site(None, (each.query_start + each.query_end) // 2, each, read))
        else:
            found.append(Site(each.reference, each.position, each))
    return found + [site for read in held_reads_of(sample) for site in _sites_of_read(read)]


def first_choice(sites: list[Site]) -> int:
    """The number of the site to show first: a sure difference, if there is one."""
    is_doubtful = [bool(site.difference and site.difference.doubtful) for site in sites]
    return is_doubtful.index(min(is_doubtful))
