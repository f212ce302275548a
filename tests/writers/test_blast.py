"""BLAST's formats and its five programs, judged by BLAST+ itself."""

import io
import random
from pathlib import Path

import pytest
from Bio import Blast, SearchIO
from Bio.Seq import Seq

from neoalign.core.nucleotides import reverse_complement
from tests.oracle import EXAMPLES, example, random_text
from tests.peers import needs, run

COLUMNS = "qlen slen qcovs qcovhsp score nident positive ppos gaps qframe sframe qseq sseq btop"
pytestmark = needs("blastp", "makeblastdb")


def inputs(program):
    """A query and two records, whose strong hits have no ties. The first hits backwards."""
    rng = random.Random(1)
    codons = (random_text(rng, 3) for _ in range(400))
    gene = "".join(each for each in codons if each not in ("TAA", "TAG", "TGA"))[:600]
    if program == "blastn":
        copy = gene[:200] + "N" + gene[201:400] + gene[402:]
        return gene, [reverse_complement(copy, ""), gene[100:]]
    peptide = str(Seq(gene).translate())
    relative = peptide[:20] + "CCC" + peptide[20:180].replace("L", "I") + peptide[180:]
    backwards = "C" + reverse_complement(gene, "")
    return {
        "blastp": (peptide, [relative, peptide[50:]]),
        "blastx": (backwards, [relative, peptide[50:]]),
        "tblastn": (relative, [backwards, "AC" + gene[150:]]),
    }[program]


def both(cli, program, outfmt):
    query, records = inputs(program)
    Path("q.fa").write_text(f">q1 the query\n{query}\n")
    Path("s.fa").write_text("".join(f">s{k} a <b>\n{text}\n" for k, text in enumerate(records)))
    kind = "prot" if program in ("blastp", "blastx") else "nucl"
    run("makeblastdb", "-in", "s.fa", "-dbtype", kind, "-parse_seqids")
    flags = "-task blastn -dust no" if program == "blastn" else "-seg no -comp_based_stats 0"
    flags += " -sum_stats false" * (program in ("blastx", "tblastn"))
    flags = [*flags.split(), "-evalue", 1e-20, "-outfmt", outfmt]
    theirs = run(program, "-query", "q.fa", "-db", "s.fa", *flags).stdout
    ours = cli("search", "q.fa", "s.fa", "--no-composition", "--evalue=1e-20", "--outfmt", outfmt)
    return ours.out, theirs


@pytest.mark.parametrize("program", ["blastn", "blastp", "blastx", "tblastn"])
def test_every_column_equals_blasts(cli, program):
    # blastx 2.12 takes a hit's share of the query in amino acids over bases.
    columns = COLUMNS.replace("qcovhsp", "") if program == "blastx" else COLUMNS
    ours, theirs = (
        [line.split("\t") for line in text.splitlines()]
        for text in both(cli, program, f"6 std {columns} sstrand")
    )
    assert len(theirs) == 2
    assert [row[:10] + row[11:] for row in ours] == [row[:10] + row[11:] for row in theirs]
    for mine, other in zip(ours, theirs, strict=True):
        assert float(other[10]) / 3 <= float(mine[10]) <= float(other[10]) * 3


@pytest.mark.parametrize("program", ["blastn", "blastp", "blastx", "tblastn"])
@pytest.mark.parametrize("outfmt", ["5", "6", "7"])
def test_searchio_gets_what_it_gets_from_blast(cli, program, outfmt):
    def read(text):
        format, options = (
            ("blast-xml", {}) if outfmt == "5" else ("blast-tab", {"comments": outfmt == "7"})
        )
        result = SearchIO.read(io.StringIO(text), format, **options)
        names = "hit_id query_id hit_range query_range hit_strand query_strand hit_frame aln_span"
        names += " query_frame" + " ident_num pos_num hit_description aln_annotation" * (
            outfmt == "5"
        )
        return [[getattr(hsp, name) for name in names.split()] for hsp in result.hsps]

    ours, theirs = map(read, both(cli, program, outfmt))
    assert ours == theirs and len(ours) == 2


@pytest.mark.parametrize("program", ["blastn", "blastx", "tblastn"])
def test_the_report_shows_blasts_lines(cli, program):
    starts = "Query ", "Sbjct ", " Identities", " Strand", " Frame", "Length="
    ours, theirs = (
        [line for line in text.splitlines() if line.startswith(starts)]
        for text in both(cli, program, "0")
    )
    assert ours == theirs and len(ours) > 10


@pytest.mark.parametrize("swap", ["LL", "LJ", "DB", "EZ", "AX", "CU"])
def test_rare_letters_score_as_in_blastp(cli, swap):
    Path("q.fa").write_text(">q\n" + example("hbb_human").replace(*swap))
    subject, flags = EXAMPLES / "hbb_human.fa", "-seg no -comp_based_stats 0".split()
    theirs = run("blastp", "-query", "q.fa", "-subject", subject, *flags, "-outfmt", "6 score")
    assert (
        cli("search", "q.fa", subject, "--outfmt", "6 score").out.split()[0]
        == theirs.stdout.split()[0]
    )


@pytest.mark.parametrize("spec", ["3", "5 qlen", "6 qlength", ""])
def test_a_bad_outfmt_is_a_usage_error(cli, spec):
    outcome = cli("search", "asis:ACGT", "asis:ACGT", "--outfmt", spec)
    assert outcome.code == 2 and outcome.err.count("\n") == 1


@pytest.mark.parametrize("program", ["blastn", "blastp", "blastx", "tblastn"])
def test_biopythons_current_parser_gets_blasts_statistics(cli, program):
    ours, theirs = (Blast.read(io.BytesIO(text.encode())) for text in both(cli, program, "5"))
    assert ours.stat == theirs.stat and ours.stat["hsp-len"] > 0
    assert [hit[0].coordinates.tolist() for hit in ours] == [
        hit[0].coordinates.tolist() for hit in theirs
    ]
