"""The map of a record: its features, what is covered and what differs, and the reads beneath."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neoalign.comparison import spans
from neoalign.comparison.results import (
    Basis,
    Read,
    Sample,
    census_of,
    has_many_reads,
    listed_reads_of,
    reads_of,
)
from neoalign.comparison.spans import Span
from neoalign.comparison.variants.differences import Difference
from neoalign.core.alignment import Alignment, path_of
from neoalign.core.record import Record
from neoalign.support.arrays import Array, starts_of
from neoalign.writers.drawing.features import arrow, feature_lanes
from neoalign.writers.drawing.nodes import Node, node, picture
from neoalign.writers.drawing.scale import (
    MARGIN,
    RULER_HEIGHT,
    WIDTH,
    Scale,
    label_left,
    label_width,
    ruler,
    scale_for,
)
from neoalign.writers.drawing.sites import Site, projected

MOST_STACKED = 24
"""More reads are drawn as their depth."""
_MOST_RECORDS = 4
_MOST_MARKS = 300
_LINE = 16
_BASELINE = 12
_BAR = 12
_PADDING = 4
_READ_HEIGHT = 36
_PIN_HEIGHT = 18
_DEPTH_HEIGHT = 50
_DEPTH_BINS = 490
"""One for every two units of the drawing's width."""
_UNREAD_KINDS = {"poor": "poor", "unknown": "unknown", "mixed": "two"}
_PINS = {"sure": "l-6-12h12z", "unsure": "l-6-12h12z", "peaks": "l-6-7 6-7 6 7z"}
_KEY = {
    "read": "read",
    "poor": "poor",
    "unknown": "unknown (N)",
    "two": "double peaks",
    "covered": "covered",
    "uncovered": "not covered",
    "sure": "difference",
    "unsure": "doubtful",
    "peaks": "double peaks begin",
}


class Pin(NamedTuple):
    """A site, and the link that leads to it."""

    site: Site
    title: str
    target: str


def _pin_kind(difference: Difference | None) -> str:
    if difference is None:
        return "peaks"
    return "unsure" if difference.doubtful else "sure"


def _pins(scale: Scale, pins: Sequence[Pin], floor: float) -> Iterator[Node]:
    """The tables have the same links, so the keyboard need not stop at these."""
    own = [pin for pin in pins if pin.site.reference == scale.record.id]
    own.sort(key=lambda pin: _pin_kind(pin.site.difference) == "unsure")
    for site, title, target in reversed(own[:_MOST_MARKS]):
        kind = _pin_kind(site.difference)
        outline = f"M{scale.x(site.position + 0.5):.0f} {floor}{_PINS[kind]}"
        shape = node("path", node("title", title), d=outline, class_=kind)
        yield node("a", shape, href=f"#{target}", tabindex=-1) if target else shape


def _stripes(scale: Scale, span: Span, top: float, kind: str, title: str) -> Node:
    """A box, and a dashed line within it whose pattern tells the kind without its colour."""
    left, right = map(scale.x, span)
    line = node("path", d=f"M{left:.1f} {top + _BAR / 2:g}H{right:.1f}")
    return node("g", scale.box(span, top, _BAR, "", title), line, class_=kind)


def _runs_on(part: Alignment, parts: Sequence[Alignment], scale: Scale) -> bool:
    """Whether the read leaves by the origin, to go on at the drawing's other end."""
    is_at_origin = part.end1 == len(scale.record) if part.strand == "+" else part.start1 == 0
    return scale.is_circle and is_at_origin and any(each.start2 == part.end2 for each in parts)


def _unread(scale: Scale, read: Read, top: float) -> Iterator[Node]:
    for start, end, reason in read.unread[:_MOST_MARKS]:
        title = f"{reason}: {start + 1:,} to {end:,} of the read"
        for id, first, last in projected(read, (start, end)):
            if id == scale.record.id and reason in _UNREAD_KINDS:
                for span in scale.visible(first, last):
                    yield _stripes(scale, span, top, _UNREAD_KINDS[reason], title)


