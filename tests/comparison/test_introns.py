"""A deletion that is an intron is named so, and one that only looks like it is not."""

import gzip
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import Record, compare, read
from neoalign.core.features import Annotated, Feature
from tests.comparison.planted import applied, rc
from tests.comparison.test_effects import CODING, LEFT, RIGHT, presented
from tests.oracle import random_text
from tests.peers import BIOPYTHON_DATA

COR6_6 = BIOPYTHON_DATA / "GenBank/cor6_6.gb.gz"
MIDDLE = random_text(random.Random(3), 96)
SPLIT = len(LEFT) + 33
MRNA = LEFT + CODING + RIGHT


def gene_with(intron):
    """Its text, and the exons of its CDS."""
    exons = [(len(LEFT), SPLIT), (SPLIT + len(intron), len(LEFT + CODING + intron))]
    return MRNA[:SPLIT] + intron + MRNA[SPLIT:], exons


def differences(reference, query, **options):
    (sample,) = compare(reference, query, **options).samples
    assert sample.verdict == "differs"
    return sample.differences


@pytest.mark.skipif(not COR6_6.exists(), reason="needs python-biopython-doc")
@pytest.mark.parametrize("annotated", [True, False])
def test_a_real_cdna_against_its_gene(annotated, tmp_path):
    """The file has each intron a base or two short, so its CDS is out of frame in exon 2."""
    (tmp_path / "cor.gb").write_bytes(gzip.decompress(COR6_6.read_bytes()))
    records = {each.id[:6]: each for each in read(tmp_path / "cor.gb")}
    gene = records["X62281"] if annotated else records["X62281"].sequence
    cdna = records["X55053"].sequence.upper()
    for query in (cdna, rc(cdna)):
        first, second, tail = differences(gene, query)
        assert [(each.position, each.change) for each in (first, second)] == [
            (160, "intron of 161"),
            (390, "intron of 114"),
        ]
        assert "poly-A" in tail.change and "frameshift" not in first.effect + second.effect
    if annotated:
        assert cdna[49:52] + cdna[49 + 72 : 49 + 75] == "ATG" + "CTG"  # codons 1 and 25
        changed = differences(gene, cdna[: 49 + 72] + "G" + cdna[49 + 73 :])[1]
        assert changed.effect == "L25V"


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize("cut", [None, SPLIT + 50])
@pytest.mark.parametrize("offset", [-20, -2, -1, 0, 1, 20])
def test_an_annotated_intron_with_a_change_in_an_exon(turn, cut, offset):
    text, exons = gene_with("AT" + MIDDLE + "AC")
    place = SPLIT + offset
    for base in "ACGT".replace(MRNA[place], ""):
        query = MRNA[:place] + base + MRNA[place + 1 :]
        (alone,) = differences(presented(MRNA, [(len(LEFT), len(LEFT + CODING))]), query)
        found = differences(presented(text, exons, turn, cut), query)
        assert sorted((each.kind, each.effect) for each in found) == [
            ("intron", ""),
            ("substitution", alone.effect),
        ]
        if cut is None:
            changes = [each[:3] for each in found]
            assert applied(rc(text) if turn else text, changes, []) == (
                rc(query) if turn else query
            )


@pytest.mark.parametrize("kinds", [("intron",), ("exon", "exon")])
def test_intron_and_exon_features(kinds):
    text, exons = gene_with("CC" + MIDDLE + "CC")
    spans = exons if len(kinds) == 2 else [(SPLIT, SPLIT + 100)]
    features = tuple(Feature(kinds[0], "g", f"{start + 1}..{end}") for start, end in spans)
    (found,) = differences(Annotated("x", "", text, None, features), MRNA)
    assert (found.kind, found.position) == ("intron", SPLIT)


