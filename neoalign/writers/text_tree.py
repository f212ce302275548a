"""A tree drawn in box-drawing characters, with the root at the left: the format `text`."""

from neoalign.trees.layout import Spot, layout_of
from neoalign.trees.scale import depth_of, scale_label, scale_length
from neoalign.trees.tree import Tree
from neoalign.writers.shared.style import Style

# A place in the drawing has a bit for each way in which a stroke leaves it.
_LEFT = 1
_RIGHT = 2
_UP = 4
_DOWN = 8
_CHARACTER_OF_STROKES = " ───│┘└┴│┐┌┬│┤├┼"

_WIDTH_FOR_NAMES = 10
_MIN_WIDTH = 10


def _node_columns(tree: Tree, nodes: list[Spot], width: int) -> dict[int, int]:
    """Every branch is at least a column long, so that none is lost, up to twice the `width`."""
    depth = depth_of(nodes)
    root = nodes[-1]
    column_of = {root.node: 0}
    for parent in reversed(nodes):
        for child in tree.children[parent.node]:
            to_scale = round((parent.end + tree.lengths[child]) / depth * width)
            visible = max(to_scale, column_of[parent.node] + 1)
            column_of[child] = min(visible, 2 * width)
    return column_of


def _branches(
    tree: Tree, row_of: dict[int, int], column_of: dict[int, int], width: int
) -> list[str]:
    """The rows of the drawing, without any label."""
    grid = [bytearray(2 * width + 1) for _ in range(2 * len(tree.ids) - 1)]
    for node, column in column_of.items():
        children = tree.children[node]
        if not children:
            continue
        for child in children:
            strokes = grid[row_of[child]]
            for x in range(column, column_of[child]):
                strokes[x] |= _RIGHT
                strokes[x + 1] |= _LEFT
        for y in range(row_of[children[0]], row_of[children[-1]]):
            grid[y][column] |= _DOWN
            grid[y + 1][column] |= _UP
    return [strokes.decode().translate(_CHARACTER_OF_STROKES).rstrip() for strokes in grid]


def text_tree(tree: Tree, style: Style) -> str:
    width = max(style.width - _WIDTH_FOR_NAMES, _MIN_WIDTH)
    layout = layout_of(tree)
    names = layout.names()
    column_of = _node_columns(layout.tree, layout.spots, width)
    # The leaves take every other row, and the forks those between.
    row_of = {spot.node: int(2 * spot.line) for spot in layout.spots}
    rows = _branches(layout.tree, row_of, column_of, width)
    for spot in layout.spots:
        label = " " + names[spot.node] if spot.node < len(names) else spot.support
        rows[row_of[spot.node]] += label
    depth = depth_of(layout.spots)
    bar = "─" * round(scale_length(depth) / depth * width)
    rows += ["", f"{bar} {scale_label(depth)}"]
    if layout.remark:
        rows.append(layout.remark)
    return "\n".join(rows) + "\n"
