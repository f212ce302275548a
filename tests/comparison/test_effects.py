"""What differences do to genes: an effect belongs to the sequence, and not to the alignment."""

import random

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from neoalign import compare, read
from neoalign.comparison.effects.features import Annotation, Change
from neoalign.comparison.variants.differences import Annotator, Difference
from neoalign.core.alignment import Variant
from neoalign.core.features import Annotated, Feature
from tests.comparison.planted import rc
from tests.oracle import EXAMPLES, random_text

GENBANK = EXAMPLES / "plasmid.gb"
(PLASMID,) = read(GENBANK)
TEXT = PLASMID.sequence.upper()


def note(record, *variants):
    """Of the first."""
    return Annotation(record).notes([Change(Variant(*each)) for each in variants])[0]


def presented(text, exons, turn=False, cut=None):
    """A record with one CDS, on either strand. With a `cut`, it is a circle that starts there."""
    size = len(text)
    if turn:
        text = rc(text)
        exons = [(size - end, size - start) for start, end in reversed(exons)]
    shift = cut or 0
    ranges = [
        f"{(start - shift) % size + 1}..{(end - 1 - shift) % size + 1}" for start, end in exons
    ]
    location = f"join({','.join(ranges)})"
    feature = Feature("CDS", "g", f"complement({location})" if turn else location)
    return Annotated("x", "", text[shift:] + text[:shift], None, (feature,), cut is not None)


def test_amino_acid_changes_agree_with_biopython():
    rng = random.Random(0)
    for feature in SeqIO.read(GENBANK, "genbank").features:
        for position in rng.sample(list(feature.location)[3:], 12):
            new = rng.choice("ACGT".replace(TEXT[position], ""))
            changed = TEXT[:position] + new + TEXT[position + 1 :]
            before, after = (feature.extract(Seq(each)).translate(11) for each in (TEXT, changed))
            k = list(feature.location).index(position) // 3
            effect = note(PLASMID, (position, TEXT[position], new)).effect
            assert f"{before[k]}{k + 1}{after[k]}" in effect


def test_a_codon_across_an_intron_on_the_other_strand():
    gene = Feature("CDS", "g", "complement(join(1..5,11..14))")
    record = Annotated("x", "", "TTATTGGGGGTCAT", None, (gene,))
    assert note(record, (4, "T", "C"), (10, "T", "G")) == ("g (CDS)", "K2R")
    assert note(record, (7, "G", "C")) == ("", "")
    assert note(record, (4, "", "G")).effect == "frameshift"
    assert note(record, (13, "T", "C")).effect == "start codon ATG>GTG"


@pytest.mark.parametrize(
    ("start", "end", "new", "effect"),
    [
        (6693, 6693, "TAA", "in-frame insertion (new stop)"),
        (6693, 6693, "GGG", "in-frame insertion"),
        (5858, 5858, "TTA", "in-frame insertion (new stop)"),
        (6660, 6666, "", "start codon lost"),
        (7596, 7602, "", "in-frame deletion (stop lost)"),
        (7500, 7700, "", "end of the gene deleted"),
        (6600, 7700, "", "gene deleted"),
        (7000, 7002, "", "frameshift"),
        (6693, 6699, "GGG", "in-frame replacement"),
        (5858, 5864, "TTA", "in-frame replacement (new stop)"),
    ],
)
def test_what_a_gap_does_to_a_gene(start, end, new, effect):
    assert note(PLASMID, (start, TEXT[start:end], new)).effect.partition(": ")[0] == effect


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize(
    ("old", "new", "residues"),
    [
        ("ATGGAGAACGCATGG", "ATTTGG", "M2_A5delinsI"),
        ("ATGGAGAACGCATGG", "ATGGCATGG", "E3_N4del"),
        ("AAAAAGAAATGG", "AAAAAGTGG", "K4del"),
        ("GAGAACTGG", "GAGAACGAAAATTGG", "E2_N3dup"),
        ("GAGAACTGG", "GAGCCCTTTAACTGG", "E2_N3insPF"),
        ("GAGAACTGG", "GAGCCCTAGTTTAACTGG", "E2_N3insP*"),
        ("GAGAACTGG", "GAG" + "CCC" * 20 + "AACTGG", "E2_N3insX[20]"),
    ],
)
def test_an_in_frame_gap_names_its_residues_as_hgvs_does(old, new, residues, turn):
    text = LEFT + "ATG" + old + CODING[3:] + RIGHT
    record = presented(text, [(len(LEFT), len(text) - len(RIGHT))], turn)
    (sample,) = compare(record, LEFT + "ATG" + new + CODING[3:] + RIGHT).samples
    (gap,) = [each for each in sample.differences if each.kind != "substitution"]
    assert gap.effect.startswith("in-frame") and gap.effect.endswith(f": {residues}")