def test_gt_ag_is_believed_only_where_it_is_plausible():
    text, exons = gene_with("GT" + MIDDLE + "AG")
    for reference in (text, rc(text)):
        (found,) = differences(reference, MRNA)
        assert found.kind == "intron" and found.ref[:2] + found.ref[-2:] in ("GTAG", "CTAC")
    (found,) = differences(presented(text, [(exons[0][0], exons[1][1] + 2)]), MRNA)
    assert (found.kind, found.effect) == ("deletion", "frameshift")
    others = [
        differences(Annotated("x", "", text, None, (), True), MRNA),
        differences(gene_with("GT" + MIDDLE[:20] + "AG")[0], MRNA),
        differences(Record("x", "", gene_with("CC" + MIDDLE + "CC")[0]), MRNA),
    ]
    assert [each.kind for (each,) in others] == ["deletion"] * len(others)


@pytest.mark.parametrize("turn", [str, rc])
@pytest.mark.parametrize(("ends", "is_intron"), [(("GT", "AG"), True), (("AA", "AA"), False)])
def test_a_gene_against_its_cdna(turn, ends, is_intron):
    gene, _ = gene_with(ends[0] + MIDDLE + ends[1])
    (found,) = differences(MRNA, turn(gene))
    assert (found.kind, len(found.alt)) == ("insertion", 100)
    assert ("intron" in found.effect) == is_intron


def gene_of(rng, exon_lengths):
    """Its text and its exons. With no T in them, they have no stop in any frame but at the end."""
    text = random_text(rng, 200) + "ATG"
    exons = []
    for number, length in enumerate(exon_lengths):
        start = len(text) - (0 if number else 3)
        text += random_text(rng, length, "ACG")
        is_last = number == len(exon_lengths) - 1
        if is_last:
            text += "C" * (-sum(exon_lengths) % 3) + "TAA"
        exons.append((start, len(text)))
        text += "" if is_last else "GT" + random_text(rng, 300, "ACG") + "AG"
    return text + random_text(rng, 200), exons


@settings(max_examples=60)
@given(
    st.randoms(use_true_random=True),
    st.sampled_from(["skipped", "donor", "acceptor"]),
    st.integers(-40, 40).filter(bool),
    st.booleans(),
)
def test_another_splicing_is_judged_by_its_message(rng, event, shift, turn):
    text, exons = gene_of(rng, [rng.randrange(120, 200) for _ in range(4)])
    used = exons.copy()
    start, end = exons[1]
    used[1] = {"skipped": (0, 0), "donor": (start, end + shift), "acceptor": (start + shift, end)}[
        event
    ]
    message = "".join(text[first:last] for first, last in used)
    growth = len(message) - sum(last - first for first, last in exons)
    (found,) = [
        each for each in differences(presented(text, exons, turn), message) if each.kind != "intron"
    ]
    gap = "insertion" if growth > 0 else "deletion"
    wanted = "frameshift" if growth % 3 else f"in-frame {gap}"
    assert found.effect.startswith(f"spliced otherwise: {wanted}")


@pytest.mark.parametrize("run", ["A" * 40, "T" * 40])
@pytest.mark.parametrize("turn", [str, rc])
def test_a_tail_is_not_placed_on_a_distant_run(run, turn):
    rng = random.Random(5)
    text, exons = gene_of(rng, [150, 150])
    genome = text + random_text(rng, 2000) + run + random_text(rng, 2000)
    message = "".join(text[start:end] for start, end in exons) + "A" * 35
    intron, tail = differences(genome, turn(message))
    assert (intron.kind, tail.kind) == ("intron", "unaligned") and "poly-A" in tail.change
    assert tail.position >= exons[-1][1]


@pytest.mark.parametrize("copies", [199, 201])
def test_a_copy_of_a_tandem_repeat_is_no_intron(copies):
    rng = random.Random(copies)
    left, middle, right = (random_text(rng, length) for length in (500, 96, 500))
    unit = f"GT{middle}AG"
    (found,) = (
        compare(left + unit * 200 + right, left + unit * copies + right).samples[0].differences
    )
    assert (found.kind, found.effect) == ("deletion" if copies < 200 else "insertion", "")
