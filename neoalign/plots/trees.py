"""A tree as a figure, which is as large as its labels need."""

from typing import TYPE_CHECKING

from neoalign.plots.figures import AS_TEXT, BLUE
from neoalign.trees.layout import Layout
from neoalign.trees.scale import LONGEST_NAME, depth_of, width_of_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 1000
"""A tree with more leaves has no space for their names."""
_POINTS_PER_INCH = 72
_NAME_SIZE = 9
_SUPPORT_SIZE = 7
_LABEL_OFFSET = 3
_LINE_HEIGHT = 13
_LINE_HEIGHT_WITH_SUPPORTS = 19
"""A support fits between two names. These five are in points."""
_TREE_WIDTH = 7
_MARGINS = 1.2
_HEIGHT_WITHOUT_NAMES = 19
"""These three are in inches."""


def size_of(layout: Layout) -> tuple[float, float]:
    """The width and height, in inches."""
    leaves = len(layout.tree.ids)
    if leaves > _MOST_NAMED:
        return _TREE_WIDTH + _MARGINS, _HEIGHT_WITHOUT_NAMES
    names = _NAME_SIZE * width_of_names(layout.names(LONGEST_NAME))
    line_height = _LINE_HEIGHT_WITH_SUPPORTS if layout.has_supports else _LINE_HEIGHT
    lines = line_height * (leaves + 1)
    return _TREE_WIDTH + names / _POINTS_PER_INCH, _MARGINS + lines / _POINTS_PER_INCH


def _write_labels(layout: Layout, ax: "Axes") -> None:
    names = layout.names(LONGEST_NAME)
    offset = (_LABEL_OFFSET, 0)
    style = {"textcoords": "offset points", "va": "center_baseline", **AS_TEXT}
    for spot in layout.spots:
        place = (spot.end, spot.line)
        if spot.node < len(names):
            ax.annotate(names[spot.node], place, offset, size=_NAME_SIZE, **style)
        elif spot.support:
            ax.annotate(spot.support, place, offset, size=_SUPPORT_SIZE, color=BLUE, **style)


def draw_tree(layout: Layout, ax: "Axes") -> None:
    _, starts, ends, lines, tops, bottoms, _ = zip(*layout.spots, strict=True)
    ax.hlines(lines, starts, ends, color="black", linewidth=1)
    ax.vlines(ends, tops, bottoms, color="black", linewidth=1)
    leaves = len(layout.tree.ids)
    remark = layout.remark
    if leaves <= _MOST_NAMED:
        _write_labels(layout, ax)
    else:
        remark += f" Its {leaves:,} names are in the SVG form."
    ax.set_title(remark.strip(), loc="left", size=_NAME_SIZE)
    depth = depth_of(layout.spots)
    margin = depth / 100  # so that no stroke is cut in half
    ax.set(xlim=(-margin, depth + margin), xlabel="Substitutions a site")
    ax.set(ylim=(leaves, -1), yticks=[])
    ax.spines[["left", "top", "right"]].set_visible(False)
