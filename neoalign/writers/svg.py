"""A tree drawn in SVG, with the root at the left. All sizes are in pixels."""

import math
from html import escape

from neoalign.trees.layout import layout_of
from neoalign.trees.scale import (
    LONGEST_NAME,
    depth_of,
    scale_label,
    scale_length,
    width_of_names,
)
from neoalign.trees.tree import Tree

_TREE_WIDTH = 480
_MARGIN = 10
_NAME_SIZE = 12
_SUPPORT_SIZE = 9
_LINE_HEIGHT = 18
_LINE_HEIGHT_WITH_SUPPORTS = 26
"""A support fits between two names."""
_LABEL_OFFSET = 4
"""A label starts so far right of its stroke's end."""
_BASELINE = 0.35
"""So far below a stroke, in ems, the letters are centred on it."""
_SUPPORT_COLOUR = "#0064a0"


def _x(distance: float, depth: float) -> float:
    return round(_MARGIN + distance / depth * _TREE_WIDTH, 1)


def _label(text: str, x: float, y: float, size: int = _NAME_SIZE, colour: str = "#000") -> str:
    place = f'x="{x + _LABEL_OFFSET:.1f}" y="{y + _BASELINE * size:.1f}"'
    return f'<text {place} font-size="{size}" fill="{colour}">{escape(text)}</text>'


def svg_tree(tree: Tree) -> str:
    layout = layout_of(tree)
    depth = depth_of(layout.spots)
    names = layout.names(LONGEST_NAME)
    line_height = _LINE_HEIGHT_WITH_SUPPORTS if layout.has_supports else _LINE_HEIGHT

    def y_of(line: float) -> float:
        return round(_LINE_HEIGHT + line_height * line, 1)

    strokes = []
    labels = []
    for spot in layout.spots:
        x = _x(spot.end, depth)
        y = y_of(spot.line)
        branch = f"M{_x(spot.start, depth)} {y}H{x}"
        fork = f"M{x} {y_of(spot.top)}V{y_of(spot.bottom)}"
        strokes.append(branch + fork)
        if spot.node < len(names):
            labels.append(_label(names[spot.node], x, y))
        elif spot.support:
            labels.append(_label(spot.support, x, y, _SUPPORT_SIZE, _SUPPORT_COLOUR))

    y = y_of(len(names)) + _MARGIN
    bar_end = _x(scale_length(depth), depth)
    strokes.append(f"M{_MARGIN} {y}H{bar_end}")
    labels.append(_label(scale_label(depth), bar_end, y))
    if layout.remark:
        y += _LINE_HEIGHT
        labels.append(_label(layout.remark, _MARGIN - _LABEL_OFFSET, y))

    width = _TREE_WIDTH + 3 * _MARGIN + math.ceil(_NAME_SIZE * width_of_names(names))
    height = y + _LINE_HEIGHT
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img" '
        'font-family="sans-serif"><title>Tree</title>\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n'
        f'<path d="{"".join(strokes)}" stroke="#000" fill="none"/>\n'
        + "\n".join(labels)
        + "\n</svg>\n"
    )
