"""A pile's counts are those of `compare`, and it lists what was planted."""

import itertools
import random
import tempfile
from collections import Counter

import pytest

from neoalign import NeoalignError, Record, compare, read
from neoalign.comparison import pile, pile_tally
from neoalign.comparison.comparer import Options
from neoalign.comparison.pile import MOST_SINGLE_QUERIES, is_pile, pile_of
from neoalign.comparison.variants.differences import what_differs
from neoalign.core.features import features_of
from neoalign.core.nucleotides import reverse_complement
from neoalign.writers.pile import pile_document
from tests.peers import GASIC_DATA, needs
from tests.simulation import DNA, on_either_strand, with_errors

GENOME = DNA.random(random.Random(1), 3000)
NOVEL = DNA.random(random.Random(2), 400)


def reference_of(text=GENOME, id="ref"):
    return [Record(id, "", text)]


def reads_of(clone, count, length=150, errors=0.0, quality="I", circular=False, seed=0):
    rng = random.Random(seed)
    text = clone + clone[: length - 1] if circular else clone
    reads = []
    for number in range(count):
        start = number * (len(text) - length) // (count - 1)
        letters, _ = on_either_strand(rng, with_errors(rng, text[start : start + length], errors))
        reads.append(Record(f"r{number}", "", letters, quality and quality * len(letters)))
    return reads


def piled(references, reads, circular=False):
    return pile_of(references, reads, Options(circular=circular, threads=1))


def verdicts_of_compare(references, reads, circular=False):
    samples = compare(references, reads, circular=circular, threads=1).samples
    return Counter(each.verdict.replace("identical", "agrees") for each in samples)


def other_base(position):
    return "C" if GENOME[position] == "A" else "A"


def substituted(position):
    return GENOME[:position] + other_base(position) + GENOME[position + 1 :]


def with_flaws(rng, record):
    """Poor bases and ends, N, foreign ends and foreign reads, and qualities that say nothing."""
    letters = record.sequence
    letters = rng.choice(
        [
            *[letters] * 4,
            letters[:-15] + DNA.random(rng, 15),
            letters[:30] + "N" + letters[31:].lower(),
            letters + "NNN",
            DNA.random(rng, 90),
            "N" * 60 + letters[:10],
        ]
    )
    size = len(letters)
    uneven = "".join(rng.choices("I5+", (10, 1, 1), k=size))
    quality = rng.choice([uneven, uneven, uneven[:-12] + "#" * 12, "!" * size, "+" * size])
    if letters.endswith("NNN") and "I" not in quality:
        # `compare` aligns a read with no qualities exactly, and so sees a gap just before the Ns.
        # A pile only maps, and has a doubtful end there.
        quality = uneven
    return Record(record.id, "", letters, quality)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("count", [400, pytest.param(4000, marks=pytest.mark.slow)])
def test_simulated_reads_have_the_verdicts_of_compare(count, circular):
    rng = random.Random(count)
    clone = GENOME[:1000] + GENOME[1300:]
    reads = [with_flaws(rng, each) for each in reads_of(clone, count, 90, 0.01, circular=circular)]
    expected = verdicts_of_compare(reference_of(), reads, circular)
    assert len(expected) == 4
    assert piled(reference_of(), reads, circular).verdicts == expected


@needs(GASIC_DATA)
@pytest.mark.parametrize("count", [500, pytest.param(5000, marks=pytest.mark.slow)])
def test_real_reads_have_the_verdicts_of_compare(count):
    virus = list(read(GASIC_DATA / "genomes/dwv.fasta.gz"))
    reads = list(itertools.islice(read(GASIC_DATA / "reads/SRR059298_subset.fastq.gz"), count))
    assert piled(virus, reads).verdicts == verdicts_of_compare(virus, reads)


@pytest.mark.parametrize("mask", [slice(0, 1000), slice(1100, 3000)])
def test_a_read_that_runs_into_a_masked_stretch_agrees(mask):
    letters = list(GENOME)
    letters[mask] = "N" * len(letters[mask])
    reference = reference_of("".join(letters))
    reads = reads_of(GENOME[980:1120], 20, length=100)
    assert +Counter(piled(reference, reads).verdicts) == verdicts_of_compare(reference, reads)
    assert verdicts_of_compare(reference, reads) == {"agrees": 20}


