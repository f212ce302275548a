"""A tree as Newick, or drawn in text or in SVG."""

import math
from html import escape

from neoalign.formats import html
from neoalign.formats.summary import Style
from neoalign.multiple.tree import Tree, percent, spots
from neoalign.support.errors import plain
from neoalign.support.options import choice

TREE_FORMATS = ("newick", "text", "svg", "html")
_LEFT, _RIGHT, _UP, _DOWN = 1, 2, 4, 8
_STROKES = " ───│┘└┴│┐┌┬│┤├┼"
_PIXELS, _LINE, _LETTER = 480, 18, 8
_SMALL = 'font-size="9" text-anchor="end"'


def _bar(depth: float) -> float:
    """A round length for the scale."""
    return 10 ** math.floor(math.log10(depth / 2))


def _text(tree: Tree, width: int) -> str:
    """Every branch is at least a letter long, so that none is lost."""
    found = list(spots(tree))
    depth, ends = max(each.end for each in found) or 1.0, {found[-1].node: 0}
    for spot in reversed(found):
        for child in tree.children[spot.node]:
            place = round((spot.end + tree.lengths[child]) / depth * width)
            ends[child] = min(max(place, ends[spot.node] + 1), 2 * width)
    grid, lines = [bytearray(2 * width + 1) for _ in range(2 * len(tree.ids) - 1)], dict[int, int]()
    labels = [""] * len(grid)
    for node, _, _, line, _, _ in found:
        below, x = tree.children[node], ends[node]
        lines[node] = (lines[below[0]] + lines[below[-1]]) // 2 if below else int(2 * line)
        for child in below:
            for k in range(x, ends[child]):
                grid[lines[child]][k] |= _RIGHT
                grid[lines[child]][k + 1] |= _LEFT
        for y in range(lines[below[0]], lines[below[-1]]) if below else ():
            grid[y][x] |= _DOWN
            grid[y + 1][x] |= _UP
        labels[lines[node]] += "" if below else " " + plain(tree.ids[node])
    rows = [
        row.decode().translate(_STROKES).rstrip() + label
        for row, label in zip(grid, labels, strict=True)
    ]
    for node, y in lines.items():
        start, label = ends[node] + 1, percent(tree.supports[node])
        if label and not rows[y][start : start + len(label)].strip():
            rows[y] = rows[y][:start] + label + rows[y][start + len(label) :]
    scale = f"{'─' * round(_bar(depth) / depth * width)} {_bar(depth):g} substitutions a site"
    return "\n".join([*rows, "", scale, ""])


def _svg(tree: Tree) -> str:
    found = list(spots(tree))
    depth, names = max(each.end for each in found) or 1.0, [plain(id)[:60] for id in tree.ids]
    strokes, texts, floor = [], [], _LINE * (len(names) + 1)
    for node, *places in found:
        start, end = (round(10 + each / depth * _PIXELS, 1) for each in places[:2])
        line, top, bottom = (round(_LINE * (each + 1), 1) for each in places[2:])
        strokes.append(f"M{start} {line}H{end}M{end} {top}V{bottom}")
        if node < len(names):
            texts.append(f'<text x="{end + 4:.1f}" y="{line + 4:.1f}">{escape(names[node])}</text>')
        elif support := percent(tree.supports[node]):
            texts.append(f'<text x="{end - 2:.1f}" y="{line - 3:.1f}" {_SMALL}>{support}</text>')
    bar = _bar(depth) / depth * _PIXELS
    texts.append(
        f'<text x="{bar + 14:.1f}" y="{floor + 10}">{_bar(depth):g} substitutions a site</text>'
    )
    size = _PIXELS + 20 + _LETTER * max(map(len, names)), floor + _LINE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}" role="img" '
        'font-family="sans-serif" font-size="12"><title>Tree</title>\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n'
        f'<path d="{"".join(strokes)}M10 {floor + 6}h{bar:.1f}" stroke="#000" fill="none"/>\n'
        + "\n".join(texts)
        + "\n</svg>\n"
    )


def tree_text(tree: Tree, format: str, style: Style) -> str:
    if choice("format", format, TREE_FORMATS) == "html":
        return (
            f'{html.HEAD}<section class="neoalign"><div>\n{_svg(tree)}</div></section>\n{html.TAIL}'
        )
    if format == "text":
        return _text(tree, max(style.width - 10, 10))
    return _svg(tree) if format == "svg" else tree.newick + "\n"
