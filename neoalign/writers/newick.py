"""Newick, which a `Tree` spells by itself."""

from neoalign.trees.tree import Tree


def newick(tree: Tree) -> str:
    return tree.newick + "\n"