CLONES = {
    "substitution": substituted(700),
    "short deletion": GENOME[:700] + GENOME[704:],
    "short insertion": GENOME[:700] + "GATTC" + GENOME[700:],
    "long deletion": GENOME[:700] + GENOME[1600:],
    "deletion of the origin": GENOME[200:-300],
    "deletion from the origin on": GENOME[3:],
}


@pytest.mark.parametrize("clone", CLONES.values(), ids=CLONES)
def test_a_planted_change_is_the_one_that_compare_finds(clone):
    (whole,) = compare(reference_of(), clone, circular=True, whole=True).samples
    found = piled(reference_of(), reads_of(clone, 600, circular=True), circular=True)
    (most,) = found.shared
    assert [what_differs(most.difference)] == list(map(what_differs, whole.differences))
    assert most.is_in_most
    assert not most.difference.doubtful
    assert (found.coverage.uncovered_bases, found.coverage.not_covered) == (0, ())


def test_an_insertion_that_no_read_spans_is_where_reads_stop_matching():
    found = piled(reference_of(), reads_of(GENOME[:700] + NOVEL + GENOME[700:], 600))
    ends = [each.difference.breakends[0] for each in found.shared]
    assert sorted(each.side for each in ends) == ["left", "right"]
    assert all(abs(each.position - 700) < 10 for each in ends)


def test_an_inversion_is_two_junctions():
    clone = GENOME[:700] + reverse_complement(GENOME[700:1500]) + GENOME[1500:]
    found = piled(reference_of(), reads_of(clone, 600))
    junctions = [each.difference for each in found.shared if each.difference.kind == "junction"]
    assert sorted(each.breakends[0].side for each in junctions) == ["left", "right"]
    for junction in junctions:
        there, here = junction.breakends
        assert (here.position, there.position) == pytest.approx((700, 1500), abs=10)


def test_a_dimer_is_a_multimer():
    reads = [Record(f"r{k}", "", (GENOME * 3)[k * 99 :][:6000], "I" * 6000) for k in range(5)]
    found = piled(reference_of(), reads, circular=True)
    assert [each.difference.kind for each in found.shared] == ["multimer"]
    assert found.verdicts["differs"] == 5


def test_long_noisy_reads_show_what_was_planted_and_little_else():
    clone = substituted(500)
    clone = clone[:1000] + clone[1300:2200] + NOVEL + clone[2200:]
    found = piled(reference_of(), reads_of(clone, 60, 2500, 0.1, "0", circular=True), circular=True)
    substitution, deletion, insertion = (each.difference for each in found.shared)
    assert "cast doubt on 1:" in " ".join("".join(pile_document(found, "summary")).split())
    assert (substitution.position, substitution.doubtful) == (500, True)
    assert (deletion.position, len(deletion.ref)) == pytest.approx((1000, 300), abs=20)
    assert (insertion.position, len(insertion.alt)) == pytest.approx((2200, 400), abs=20)


def test_a_minority_is_counted_exactly_and_a_rare_difference_is_left_out():
    clones = [substituted(700)] * 20 + [substituted(720)] * 9 + [GENOME] * 71
    reads = [Record(f"r{k}", "", each[650:800], "I" * 150) for k, each in enumerate(clones)]
    found = piled(reference_of(), reads)
    assert [(each.difference.position, each.reads, each.depth) for each in found.shared] == [
        (700, 20, 100)
    ]
    assert found.verdicts == {"failed": 0, "unrelated": 0, "differs": 29, "agrees": 71}
    assert found.coverage.mean_depth == 100 * 150 / 3000


def test_what_is_not_covered_is_named_by_record_and_an_n_covers_nothing(monkeypatch):
    monkeypatch.setattr(pile_tally, "_NARROWEST_WINDOW", 64)
    references = reference_of(GENOME[:2000], "a") + reference_of(GENOME[2000:], "b")
    reads = reference_of(GENOME[100:200] + "N" + GENOME[201:300]) + reference_of(GENOME[2800:])
    coverage = piled(references, reads).coverage
    assert coverage.not_covered == (("a", 0, 100), ("a", 200, 201), ("a", 300, 2000), ("b", 0, 800))
    assert (coverage.stretch_count, coverage.thin_bases, coverage.median_depth) == (4, 399, 0)


