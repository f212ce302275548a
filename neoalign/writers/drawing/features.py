"""A record's features, as arrows in lanes. Each has its whole name, inside it or beside it."""

import functools
import itertools
from typing import NamedTuple

from neoalign.core.features import Feature, Span, features_of
from neoalign.writers.drawing.nodes import Node, node
from neoalign.writers.drawing.scale import MARGIN, WIDTH, Scale, label_left, label_width

_LANE_HEIGHT = 19
_ARROW_HEIGHT = 15
_BASELINE = 12
_ARROW_HEAD = 6
_GAP = 4
_MOST_LANES = 16
_MOST_FEATURES = 150
"""More could not be told apart. Genes and long features are drawn first."""
_NARROWEST = 2


class Placed(NamedTuple):
    """A feature, or one of its halves if it lies across a circle's origin."""

    feature: Feature
    spans: list[Span]

    @property
    def start(self) -> int:
        return min(each.start for each in self.spans)

    @property
    def end(self) -> int:
        return max(each.end for each in self.spans)


def arrow(left: float, right: float, top: float, height: float, strand: int) -> str:
    """The outline of a bar that points along its strand, or nowhere if that is 0."""
    right = max(right, left + _NARROWEST)
    tail, tip = (right, left) if strand < 0 else (left, right)
    neck = tip - strand * min(_ARROW_HEAD, right - left)
    point = f"L{tip:.0f} {top + height / 2:g}L{neck:.0f} {top + height:g}"
    return f"M{tail:.0f} {top:g}H{neck:.0f}{point}H{tail:.0f}z"


def _halves(spans: list[Span]) -> list[list[Span]]:
    """The spans are parted wherever they step back along their strand."""
    halves: list[list[Span]] = []
    for span in spans:
        if not halves or (span.start - halves[-1][-1].start) * span.strand < 0:
            halves.append([])
        halves[-1].append(span)
    return halves


@functools.lru_cache(maxsize=2)
def _placed(features: tuple[Feature, ...], size: int) -> list[Placed]:
    """Without the source, and without a gene that only repeats its CDS."""
    coding = {(each.name, each.location) for each in features if each.kind == "CDS"}
    found = [
        Placed(each, half)
        for each in features
        if each.kind != "source"
        and (each.kind != "gene" or (each.name, each.location) not in coding)
        for half in _halves(each.spans(size))
    ]
    return sorted(found, key=lambda each: (each.feature.kind != "CDS", each.start - each.end))


def _name(feature: Feature) -> str:
    return feature.name or feature.kind


def _edges(scale: Scale, start: int, end: int) -> tuple[float, float]:
    return scale.x(max(start, scale.start)), scale.x(min(end, scale.end))


def _label_start(name: str, left: float, right: float) -> float:
    width = label_width(name)
    if width + _ARROW_HEAD <= right - left:
        return (left + right - width) / 2
    if right + _GAP + width <= WIDTH - MARGIN:
        return max(right, left + _NARROWEST) + _GAP
    return label_left(name, left - _GAP - width)


def _free_lane(lanes: list[list[tuple[float, float]]], left: float, right: float) -> int | None:
    """Takes the first lane that has space."""
    for number, taken in enumerate(lanes):
        if all(right + _GAP <= first or last + _GAP <= left for first, last in taken):
            taken.append((left, right))
            return number
    return None


def _shape(scale: Scale, placed: Placed, top: float, label_start: float) -> Node:
    feature = placed.feature
    outline = ""
    for before, after in itertools.pairwise(sorted(placed.spans)):
        left, right = _edges(scale, before.end, after.start)
        if left < right:
            outline += f"M{left:.0f} {top + _ARROW_HEIGHT / 2}H{right:.0f}"
    for start, end, strand in placed.spans:
        if start < scale.end and scale.start < end:
            outline += arrow(*_edges(scale, start, end), top, _ARROW_HEIGHT, strand)
    return node(
        "g",
        node("title", f"{_name(feature)}: {feature.kind}, {placed.start + 1:,} to {placed.end:,}"),
        node("path", d=outline, class_="coding" if feature.kind == "CDS" else ""),
        node("text", _name(feature), x=round(label_start), y=top + _BASELINE),
    )


def feature_lanes(scale: Scale, top: float) -> tuple[Node, float]:
    """The drawing, and its height."""
    everything = _placed(features_of(scale.record), len(scale.record))
    in_view = [each for each in everything if each.start < scale.end and scale.start < each.end]
    lanes: list[list[tuple[float, float]]] = [[] for _ in range(_MOST_LANES)]
    shapes = []
    for placed in in_view[:_MOST_FEATURES]:
        name = _name(placed.feature)
        left, right = _edges(scale, placed.start, placed.end)
        label_start = _label_start(name, left, right)
        lane = _free_lane(
            lanes, min(left, label_start), max(right, label_start + label_width(name))
        )
        if lane is not None:
            shapes.append(_shape(scale, placed, top + lane * _LANE_HEIGHT, label_start))
    height = _LANE_HEIGHT * sum(map(bool, lanes))
    if left_out := len(in_view) - len(shapes):
        note = f"No space for {left_out:,} more of the features"
        shapes.append(node("text", note, x=MARGIN, y=top + height + _BASELINE, class_="faint"))
        height += _LANE_HEIGHT
    return node("g", *shapes, class_="features"), height
