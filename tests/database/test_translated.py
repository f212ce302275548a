import random

import pytest
from Bio.Data import CodonTable
from Bio.Seq import Seq

from neoalign import Record, search
from neoalign.core.nucleotides import reverse_complement
from neoalign.core.translation import translated
from tests.oracle import example, random_text

GLOBIN = example("hbb_human")


def gene(table=1):
    codons = {
        acid: codon for codon, acid in CodonTable.unambiguous_dna_by_id[table].forward_table.items()
    }
    return "".join(codons[acid] for acid in GLOBIN)


@pytest.mark.filterwarnings("ignore::Bio.BiopythonWarning")
@pytest.mark.parametrize(
    "table", [1, 2, 3, 4, 5, 6, 9, 10, 11, 12, 13, 14, 16, 21, 22, 23, 24, 25, 26, 33]
)
def test_genetic_codes_are_ncbis(table):
    text = "".join(a + b + c for a in "ACGT" for b in "ACGT" for c in "ACGT")
    assert translated(text, table) == str(Seq(text).translate(table))


@pytest.mark.parametrize("method", ["exact", "seeded"])
@pytest.mark.parametrize("frame", [1, 2, 3, -1, -2, -3])
def test_a_gene_is_found_in_its_frame(frame, method):
    rng, before, size = random.Random(frame), 29 + abs(frame), 3 * len(GLOBIN)
    dna, span = random_text(rng, before) + gene() + random_text(rng, 50), (before, before + size)
    if frame < 0:
        dna, span = reverse_complement(dna, ""), (50, 50 + size)
    hit = next(search(dna, [GLOBIN], method=method))
    assert (hit.query_frame, hit.query_span, hit.alignment.cigar) == (
        frame,
        span,
        f"{len(GLOBIN)}=",
    )
    hit = next(search(GLOBIN, iter([random_text(rng, 99), dna]), method=method))
    assert (hit.subject_frame, hit.subject_span, hit.query_frame) == (frame, span, 0)
    hits = search(gene(), [dna], method=method, translate="both")
    assert (1, frame, span) in [(h.query_frame, h.subject_frame, h.subject_span) for h in hits]


def test_the_command_says_that_it_translates(cli):
    words = "search", f"asis:{gene(6)}", f"asis:{GLOBIN}", "--outfmt", "6 pident", "--max-hits", 1
    outcome = cli(*words, "--genetic-code", 6)
    assert outcome.out == "100.000\n" and "blastx" in outcome.err


@pytest.mark.parametrize("method", ["exact", "seeded"])
def test_max_hsps_gives_every_repeat_copy(method):
    unit, options = GLOBIN[:60], {"method": method, "evalue": 1e-10}
    hits = list(search(unit * 3, [unit * 3], max_hsps=0, **options))
    assert sorted(h.alignment.start1 - h.alignment.start2 for h in hits) == [-120, -60, 0, 60, 120]
    assert list(search(unit * 3, [unit * 3], max_hsps=2, **options)) == hits[:2]
    assert list(search(unit * 3, [unit * 3], **options)) == hits[:1]


def test_filters_come_before_max_hits():
    records = [Record("whole", "", GLOBIN.replace("L", "I")), Record("part", "", GLOBIN[:50])]

    def best(**options):
        return [hit.subject_id for hit in search(GLOBIN, records, max_hits=1, **options)]

    assert (best(), best(min_identity=0.95)) == (["whole"], ["part"])
    assert best(min_identity=0.95, min_coverage=0.5) == []


def test_composition_discounts_biased_pairs_and_keeps_scores():
    rng = random.Random(0)
    first, second = (
        "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY" + "QQQQQQQPPPPP", k=300)) for _ in range(2)
    )
    plain, adjusted = (next(search(first, [second], composition=c)) for c in (False, True))
    assert plain.evalue * 1e6 < adjusted.evalue and plain.alignment == adjusted.alignment