def test_counts_are_the_same_through_the_temporary_file(monkeypatch, tmp_path):
    reads = reads_of(substituted(700), 400, errors=0.02)
    expected = piled(reference_of(), reads)
    monkeypatch.setattr(pile.mapper, "_BATCH_LETTERS", 5000)
    monkeypatch.setattr(pile_tally, "_MOST_HELD", 100)
    monkeypatch.setattr(pile_tally, "_NARROWEST_WINDOW", 700)
    assert piled(reference_of(), reads[::-1]) == expected
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(NeoalignError, match="set TMPDIR"):
        piled(reference_of(), reads)


def test_features_and_effects_are_those_of_compare():
    (plasmid,) = read("examples/plasmid.gb")
    letters = list(plasmid.sequence.upper())
    letters[300::301] = reverse_complement("".join(letters[300::301]))[::-1]
    clone = "".join(letters)
    (sample,) = compare(plasmid, clone).samples
    found = piled([plasmid], reads_of(clone, 150, 500, circular=True))
    expected = [(each.change, each.feature, each.effect) for each in sample.differences]
    differences = [each.difference for each in found.shared]
    assert [(each.change, each.feature, each.effect) for each in differences] == expected
    assert any(each.effect for each in differences)


def test_a_minority_s_frameshift_does_not_change_the_effect_of_another_difference():
    (plasmid,) = read("examples/plasmid.gb")
    gene = next(each for each in features_of(plasmid) if each.kind == "CDS")
    start = min(span[0] for span in gene.spans(len(plasmid))) + 30
    window = plasmid.sequence[start : start + 200].upper()
    mutant = window[:100] + reverse_complement(window[100]) + window[101:]
    shifted = [mutant[:50] + mutant[51:], mutant[:150] + mutant[151:]]
    reads = [Record("r", "", each) for each in [mutant] * 8 + shifted * 3]
    (alone,) = compare(plasmid, mutant).samples[0].differences
    effects = [each.difference.effect for each in piled([plasmid], reads).shared]
    assert effects[1] == alone.effect != ""


def test_only_many_reads_of_dna_are_a_pile():
    reads = reads_of(GENOME, 2) * MOST_SINGLE_QUERIES
    assert is_pile(reference_of(), reads, Options())
    assert not is_pile(reference_of(), reads[:MOST_SINGLE_QUERIES], Options())
    assert not is_pile(reference_of(), reads, Options(sample="r"))
    assert not is_pile(reference_of(), reads, Options(whole=True))
    assert not is_pile(reference_of(), reference_of(GENOME[:20]) * len(reads), Options())
    protein = reference_of("MKVLLEPQRSFW" * 10)
    assert not is_pile(protein, protein * len(reads), Options())


def test_the_summary_says_what_it_lists_and_the_page_has_the_same_text():
    references = reference_of(id="<b>")
    clone = substituted(700)[:1000] + GENOME[1004:2000]
    found = piled(references, reads_of(clone, 300))
    text = "".join(pile_document(found, "summary", most=1))
    words = " ".join(text.split())
    assert words.startswith("300 of 300 reads map to the reference. They share 2 differences")
    assert f"701 {GENOME[700]}>{other_base(700)}" in text
    assert "2,001 to 3,000  1,000 bases" in text
    for phrase in (
        "and 1 more",
        "Only differences that many",
        "--format samples",
        "variant caller",
    ):
        assert phrase in words
    page = "".join(pile_document(found, "html"))
    assert "&lt;b&gt;" in page
    assert "2,001 to 3,000  1,000 bases" in page


def test_reads_that_map_nowhere():
    reads = [*reads_of(NOVEL, 5), Record("empty", "", "")]
    text = "".join(pile_document(piled(reference_of(), reads), "summary"))
    assert text.startswith("None of 6 reads maps to the reference.")
