"""Ids that are alike, or become so when they are cleaned or cut, as Biopython reads them back."""

import io
from xml.etree import ElementTree

import pytest
from Bio import AlignIO, Phylo

from neoalign import MultipleAlignment, NeoalignWarning, Record, align, build_tree, render

IDS = ("a", "a", "a_2", "a", "b c", "b_c", "", "_", "#d", "_#d", "e\t", "e\\t")
ROWS = tuple("A" * k + "C" * (70 - k) for k in range(len(IDS)))
FIRST_NAMES = ["a", "a_3", "a_2", "a_4"]


@pytest.mark.parametrize("theirs", ["clustal", "phylip-relaxed", "stockholm"])
def test_a_family(theirs):
    with pytest.warns(NeoalignWarning, match="the second 'a' is written as 'a_3'") as caught:
        text = render(MultipleAlignment(IDS, ROWS), theirs.removesuffix("-relaxed"))
    read = AlignIO.read(io.StringIO(text), theirs)
    names = [each.id for each in read]
    assert names[:4] == FIRST_NAMES and len(set(names)) == len(IDS) and len(caught) == 1
    assert tuple(str(each.seq) for each in read) == ROWS


def test_a_pair():
    alignment = align(Record("a", "", "ACGT"), Record("a", "", "ACT"))
    with pytest.warns(NeoalignWarning, match="clustal needs distinct ids"):
        text = render(alignment, "clustal")
    assert [each.id for each in AlignIO.read(io.StringIO(text), "clustal")] == ["a", "a_2"]


def test_newick():
    tree = build_tree(MultipleAlignment(IDS, ROWS))
    with pytest.warns(NeoalignWarning, match="newick needs distinct ids"):
        read = Phylo.read(io.StringIO(tree.newick), "newick")
    names = {(leaf.name or "").replace(" ", "_") for leaf in read.get_terminals()}
    assert set(FIRST_NAMES) < names and len(names) == len(IDS) and tree.ids == IDS


def test_names_that_a_picture_cuts():
    ids = tuple("x" * 50 + letter + "x" * 50 for letter in "abc")
    with pytest.warns(NeoalignWarning, match="needs distinct ids"):
        svg = render(build_tree(MultipleAlignment(ids, ROWS[:3])), "svg")
    assert len({text for text in ElementTree.fromstring(svg).itertext() if "xx" in text}) == 3


def test_the_commands_warn(cli):
    fasta = "".join(f">a\n{row}\n" for row in ROWS[:3]).encode()
    for command in (["tree"], ["msa", "--format", "phylip"]):
        outcome = cli(*command, "-", stdin=fasta)
        assert "a_3" in outcome.out and outcome.err.count("needs distinct ids") == 1
