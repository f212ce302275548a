"""Rows that share few columns or none."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.trees import History, evolved, share_found
from neoalign import NeoalignWarning, build_tree
from tests.oracle import random_text
from tests.trees.test_evolution import alignment_of
from tests.trees.test_trees import parsed

METHODS = ["nj", "me", "upgma"]


def piece(row, start, end, filler="-"):
    return (filler * start + row[start:end]).ljust(len(row), filler)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("protein", "filler"), [(False, "-"), (False, "N"), (True, "X")])
@pytest.mark.parametrize("shared", [0, 3])
def test_the_halves_of_a_row_lie_beside_it(method, protein, filler, shared):
    rows, _ = evolved(History(leaves=12, sites=2000, protein=protein), 2)
    rows["left"] = piece(rows["s0"], 0, 1000 + shared, filler)
    rows["right"] = piece(rows["s0"], 1000, 2000, filler)
    with pytest.warns(NeoalignWarning, match="left and right share (no|few) column.*unsure"):
        tree = parsed(build_tree(alignment_of(rows), method=method, root="midpoint"))
    assert len(tree.common_ancestor("left", "right", "s0").get_terminals()) == 3
    assert tree.distance("left", "right") < 0.02


@pytest.mark.parametrize("method", METHODS)
def test_reads_that_tile_one_gene_are_not_apart(method):
    gene = random_text(random.Random(1), 3000, "ACGT")
    reads = [piece(gene, start, start + 400) for start in range(0, 2700, 300)]
    with pytest.warns(NeoalignWarning, match="estimated from the other rows"):
        assert sum(build_tree(reads, method=method).lengths) == 0


def test_a_family_that_is_half_fragments():
    rows, truth = evolved(History(leaves=80, sites=4000, fragments=0.5), 1)
    with pytest.warns(NeoalignWarning, match="more pairs"):
        assert share_found(build_tree(alignment_of(rows), method="me").newick, truth) > 0.8


@pytest.mark.parametrize(("letters", "message"), [(0, "only gaps and unknown"), (8, "under 50")])
def test_scraps_are_named_and_leave_the_rest_alone(letters, message):
    rows, truth = evolved(History(leaves=40), 1)
    alone = share_found(build_tree(alignment_of(rows)).newick, truth)
    scraps = {f"x{k}": piece(rows[f"s{k}"], 90 * k, 90 * k + letters, "N") for k in range(8)}
    with pytest.warns(NeoalignWarning, match=f"{message}.* x0, x1, x2 and 5 more"):
        tree = build_tree(alignment_of(scraps | rows))
    assert share_found(tree.newick, truth) > alone - 0.06


def test_groups_that_nothing_links():
    rows = {"a": "ACGT----", "b": "ACGA----", "c": "----ACGT", "d": "----ACCT"}
    with pytest.warns(NeoalignWarning) as caught:
        build_tree(alignment_of(rows))
    assert "no overlapping rows link a, c" in str(caught[-1].message)


@pytest.mark.filterwarnings("ignore::neoalign.NeoalignWarning")
@given(
    rows=st.lists(st.text("ACGT--NN", min_size=6, max_size=6), min_size=2, max_size=9),
    method=st.sampled_from(METHODS),
)
def test_any_rows_give_a_tree(rows, method):
    alignment = alignment_of({f"s{k}": row for k, row in enumerate(rows)})
    tree = build_tree(alignment, method=method, bootstrap=1, root="midpoint")
    assert all(0 <= length < math.inf for length in tree.lengths)
    assert len(parsed(tree).get_terminals()) == len(rows)
