"""SAM and PAF, with samtools as the judge."""

import io
import random
from pathlib import Path

import pytest
from Bio import Align, SeqIO

from neoalign import NeoalignWarning, Record, Scoring, align, read, render
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import mutated, random_text
from tests.peers import needs, run

RNG = random.Random(0)
GOOD = random_text(RNG, 400)
POOR = mutated(RNG, GOOD, 0.1)
QUALITY = "".join(map(chr, range(33, 93)))


def rows(sam):
    return [line.split("\t") for line in sam.splitlines() if not line.startswith("@")]


@pytest.fixture
def files(cli):
    Path("refs.fa").write_text(f">poor\n{POOR}\n>good\n{GOOD}\n")
    reads = [
        ("r", GOOD[100:160]),
        ("r", GOOD[100:160]),
        ("minus", reverse_complement(GOOD[200:260])),
        ("random", random_text(random.Random(9), 60)),
    ]
    Path("reads.fq").write_text("".join(f"@{id}\n{text}\n+\n{QUALITY}\n" for id, text in reads))


@needs("samtools")
@pytest.mark.parametrize(
    "words",
    [
        "SW refs.fa reads.fq --preset blastn --strand both --min-score 40",
        "search reads.fq refs.fa --evalue 1e-5",
    ],
)
def test_each_read_has_one_primary_line_and_comes_back_whole(cli, files, words):
    assert cli(*words.split(), "--format", "sam", "-o", "out.sam").code == 0
    primary = rows(run("samtools", "view", "-F", "0x900", "out.sam").stdout)
    assert [row[:4] for row in primary] == [["r", "0", "good", "101"]] * 2 + [
        ["minus", "16", "good", "201"],
        ["random", "4", "*", "0"],
    ]
    assert len(rows(Path("out.sam").read_text())) > 4
    # samtools takes two reads of one name for one, and gives the first.
    assert (
        run("samtools", "fastq", "out.sam").stdout.split()
        == Path("reads.fq").read_text().split()[4:]
    )


def test_min_score_leaves_pairs_out_of_other_formats(cli, files):
    words = "SW", "refs.fa", "reads.fq", "--preset=blastn", "--min-score=120"
    assert cli(*words, "--score-only").out == "good\tr\tScore: 120\n" * 2
    assert len(cli(*words, "-f", "json").out.splitlines()) == 2
    assert [row[5] for row in rows(cli(*words, "-f", "paf").out)] == ["good", "good", "*", "*"]


def test_render_groups_the_alignments_of_a_read():
    references, query = (
        [Record("poor", "", POOR), Record("good", "", GOOD)],
        Record("r", "", GOOD[:60], QUALITY),
    )
    found = [align(each, query, mode="local") for each in references for _ in range(2)]
    assert [(row[1], row[2], row[10]) for row in rows(render(found, "sam"))] == [
        ("0", "good", QUALITY),
        ("256", "poor", QUALITY),
    ] * 2
    assert [row[14] for row in rows(render(found[1:3], "paf"))] == ["tp:A:P", "tp:A:S"]


@needs("samtools")
@pytest.mark.parametrize("scoring", [Scoring(), Scoring.preset("blastn", wildcards=True)])
def test_nm_is_calmds_at_ambiguity_codes(tmp_path, scoring):
    rng, letters = random.Random(1), "ACGT" * 5 + "NRYX"
    reference = random_text(rng, 300, letters)
    reads = [Record(f"r{k}", "", mutated(rng, reference, 0.1, letters + "UU")) for k in range(10)]
    sam = render([align(Record("ref", "", reference), each, scoring) for each in reads], "sam")
    (tmp_path / "ref.fa").write_text(f">ref\n{reference}\n")
    assert not any("U" in row[9] for row in rows(sam))
    assert run("samtools", "calmd", "-", tmp_path / "ref.fa", input=sam).stderr == ""


def test_qualities_are_kept():
    for text in ("@r\nACGT\n+\nI@+!\n", "@r\nAC\nGT\n+r\nI\n@+!\n"):
        assert next(read(io.StringIO(text))).quality == "I@+!"
    theirs = SeqIO.read(io.StringIO("@r\nACGT\n+\nI@+!\n"), "fastq")
    assert rows(render(align("ACGT", theirs), "sam"))[0][10] == "I@+!"


@pytest.mark.parametrize("format", ["emboss", "clustal", "fasta"])
def test_biopython_reads_the_file_or_there_is_a_warning(format):
    whole, empty = align("ACGT", "ACT"), align("AAA", "CCC", mode="local")
    if format != "fasta":
        with pytest.warns(NeoalignWarning, match="cannot hold an empty alignment"):
            assert len(list(Align.parse(io.StringIO(render([empty, whole], format)), format))) == 1
    if format != "emboss":
        with pytest.warns(NeoalignWarning, match="holds one alignment"):
            render([whole, whole], format)


def test_genbank_as_plasmid_editors_write_it():
    entry = "LOCUS       pUC     {} bp DNA circular\nACCESSION   .\nVERSION     .\n"
    entry += "COMMENT     see\n            //example\nORIGIN\n        1 acgtacgt\n//\n"
    assert [(each.id, each.sequence) for each in read(io.StringIO(entry.format(8)))] == [
        ("pUC", "acgtacgt")
    ]
    with pytest.warns(NeoalignWarning, match="says 12 letters, but has 8"):
        list(read(io.StringIO(entry.format(12))))