def _changes(scale: Scale, read: Read, top: float) -> Iterator[Node]:
    own = [each for each in read.differences if each.reference == scale.record.id]
    for each in sorted(own, key=lambda each: each.doubtful)[:_MOST_MARKS]:
        start = each.position if scale.is_circle else min(each.position, len(scale.record) - 1)
        kind = _pin_kind(each)
        for span in scale.visible(start, start + max(len(each.ref), 1)):
            yield scale.box(span, top - 2, _BAR + 4, kind, f"{each.position + 1} {each.change}")


def _read_label(read: Read, parts: Sequence[Alignment], scale: Scale) -> str:
    if not parts:
        return f"{read.id}: {'failed' if read.reading.is_failed else 'no match'}"
    strands = {"forward" if part.strand == "+" else "reverse" for part in parts}
    label = f"{read.id}, {' and '.join(sorted(strands))}"
    if any(_runs_on(part, parts, scale) for part in parts):
        label += ", across the origin"
    return label


def _read(scale: Scale, read: Read, top: float) -> Node:
    parts = [part for part in read.parts if part.id1 == scale.record.id]
    label = _read_label(read, parts, scale)
    if not parts:
        return node("text", label, x=MARGIN, y=top + _LINE + _BASELINE / 2, class_="faint")
    bar_top = top + _LINE
    outline = ""
    for part in sorted(parts, key=lambda each: path_of(each).start2):
        direction = 1 if part.strand == "+" else -1
        if _runs_on(part, parts, scale):
            direction = 0
        outline += arrow(scale.x(part.start1), scale.x(part.end1), bar_top, _BAR, direction)
    longest = max(parts, key=lambda part: part.end1 - part.start1)
    return node(
        "g",
        node("text", label, x=label_left(label, scale.x(longest.start1)), y=top + _BASELINE),
        node("path", d=outline, class_="read"),
        *_unread(scale, read, bar_top),
        *_changes(scale, read, bar_top),
    )


def _depth(scale: Scale, covered: Array, top: float) -> Node:
    """Each bin has the depth at its middle. What no read covers is marked apart from this."""
    middles = np.linspace(scale.start, scale.end, 2 * _DEPTH_BINS + 1)[1::2]
    starts, ends, reads = covered.T
    steps_at = np.r_[starts, ends]
    order = np.argsort(steps_at)
    depths = starts_of(np.r_[reads, -reads][order])[steps_at[order].searchsorted(middles, "right")]
    deepest = max(int(depths.max()), 1)
    floor = top + _LINE + _DEPTH_HEIGHT
    levels = floor - np.ceil(depths * _DEPTH_HEIGHT / deepest).astype(int)
    steps = "".join(f"V{level:g}h2" for level in levels.tolist())
    return node(
        "g",
        node("text", f"Reads at each place: up to {deepest:,}", x=MARGIN, y=top + _BASELINE),
        node("path", d=f"M{MARGIN} {floor}{steps}V{floor}z", class_="read"),
    )


def _coverage(scale: Scale, covered: Sequence[Span], top: float, bottom: float) -> Iterator[Node]:
    """A bar for the reference. What is not covered is hollow, and shades the reads' rows."""
    yield scale.box((scale.start, scale.end), top, _LINE, "covered")
    holes = spans.without([(scale.start, scale.end)], covered)
    for start, end in sorted(holes, key=lambda span: span[0] - span[1])[:_MOST_MARKS]:
        yield scale.box((start, end), top, bottom - top, "shade")
        title = f"not covered: {start + 1:,} to {end:,}"
        yield scale.box((start, end), top, _LINE, "uncovered", title)
        left, right = scale.x(start), scale.x(end)
        if label_width(title) < right - left:
            yield node("text", title, x=(left + right) / 2, y=top + _BASELINE, class_="number")


