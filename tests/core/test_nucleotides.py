import io
import random
from pathlib import Path

import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from Bio.Seq import Seq

from neoalign import NeoalignWarning, Scoring, align, chain, read, score
from neoalign.core.nucleotides import is_dna, reverse_complement
from tests.oracle import example, random_text
from tests.peers import needs, run

PRIMER, TEMPLATE = "GTGYCAGCMGCCGCGGTAA", "GTGCCAGCAGCCGCGGTAA"
BLASTN = Scoring.preset("blastn")


@pytest.mark.parametrize(
    ("texts", "dna"),
    [
        ([PRIMER, TEMPLATE], True),
        ([PRIMER, "GGACTACHVGGGTWTCTAAT"], True),
        (["RYSWKM", TEMPLATE], True),
        (["GATTACA", example("hba_human")], False),
        (["GSGSGGSGGS"], False),
        (["MKVWHY", "MRVW"], False),
    ],
)
def test_both_inputs_decide_the_alphabet(texts, dna):
    assert is_dna(texts) is dna


def test_a_degenerate_primer_gets_waters_score(cli):
    outcome = cli(
        "SW", f"asis:{TEMPLATE}", f"asis:5'-{PRIMER}-3'", "--preset=emboss", "--score-only"
    )
    assert outcome == (0, "Score: 87.0\n", "")


def test_the_complement_is_biopythons():
    letters = "ACGTRYSWKMBDHVNX"
    assert (
        reverse_complement(letters + letters.lower())
        == Seq(letters + letters.lower()).reverse_complement()
    )


@pytest.mark.parametrize(
    "scoring",
    [
        Scoring(wildcards=True),
        *(Scoring.preset(name, wildcards=True) for name in ("blastn", "emboss-dna")),
    ],
)
def test_wildcards_match_the_bases_that_they_stand_for(scoring):
    found = align(TEMPLATE, PRIMER, scoring)
    assert (found.cigar, found.score) == ("19=", score(TEMPLATE, TEMPLATE, scoring))
    for code, bases in ambiguous_dna_values.items():
        for base in "ACGT" * (code != "X"):
            assert (align(base, code, scoring).cigar == "1=") is (base in bases)
    assert score("N" * 30, PRIMER + "N", scoring, mode="local") == 0


def test_u_is_t_where_it_scores_as_t():
    for scoring, expected in ((BLASTN, 16), (Scoring.preset("emboss-dna"), 40)):
        found = align("ACGUACGU", "ACGTACGT", scoring)
        assert (found.score, found.cigar, found.identity) == (expected, "8=", 1)
        assert " " not in found.tags and "+" not in found.tags
    assert align("ACGUNN", "ACGTNN").cigar == "3=1X2="
    assert "." not in chain("GAUUACAGAUUACAGGCU", "GATTACAGATTACAGGCT").tags
    assert score("N" * 40, "N" * 40, BLASTN, mode="local") == 0


@needs("blastn")
@pytest.mark.parametrize(("first", "second"), ["NN", "NA", "AN", "RA", "RC", "RR", "BC", "YN"])
def test_ambiguity_codes_score_as_in_blastn(tmp_path, first, second):
    left, right = (random_text(random.Random(k), 60) for k in range(2))
    for name, letter in (("a", first), ("b", second)):
        (tmp_path / name).write_text(f">{name}\n{left}{letter * 3}{right}\n")
    flags = "-task blastn -dust no -outfmt".split()
    theirs = run("blastn", "-query", tmp_path / "b", "-subject", tmp_path / "a", *flags, "6 score")
    pair = (left + letter * 3 + right for letter in (first, second))
    assert score(*pair, BLASTN, mode="local") == int(theirs.stdout.split()[0])


def test_a_positive_mismatch_gets_a_warning():
    with pytest.warns(NeoalignWarning, match="type -3"):
        Scoring(2, 3)


def test_a_dot_is_a_stop_in_an_unaligned_protein():
    assert [r.sequence for r in read(io.StringIO(">a\nMKVLE.\n>b\nMEL.PQF.\n"))] == [
        "MKVLE",
        "MEL*PQF",
    ]
    for text, letters in (
        (">a\nMKV..LE.P\n", "MKVLEP"),
        (">a\nM-KVLE.P\n", "MKVLEP"),
        (">a\nAC.GT\n", "ACGT"),
    ):
        with pytest.warns(NeoalignWarning, match="gap characters"):
            assert next(read(io.StringIO(text))).sequence == letters


def test_primers_as_they_are_pasted(cli):
    for text in ("5'-ACGT-3'", ">p\n5\u2032- AC GT -3\u2032\n", "5'ACGT3'"):
        assert next(read(io.StringIO(text))).sequence == "ACGT"
    Path("backwards").write_text("3'-ACGT-5'")
    assert "from 3' to 5'" in cli("NW", "backwards", "asis:A").err


def test_asis_is_literal(cli):
    assert "Length: 5\n" in cli("factor", "asis:10110").out
    assert cli("NW", "asis:10110", "asis:1011").out == "Alignment:\n10110\n|||| \n1011-\nScore: 3\n"
