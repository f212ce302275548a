"""Real consumers read our output."""

import csv
import io
import json
import random
import re

import pytest
from Bio import Align, AlignIO

from neoalign import Record, Scoring, align, render
from neoalign.core.nucleotides import reverse_complement
from neoalign.writers.documents.alignments import FORMATS
from tests.oracle import mutated, random_text
from tests.peers import needs, run

DNA = Scoring(2, -3, -2, gap_open=-5)
rng = random.Random(0)
REFERENCE = Record(
    "a_rather_long_reference_name", "", random_text(rng, 200) + "NN" + random_text(rng, 200).lower()
)
READ = "RRRRRRR" + mutated(rng, REFERENCE.sequence[120:300], 0.05) + "SSSSS"
QUERIES = [Record("forward", "", READ), Record("reverse", "", reverse_complement(READ, ""))]
OPTIONS = [{}, {"mode": "local"}]


def aligned(query, **options):
    return align(REFERENCE, query, DNA, strand="both", **options)


@pytest.mark.parametrize("format", ["emboss", "fasta", "clustal", "sam"])
@pytest.mark.parametrize("query", QUERIES, ids=lambda query: query.id)
@pytest.mark.parametrize("options", OPTIONS)
def test_biopython_parses_the_same_alignment_back(format, query, options):
    ours = aligned(query, **options)
    theirs = Align.read(io.StringIO(render(ours, format)), format)
    assert [each.id for each in theirs.sequences] == [REFERENCE.id, query.id]
    if format == "sam":
        theirs.sequences[0].seq = type(theirs.sequences[1].seq)(REFERENCE.sequence)
    elif (format, ours.strand) != ("emboss", "-"):  # nor can it read EMBOSS's own minus strands
        older = AlignIO.read(io.StringIO(render(ours, format)), format)
        assert [str(row.seq) for row in older] == [ours.gapped1, ours.gapped2]
    assert (theirs[0], theirs[1]) == (ours.gapped1, ours.gapped2)
    if format in ("emboss", "sam"):
        ends = [sorted(row) for row in theirs.coordinates[:, [0, -1]].tolist()]
        assert ends == [[ours.start1, ours.end1], [ours.start2, ours.end2]]


@needs("samtools")
def test_samtools_accepts_the_sam_and_agrees_on_nm(tmp_path):
    found = [aligned(q, **options) for options in [*OPTIONS, {"free_ends": True}] for q in QUERIES]
    found.append(align(REFERENCE, Record("none", "", "WWWW"), DNA, mode="local"))
    (tmp_path / "r.fa").write_text(f">{REFERENCE.id}\n{REFERENCE.sequence}\n")
    (tmp_path / "a.sam").write_text(text := render(found, "sam"))
    checked = run("samtools", "calmd", tmp_path / "a.sam", tmp_path / "r.fa")
    assert not checked.stderr and re.findall("NM:i:\\d+", checked.stdout) == re.findall(
        "NM:i:\\d+", text
    )
    lines = [
        line.split("\t") for line in run("samtools", "view", tmp_path / "a.sam").stdout.splitlines()
    ]
    assert [line[1] for line in lines] == ["0", "16"] * 3 + ["4"]
    assert lines[2][5] == lines[3][5] and "S" in lines[2][5] and int(lines[4][3]) > 100


def test_tables_carry_the_alignments_fields():
    found = aligned(QUERIES[1], mode="local")
    assert all(
        getattr(found, name) == value for name, value in json.loads(render(found, "json")).items()
    )
    (row,) = csv.DictReader(io.StringIO(render(found, "tsv")), delimiter="\t")
    assert (row["strand"], row["cigar"], int(row["end2"])) == ("-", found.cigar, found.end2)
    paf = render(found, "paf").split("\t")
    assert paf[2:5] + paf[7:9] == list(
        map(str, (found.start2, found.end2, "-", found.start1, found.end1))
    )


def test_the_pair_view():
    assert render(align("ACTGA", "ACGT"), "pair", width=3).splitlines() == [
        "Sequence 1: seq1, 1 to 5 of 5",
        "Sequence 2: seq2, 1 to 4 of 4",
        "Score:      1 (25.0% of the best possible, 4)",
        "Identity:   3/5 (60.0%)",
        "Similarity: 3/5 (60.0%)",
        "Gaps:       1/5 (20.0%)",
        *["", "seq1 1 ACT 3", "       ||", "seq2 1 AC- 2"],
        *["", "seq1 4 GA 5", "       |", "seq2 3 GT 4"],
    ]


@pytest.mark.filterwarnings("ignore:.*cannot hold an empty alignment")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.filterwarnings("ignore:SAM and VCF cannot hold the name")
@pytest.mark.filterwarnings("ignore:samtools takes the name")
@pytest.mark.filterwarnings("ignore:clustal needs distinct ids")
def test_hostile_names_stay_text_and_empty_alignments_render(format):
    hostile = Record("=<script>\t\x1b[2J\n[bold]x", "", "ACGT")
    text, tame = render([align(hostile, hostile)], format), render([align("ACGT", "ACGT")], format)
    assert "\x1b" not in text and [text.count(c) for c in "\t\n"] == [tame.count(c) for c in "\t\n"]
    assert format not in ("html", "json") or "<script" not in text
    assert format != "tsv" or "\n=" not in text
    assert format == "clustal" or render(align("A", "C", mode="local"), format).endswith("\n")


def test_notebooks_get_html():
    assert "&lt;b&gt;" in align(Record("<b>", "", "AC"), "AC")._repr_html_()


def test_a_read_is_not_lost_among_free_end_gaps():
    view = render(align("T" * 6000 + "ACGGA" + "T" * 6000, "ACCGA", free_ends="seq1"), "pair")
    assert "6,001 to 6,005 of sequence 1, 80.0% identical" in view and view.count("\n") == 11