def _map(
    scale: Scale,
    reads: Sequence[Read] | None,
    depths: Array,
    covered: list[Span],
    pins: Sequence[Pin],
) -> Node:
    """Without `reads`, it has their depth."""
    record = scale.record
    title = f"{record.id}, circular" if scale.is_circle else record.id
    features, height = feature_lanes(scale, _LINE + RULER_HEIGHT)
    bar_top = _LINE + RULER_HEIGHT + height + _PIN_HEIGHT
    top = bar_top + _LINE + _PADDING
    if reads is None or len(reads) > MOST_STACKED:
        stack = [_depth(scale, depths, top)]
        bottom = top + _LINE + _DEPTH_HEIGHT
    else:
        stack = [_read(scale, read, top + k * _READ_HEIGHT) for k, read in enumerate(reads)]
        bottom = top + len(reads) * _READ_HEIGHT
    return picture(
        f"Map of {record.id}",
        WIDTH,
        bottom + 2,
        node("text", title, x=MARGIN, y=_BASELINE, class_="name"),
        ruler(scale, _LINE),
        features,
        *_coverage(scale, covered, bar_top, bottom),
        *_pins(scale, pins, bar_top - 1),
        *stack,
    )


def _kinds_in(shape: Node) -> set[str]:
    inner = (_kinds_in(each) for each in shape.children if isinstance(each, Node))
    return {shape.attributes.get("class", "")}.union(*inner)


def _swatch(kind: str) -> Node:
    if kind in _PINS:
        return node("path", d=f"M12 13{_PINS[kind]}", class_=kind)
    box = node("rect", width=24, height=_BAR)
    if kind in _UNREAD_KINDS.values():
        return node("g", box, node("path", d="M0 6H24"), class_=kind)
    return node("g", box, class_=kind)


def _key(drawings: Sequence[Node]) -> Node:
    """Of what these drawings have."""
    kinds = set().union(*map(_kinds_in, drawings))
    entries = [
        node("span", node("svg", _swatch(kind), viewBox="0 0 24 12"), words)
        for kind, words in _KEY.items()
        if kind in kinds
    ]
    return node("p", *entries, class_="key")


def _depths_of(samples: Sequence[Sample]) -> dict[str, list[list[int]]]:
    """For each record, rows of a start, an end, and the reads that cover that span."""
    found: dict[str, list[list[int]]] = {}
    for sample in samples:
        census = census_of(sample)
        for id, rows in (census.depths or {}).items() if census else ():
            found.setdefault(id, []).extend(rows.tolist())
        for id, start, end in () if census else reads_of(sample)[0].covered:
            found.setdefault(id, []).append([start, end, 1])
    return found


def _covered_on(record: Record, depths: list[list[int]], samples: Sequence[Sample]) -> list[Span]:
    """One sample has also accounted for what it shows to be deleted."""
    if len(samples) > 1:
        return spans.united((start, end) for start, end, _ in depths)
    holes = [(start, end) for id, start, end in samples[0].not_covered if id == record.id]
    return spans.without([(0, len(record))], holes)


def maps(basis: Basis, samples: Sequence[Sample], pins: Sequence[Pin]) -> list[Node]:
    """One for each record that the reads lie on, and their key."""
    depths = _depths_of(samples)
    reads = [read for sample in samples for read in listed_reads_of(sample)]
    has_many = any(map(has_many_reads, samples))
    reached: dict[str, list[Span]] = {id: [] for id in depths}
    for part in (part for read in reads for part in read.parts):
        reached.setdefault(part.id1, []).append((part.start1, part.end1))
    records = [record for record in basis.records if record.id in reached]
    drawings = []
    for record in records[:_MOST_RECORDS]:
        own = [r for r in reads if not r.parts or any(p.id1 == record.id for p in r.parts)]
        own_depths = depths.get(record.id, [])
        covered = _covered_on(record, own_depths, samples)
        scale = scale_for(record, record.id in basis.circles, reached[record.id] + covered)
        rows = np.array(own_depths, np.int64).reshape(-1, 3)
        drawings.append(_map(scale, None if has_many else own, rows, covered, pins))
    if left_out := len(records) - len(drawings):
        drawings.append(node("p", f"No space for {left_out:,} more of the reference's records."))
    return [*drawings, _key(drawings)] if drawings else []
