import itertools
import re
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

from benchmarks.trees import History, evolved
from neoalign import build_tree, render
from neoalign.plots.trees import draw_tree, size_of
from neoalign.trees.layout import layout_of
from tests.trees.test_evolution import alignment_of

REMARK = "The tree is unrooted, and is drawn from its midpoint."


@pytest.fixture(scope="module")
def crowded():
    """Many branches have no length, and a name is wide and long."""
    rows, _ = evolved(History(leaves=25, sites=60, branch=0.02), 1)
    rows["W" * 90] = rows.pop("s1")
    return alignment_of(rows)


def test_an_unrooted_tree_is_drawn_from_its_midpoint(crowded):
    free, rooted = build_tree(crowded), build_tree(crowded, root="midpoint")
    assert render(free) == render(rooted) + REMARK + "\n"
    for format in ("svg", "html"):
        assert REMARK in render(free, format) and REMARK not in render(rooted, format)
    assert REMARK not in render(build_tree(crowded, method="upgma"))
    assert len(free.children[-1]) == 3


def test_the_terminal_shows_every_support(crowded):
    tree = build_tree(crowded, bootstrap=5, root="midpoint")
    shown = re.findall(r"[┤│┼├](\d+)\n", render(tree))
    assert sorted(shown) == sorted(re.findall(r"\)(\d+)", tree.newick))


def test_each_label_of_an_svg_has_its_own_height(crowded):
    svg = ElementTree.fromstring(render(build_tree(crowded, bootstrap=5), "svg"))
    labels = [each for each in svg if each.tag.endswith("text")]
    places = sorted((float(each.get("y")), float(each.get("font-size"))) for each in labels)
    assert len(places) > 45
    for (upper, _), (lower, size) in itertools.pairwise(places):
        assert lower - size >= upper


def test_the_labels_of_a_figure_are_apart_and_inside(crowded):
    layout = layout_of(build_tree(crowded, bootstrap=5))
    figure = Figure(size_of(layout), layout="constrained")
    axes = figure.add_subplot()
    draw_tree(layout, axes)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) > 45 and axes.get_title("left") == REMARK
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert max(box.x1 for box in boxes) <= figure.bbox.x1
