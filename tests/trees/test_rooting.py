import random

import pytest

from benchmarks.trees import History, evolved
from neoalign import InputError, MultipleAlignment, build_tree
from tests.oracle import EXAMPLES
from tests.trees.test_evolution import alignment_of
from tests.trees.test_trees import parsed, paths


def supports_by_split(tree):
    names = {leaf.name for leaf in tree.get_terminals()}
    found = set()
    for clade in tree.get_nonterminals():
        side = {leaf.name for leaf in clade.get_terminals()}
        if 1 < len(side) < len(names) - 1:
            found.add((frozenset(names - side if "s0" in side else side), clade.confidence))
    return found


@pytest.mark.parametrize("method", ["nj", "me", "upgma"])
@pytest.mark.parametrize("leaves", [2, 3, 4, 7, 15])
def test_a_root_changes_no_path_and_no_support(method, leaves):
    alignment = alignment_of(evolved(History(leaves=leaves, sites=150), leaves)[0])
    names = alignment.ids
    outgroup = random.Random(leaves).choice(names)
    free, by_midpoint, by_outgroup = (
        parsed(build_tree(alignment, method=method, bootstrap=9, root=root))
        for root in (None, "midpoint", outgroup)
    )
    for tree in (by_midpoint, by_outgroup):
        assert paths(tree, names) == pytest.approx(paths(free, names), abs=1e-6)
        assert len(tree.root.clades) == 2
    assert supports_by_split(by_midpoint) == supports_by_split(by_outgroup)
    if method != "upgma":  # whose own supports are of clades
        assert supports_by_split(by_midpoint) == supports_by_split(free)
    assert outgroup in [clade.name for clade in by_outgroup.root.clades]
    for side in by_midpoint.root.clades:
        depth = max(by_midpoint.distance(leaf) for leaf in side.get_terminals())
        assert depth == pytest.approx(paths(free, names).max() / 2, abs=1e-6)


@pytest.mark.parametrize(
    ("root", "message"), [("c", "no sequence's id"), (1, "no sequence's id"), ("a", "of 2 seq")]
)
def test_a_root_must_name_one_sequence(root, message):
    with pytest.raises(InputError, match=message):
        build_tree(MultipleAlignment(("a", "a", "b"), ("AC", "AG", "AT")), root=root)


def test_the_command(cli):
    globins = EXAMPLES / "globins.fa"
    outcome = cli("tree", globins, "--method", "me", "--root", "MYG_PHYCA", "--format", "text")
    assert outcome.out.split("\n\n")[0].splitlines()[-1].endswith("─ MYG_PHYCA")
    assert "midpoint" not in outcome.out
    outcome = cli("tree", globins, "--root", "myg")
    assert outcome.code == 2 and "give midpoint, or an id" in outcome.err
