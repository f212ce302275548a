"""Where a stretch of a reference's record lies across a drawing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from neoalign.comparison import spans
from neoalign.comparison.spans import Span
from neoalign.core.record import Record
from neoalign.writers.drawing.nodes import Node, node

WIDTH = 1000
"""Of every drawing, in its own units, which are about a pixel each."""
MARGIN = 10
RULER_HEIGHT = 26

_LONGEST_WHOLE = 30_000
"""On a longer record a Sanger read would be a speck, so only its surroundings are drawn."""
_SURROUNDINGS = 0.25
_LEAST_SURROUNDINGS = 200
_MOST_TICKS = 10
_ROUND_STEPS = (1, 2, 5, 10)
_TICK = 5
_THINNEST = 1.5
_LETTER_WIDTH = 7.4
_OTHER_WIDTHS = dict.fromkeys("fijlrtI .,:()'/-", 4.4) | dict.fromkeys("mwMWGHNOQDU", 10.6)
"""The browser chooses the font, so these are those of a wide one."""


class Scale(NamedTuple):
    record: Record
    is_circle: bool
    start: int
    end: int

    def x(self, position: float) -> float:
        return MARGIN + (position - self.start) / (self.end - self.start) * (WIDTH - 2 * MARGIN)

    def visible(self, start: int, end: int) -> list[Span]:
        """What is drawn of a span. One that passes a circle's origin is in two pieces."""
        pieces = spans.on_one_turn(start, end, len(self.record), self.is_circle)
        return spans.united((max(first, self.start), min(last, self.end)) for first, last in pieces)

    def box(self, span: Span, top: float, height: float, kind: str, title: str = "") -> Node:
        left, right = map(self.x, span)
        width = max(right - left, _THINNEST)
        tip = node("title", title) if title else ""
        return node("rect", tip, x=left, y=top, width=width, height=height, class_=kind)


def scale_for(record: Record, is_circle: bool, covered: Sequence[Span]) -> Scale:
    if len(record) <= _LONGEST_WHOLE or not covered:
        return Scale(record, is_circle, 0, len(record))
    start = min(first for first, _ in covered)
    end = max(last for _, last in covered)
    extra = max(int(_SURROUNDINGS * (end - start)), _LEAST_SURROUNDINGS)
    return Scale(record, is_circle, max(start - extra, 0), min(end + extra, len(record)))


def label_width(text: str) -> float:
    return sum(_OTHER_WIDTHS.get(letter, _LETTER_WIDTH) for letter in text)


def label_left(text: str, wanted: float) -> float:
    """Where a label can start, if it is to stay within the drawing."""
    return max(min(wanted, WIDTH - MARGIN - label_width(text)), MARGIN)


def _tick_positions(scale: Scale) -> list[int]:
    """From 1: both ends, and the round numbers that are clear of them."""
    least = max((scale.end - scale.start) / _MOST_TICKS, 1)
    power = 10 ** math.floor(math.log10(least))
    step = next(power * each for each in _ROUND_STEPS if power * each >= least)
    clearance = 2 * label_width(f"{scale.end:,}")
    rounds = range(scale.start // step * step + step, scale.end, step)
    inner = [each for each in rounds if clearance < scale.x(each) - MARGIN < WIDTH - clearance]
    return sorted({scale.start + 1, *inner, scale.end})


def ruler(scale: Scale, top: float) -> Node:
    line = top + RULER_HEIGHT - _TICK
    strokes = f"M{MARGIN} {line}H{WIDTH - MARGIN}"
    labels = []
    for position in _tick_positions(scale):
        x = scale.x(position - 0.5)
        strokes += f"M{x:.0f} {line}v-{_TICK}"
        text = f"{position:,}"
        left = label_left(text, x - label_width(text) / 2)
        labels.append(node("text", text, x=left, y=line - _TICK - 2))
    return node("g", node("path", d=strokes), *labels, class_="ruler")
