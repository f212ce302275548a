import io
import itertools
import math
import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from Bio import AlignIO, Phylo
from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor

from neoalign import (
    InputError,
    MultipleAlignment,
    align_multiple,
    build_tree,
    read_alignment,
    render,
)
from neoalign.msa.clustering import joined
from neoalign.trees.phylogeny import tree_of
from tests.msa.test_family import GLOBINS, family
from tests.oracle import EXAMPLES
from tests.peers import EMBOSS_DATA, needs

FILES = {
    "fasta": ("fa", "fasta"),
    "clustal": ("aln", "clustal"),
    "phylip": ("phy", "phylip-relaxed"),
    "stockholm": ("sto", "stockholm"),
}


def parsed(tree):
    return Phylo.read(io.StringIO(tree.newick), "newick")


def paths(tree, names):
    return np.array([[tree.distance(a, b) for b in names] for a in names])


def own_tree(distances, method):
    names = tuple(f"s{k}" for k in range(len(distances)))
    return names, parsed(tree_of(names, joined(distances.copy(), method), method == "upgma"))


def additive(rng, count):
    groups, distances = [{k: rng.random()} for k in range(count)], np.zeros((count, count))
    while len(groups) > 1:
        first, second = (groups.pop(rng.randrange(len(groups))) for _ in range(2))
        for a, b in itertools.product(first, second):
            distances[a, b] = distances[b, a] = first[a] + second[b]
        branch = rng.random() ** 3
        groups.append({k: depth + branch for k, depth in (first | second).items()})
    return distances