def placements(text, query):
    """By brute force, every single gap that makes `query` of `text`."""
    lost = max(len(text) - len(query), 0)
    added = max(len(query) - len(text), 0)
    for k in range(len(text) - lost + 1):
        if text[:k] == query[:k] and text[k + lost :] == query[k + added :]:
            yield k, text[k : k + lost], query[k : k + added]


def note_everywhere(text, exons, query, cuts):
    """Having checked that it is one, for every placement, on both strands and at each cut."""
    notes = set()
    for turn in (False, True):
        gaps = list(placements(rc(text), rc(query)) if turn else placements(text, query))
        for cut in (None, *cuts):
            record = presented(text, exons, turn, cut)
            for position, old, new in gaps:
                notes.add(note(record, ((position - (cut or 0)) % len(text), old, new)))
    (only,) = notes
    return only


def protein_from(text, start):
    """With its stop, if it has one."""
    bases = text[start:]
    protein, stop, _ = str(Seq(bases[: len(bases) // 3 * 3]).translate()).partition("*")
    return protein + stop


CODONS = st.lists(
    st.sampled_from(["AAA", "ATG", "TTT", "AAT", "GGT", "GAA", "TTA"]), min_size=4, max_size=6
)
FLANKS = st.text("AATG", min_size=6, max_size=6)


@settings(max_examples=150, phases=[Phase.generate])
@given(FLANKS, CODONS, st.sampled_from(["TAA", "TGA", "TAG"]), FLANKS, st.booleans(), st.data())
def test_a_gap_has_one_effect_and_biopython_agrees(head, codons, stop, tail, has_intron, data):
    coding = "ATG" + "".join(codons) + stop
    intron = "GTAAGTCCCCCCTTTTAG" if has_intron else ""
    split = data.draw(st.integers(4, len(coding) - 4))
    text = f"CCCC{head}{coding[:split]}{intron}{coding[split:]}{tail}CCCC"
    start, end = 10, len(text) - 10
    exons = (
        [(start, start + split), (start + split + len(intron), end)] if intron else [(start, end)]
    )
    edges = [edge for exon in exons for edge in exon]
    position = data.draw(st.sampled_from(edges)) + data.draw(st.integers(-5, 4))
    new = data.draw(st.just("") | st.text("ATG", min_size=1, max_size=4))
    lost = 0 if new else data.draw(st.integers(1, 4))
    query = text[:position] + new + text[position + lost :]
    cuts = position, len(text) - position, data.draw(st.integers(0, len(text) - 1))
    feature, effect = note_everywhere(text, exons, query, cuts)
    assert bool(feature) == bool(effect)
    if text[start:end] in query:
        assert not effect
    if intron:
        return
    protein = protein_from(text, start)
    # The gene starts where it did, as counted from one end or from the other.
    starts = [start + shift for shift in (0, len(query) - len(text))]
    results = [protein_from(query, each) for each in starts]
    assert (protein in results) == (effect in ("", "same protein (silent)"))
    if effect == "start codon lost":
        assert not results[0].startswith("M")
    if effect.startswith(("in-frame insertion:", "in-frame deletion:")):
        assert 3 * (len(results[0]) - len(protein)) == len(query) - len(text)
    if effect == "frameshift":
        assert (len(query) - len(text)) % 3 and results[0].startswith("M")
    if effect == "stop codon lost":
        assert results[0].startswith(protein[:-1])


LEFT = random_text(random.Random(1), 150) + "CTAAAA"
CODING = "ATG" + "GCTCTGGAACGTCACTCCGGCATCCCGGTCAGCGACTGGCTCACCGCACAGTACCGCGAG" + "TAA"
RIGHT = "GCC" + random_text(random.Random(2), 150)
GENE = LEFT + CODING + RIGHT
START, END = len(LEFT), len(LEFT + CODING)


def effects(query):
    """Through `compare`, with the gene on each strand, and with the origin in its fifth codon."""
    found = set()
    for turn, cut in ((False, None), (True, None), (False, START + 13)):
        (sample,) = compare(presented(GENE, [(START, END)], turn, cut), query).samples
        found.add(tuple(sorted(each.effect for each in sample.differences)))
    (only,) = found
    return list(only)


def edited(*edits):
    """Each is an offset in the gene, how many bases go, and what comes."""
    text = GENE
    for offset, lost, new in sorted(edits, reverse=True):
        text = text[: START + offset] + new + text[START + offset + lost :]
    return text


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ([(0, 1, "")], [""]),
        ([(0, 0, "A")], [""]),
        ([(65, 1, "")], ["same protein (silent)"]),
        ([(63, 1, "")], ["stop codon lost"]),
        ([(12, 1, "A"), (14, 1, "A")], ["R5R (silent)"] * 2),
        ([(7, 1, ""), (40, 0, "T")], ["frame shifted in codons 3 to 13, then restored"] * 2),
        ([(7, 1, ""), (39, 1, "C")], ["after a frameshift (alone: W14R)", "frameshift"]),
        ([(7, 1, "C"), (40, 1, "")], ["L3P", "frameshift"]),
        ([(9, 1, "T"), (39, 1, "C")], ["E4* (new stop)", "after a new stop (alone: W14R)"]),
        ([(6, 0, "TAAG"), (46, 1, "")], ["after a frameshift (alone: frameshift)", "frameshift"]),
    ],
)
def test_the_changes_of_a_gene_are_read_together(edits, expected):
    assert effects(edited(*edits)) == expected


def test_splice_sites():
    text = "CCCCATGAAGGTAAGTCCCCCCTTTTAGCTTTAACCCC"
    exons = [(4, 10), (28, 34)]

    def effect(query):
        return note_everywhere(text, exons, query, (10, 27)).effect

    assert effect(text.replace("TTTTAG", "TTTAG")) == ""
    assert effect(text.replace("AAGGT", "AAGT")) == "frameshift"
    assert effect(text.replace("AAGGT", "AAGG")) == "splice site changed"
    assert note(presented(text, exons), (27, "G", "C")) == ("g (CDS)", "splice site changed")


def test_inversions_and_junctions():
    assert effects(GENE[:100] + rc(GENE[100:280]) + GENE[280:]) == ["whole gene inverted"]
    assert effects(GENE[:80] + rc(GENE[80:190]) + GENE[190:]) == ["gene broken by the inversion"]
    (sample,) = compare(PLASMID, TEXT[2500:2900] + rc(TEXT[6800:7200])).samples
    (junction,) = sample.differences
    assert junction.effect == "gene broken by the junction" and "pla (CDS)" in junction.feature


def test_doubtful_and_heterozygous_changes_do_not_bear_on_sure_ones():
    def difference(offset, ref, alt, kind, doubtful=False):
        return Difference(START + offset, ref, alt, kind, doubtful, "x", "q", 0, 0, (0,))

    found = [
        difference(4, "C", "", "deletion", doubtful=True),
        difference(7, "T", "", "heterozygous deletion"),
        difference(9, "G", "K", "heterozygous base"),
        difference(20, "", "GGG", "heterozygous insertion"),
        difference(39, "T", "C", "substitution"),
        difference(41, "G", "T", "substitution", doubtful=True),
    ]
    done = Annotator([presented(GENE, [(START, END)])]).finished(found)
    assert [(each.change, each.effect) for each in done] == [
        ("delC", "frameshift"),
        ("heterozygous delT", "frameshift, in one allele"),
        ("heterozygous G>T", "E4* (new stop), in one allele"),
        ("heterozygous insGGG", "in-frame insertion: G8dup, in one allele"),
        ("T>C", "W14R"),
        ("G>T", "W14R"),
    ]


@pytest.mark.parametrize("turn", [False, True])
@pytest.mark.parametrize(
    ("start", "end", "new", "residues"),
    [
        (3, 18, "ATTTGG", "in-frame deletion: M2_A5delinsI"),
        (6, 12, "", "in-frame deletion: E3_N4del"),
        (9, 12, "", "in-frame deletion: N4del"),
        (9, 9, "CCCCAT", "in-frame insertion: E3_N4insPH"),
        (12, 12, "AAC", "in-frame insertion: N4dup"),
    ],
)
def test_an_in_frame_gap_names_its_residues(start, end, new, residues, turn):
    gene = "ATG" + "ATGGAGAACGCATGG" + "CTGTCTAAACGTTAA"
    text = TEXT[:100] + gene + TEXT[100:200]
    record = presented(text, [(100, 100 + len(gene))], turn)
    (sample,) = compare(record, text[: 100 + start] + new + text[100 + end :]).samples
    assert [each.effect for each in sample.differences if each.kind != "substitution"] == [residues]