@pytest.mark.parametrize("count", [2, 3, 4, 9, 70])
def test_neighbour_joining_recovers_an_additive_tree(count):
    distances = additive(random.Random(count), count)
    names, tree = own_tree(distances, "nj")
    assert paths(tree, names) == pytest.approx(distances, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_neighbour_joining_gives_biopythons_tree(seed):
    rng, count = np.random.default_rng(seed), 4 + 4 * seed
    noise = rng.random((count, count))
    distances = (additive(random.Random(seed), count) + 4 + noise + noise.T) * (1 - np.eye(count))
    names, ours = own_tree(distances, "nj")
    theirs = DistanceTreeConstructor().nj(
        DistanceMatrix(list(names), [row[: k + 1] for k, row in enumerate(distances.tolist())])
    )
    for clade in theirs.find_clades():
        clade.branch_length = max(clade.branch_length or 0, 0)
    assert paths(ours, names) == pytest.approx(paths(theirs, names), abs=1e-6)


def test_upgma_joins_at_the_mean_distance():
    noise = np.random.default_rng(0).random((25, 25))
    distances = (noise + noise.T) * (1 - np.eye(25))
    groups = [[k] for k in range(25)]
    expected = np.zeros((25, 25))
    while len(groups) > 1:
        mean, a, b = min(
            (distances[np.ix_(a, b)].mean(), a, b) for a, b in itertools.combinations(groups, 2)
        )
        expected[np.ix_(a, b)] = expected[np.ix_(b, a)] = mean
        groups = [each for each in groups if each not in (a, b)] + [a + b]
    names, tree = own_tree(distances, "upgma")
    assert paths(tree, names) == pytest.approx(expected, abs=1e-6)


def test_the_corrections():
    dna, protein = ["ACGTACGTACN-", "acguacgtggAA"], ["MKLVWEDPQRX", "MKLVWEDPAAA"]
    assert sum(build_tree(dna).lengths) == pytest.approx(-0.75 * math.log(1 - 0.2 * 4 / 3))
    assert sum(build_tree(protein).lengths) == pytest.approx(-math.log(1 - 0.2 - 0.2**2 / 5))
    assert sum(build_tree(dna, corrected=False).lengths) == pytest.approx(0.2)
    assert 2 < sum(build_tree(["AAAA", "CCCC"]).lengths) < 10


def test_the_bootstrap():
    tree = build_tree(GLOBINS, bootstrap=50, threads=2)
    assert tree == build_tree(align_multiple(GLOBINS), bootstrap=50, threads=1)
    assert parsed(tree).common_ancestor("HBA_HUMAN", "HBA_HORSE").confidence == 100
    assert max(filter(None, build_tree(["ACGT"] * 12, bootstrap=50).supports), default=0) < 0.5


def test_names_stay_text():
    names = ("a b", "it's", "(x:1,y);", "<b>&", "[c]", "plain_1.2", "é")
    tree = build_tree(MultipleAlignment(names, align_multiple(family(1, 7, 80)).rows))
    assert sorted(leaf.name for leaf in parsed(tree).get_terminals()) == sorted(names)
    assert set(names) < set(ElementTree.fromstring(render(tree, "svg")).itertext())
    assert (
        "<b>" not in tree._repr_html_() + MultipleAlignment(names[3:5], ("A<", "AC"))._repr_html_()
    )
    assert all(f" {name}\n" in render(tree) for name in names)


def test_a_tree_as_deep_as_it_is_wide():
    places = 1.02 ** np.arange(1500)
    tree = tree_of(
        tuple(f"{k}x" for k in range(1500)),
        joined(np.maximum.outer(places, places) * (1 - np.eye(1500)), "upgma"),
        True,
    )
    assert tree.newick.count("(") == 1499 and render(tree).count("x\n") == 1500


@pytest.mark.parametrize("format", FILES)
def test_biopython_and_we_read_back_what_msa_writes(cli, format):
    ending, theirs = FILES[format]
    outcome = cli("msa", EXAMPLES / "globins.fa", "-o", name := f"out.{ending}")
    assert outcome.code == 0 and "by the accurate method" in outcome.err
    found, read = align_multiple(GLOBINS), AlignIO.read(name, theirs)
    assert [(each.id, str(each.seq)) for each in read] == list(
        zip(found.ids, found.rows, strict=True)
    )
    assert (
        read_alignment(name) == found and cli("tree", name).out == build_tree(found).newick + "\n"
    )
    AlignIO.write(read, "theirs", theirs)
    assert read_alignment("theirs") == found


@pytest.mark.parametrize("format", FILES)
@pytest.mark.filterwarnings("ignore:.* needs distinct ids")
def test_duplicate_ids_and_case(format):
    found = MultipleAlignment(("a", "a", "#b"), ("AC-t*" * 30, "acGT-" * 30, "-CGTA" * 30))
    assert read_alignment(io.StringIO(text := render(found, format))).rows == found.rows
    assert len(AlignIO.read(io.StringIO(text), FILES[format][1])) == 3


@needs(EMBOSS_DATA)
@pytest.mark.parametrize("format", ["phylip", "phylip-sequential"])
def test_strict_phylip(format):
    ours = read_alignment(EMBOSS_DATA / "data/globins.aln")
    theirs = AlignIO.read(io.StringIO(render(ours, "fasta")), "fasta")
    assert read_alignment(io.StringIO(f"{theirs:{format}}")) == ours and len(ours.rows[6]) == 164


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nAC-T\n>b\nAC\n", "b has 2 columns, and a has 4"),
        ("3 4\na ACGT\nb ACGT\n", "promises 3 rows of 4"),
        ("# STOCKHOLM 1.0\na ACGT\n", "cut off"),
        ("CLUSTAL W alignment\n\na AC$T\n", r"line 3: '\$'"),
    ],
)
def test_broken_alignments(text, message):
    with pytest.raises(InputError, match=message):
        read_alignment(io.StringIO(text))


def test_the_commands(cli):
    globins = EXAMPLES / "globins.fa"
    assert cli("tree", globins, "--bootstrap", 5, "-o", "tree.png").code == 0
    assert Path("tree.png").read_bytes().startswith(b"\x89PNG")
    assert cli("tree", globins, "--method", "upgma").out.count("(") == 6
    assert (
        cli("tree", globins, "--method", "ml").code == cli("msa", globins, "-o", "x.png").code == 2
    )
    assert "2 to 12,000" in cli("tree", "asis:ACGT").err
    assert cli("msa", globins, "--matrix", "PAM250", "--gap-open", "-10").out.count(">") == 7
    text = family(0, 1, 200)[0]
    outcome = cli(
        "msa",
        f"asis:{text}",
        "-",
        "--adjust-strand",
        stdin=f">b\n{text[::-1].translate(str.maketrans('ACGT', 'TGCA'))}".encode(),
    )
    assert "turned to the other strand: b" in outcome.err and "-" not in outcome.out
