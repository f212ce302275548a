"""The conventions of scoring schemes, sequences and results."""

import io
import math
import pickle

import numpy as np
import pytest
from Bio.Align import substitution_matrices
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given
from hypothesis import strategies as st

from neoalign import (
    InputError,
    NeoalignError,
    NeoalignWarning,
    Record,
    Scoring,
    align,
    chain,
    mums,
    score,
    score_all,
    top_alignments,
)
from neoalign.core.matrix import bundled, load_matrix

MATRIX = "  A  C\nA  2 -1\nC -1 1.5\n"


def test_a_positive_gap_is_computed_with_a_warning():
    with pytest.warns(NeoalignWarning, match="type -1"):
        scoring = Scoring(1, -1, 1)
    for mode in ("global", "local"):
        assert score("ACAAGACAGCGT", "AGAACAAGGCGT", scoring, mode=mode) == 24


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Scoring(gap_open=5), "type -5"),
        (lambda: Scoring(float("nan")), "finite"),
        (lambda: Scoring.from_matrix("EDNAFULL"), "--gap"),
        (lambda: Scoring.from_matrix("BLOSUM63"), "neoalign matrices"),
        (lambda: align("A", "A", mode="globl"), "choose from global, local"),
        (lambda: align("A", "A", engine="fast"), "choose from"),
        (lambda: align("A", "A", threads=0), "1 or more"),
        (lambda: align("A", "A", max_memory="lots"), "500M"),
        (lambda: align("A", "A", Scoring(gap_open=-1), method="clz"), "use NW"),
        (lambda: align("A", "A", Scoring(10**18)), "overflow"),
        (lambda: align("A", "A", max_memory=10**400), "500M"),
        (lambda: score_all({"name": "A"}, ["A"]), "give its values"),
        (lambda: score_all(io.StringIO(">a\nA"), ["A"]), "not a collection"),
        (lambda: mums("A", "A", chain="no"), "True or False"),
        (lambda: align("A", None), "seq2 is a NoneType"),
        (lambda: align("A\u00e9", "A"), "seq1, position 2"),
        (
            lambda: align(Record("r", "", "MK?"), "M", Scoring.from_matrix("PAM30")),
            "r, position 3: '\\?'",
        ),
        (lambda: align("A" * 30_000_000, "A" * 30_000_000), "neoalign mums"),
    ],
)
def test_mistakes_are_one_line_value_errors(call, message):
    with pytest.raises(NeoalignError, match=message) as caught:
        call()
    assert isinstance(caught.value, ValueError) and "\n" not in str(caught.value)


def test_case_is_ignored_and_kept():
    found = align("acGT", "ACgt")
    assert (found.score, found.gapped1, found.gapped2, found.tags) == (4, "acGT", "ACgt", "||||")
    assert score("acGT", "ACGT", Scoring(case_sensitive=True)) == 0


def test_stand_ins_for_letters_that_a_matrix_lacks():
    blosum = Scoring.from_matrix("BLOSUM62")
    with pytest.warns(NeoalignWarning, match="score as X"):
        assert score("MUOK", "MCKK", blosum) == score("MXXK", "MCKK", blosum)
    assert score("ACGU", "ACGT", Scoring.from_matrix("EDNAFULL", gap=-4)) == 20


def test_dna_under_a_protein_matrix_gets_a_warning():
    with pytest.warns(NeoalignWarning, match="look like DNA"):
        align("ACGTACGTACGTAC", "ACGTACGTACGTTT", Scoring.from_matrix("BLOSUM62"))


def test_every_kind_of_sequence_and_the_result_as_a_value():
    found = align("ACTGA", "ACGA")
    for given_as in (b"ACTGA", Record("r", "", "ACTGA"), Seq("ACTGA"), SeqRecord(Seq("ACTGA"))):
        assert align(given_as, "ACGA") == found
    assert pickle.loads(pickle.dumps(found)) == found and found.identity == 0.8
    assert type(found.score) is int and score("A" * 10, "A" * 10, Scoring(0.1, -1, -1)) == 1.0
    with pytest.raises(AttributeError):
        found.score = 0


@pytest.mark.parametrize("name", ["BLOSUM45", "BLOSUM62", "BLOSUM90", "PAM30", "PAM250", "NUC.4.4"])
def test_bundled_matrices_equal_biopythons(name):
    ours, theirs = load_matrix(name), substitution_matrices.load(name)
    common = [
        c for c in ours.letters if c in theirs.alphabet and (name == "NUC.4.4" or c not in "BZX*")
    ]
    for a in common:
        row = ours.rows[ours.letters.index(a)]
        assert [row[ours.letters.index(b)] for b in common] == [theirs[a][b] for b in common]


def test_every_bundled_matrix_is_symmetric():
    for name in bundled():
        rows = np.array(load_matrix(name).rows)
        assert (rows == rows.T).all()


@pytest.mark.parametrize(
    "data",
    [
        MATRIX.replace("\n", "\r").encode(),
        MATRIX.encode("utf-16"),
        ("# caf\u00e9\nMy matrix\n\n" + MATRIX.replace(" ", "\u00a0").lower()).encode("latin-1"),
        b"\xef\xbb\xbf,A,C\r\nA,2,-1\r\nC,-1,1.5",
        b";A;C\nA;2;-1\nC;-1;1,5\n;;\n",
        b"\tA\tC\nA\t2\nC\t-1\t1.5\n",
    ],
)
def test_matrix_files_as_people_save_them(data):
    matrix = load_matrix(io.BytesIO(data))
    assert (matrix.letters.upper(), matrix.rows) == ("AC", ((2, -1), (-1, 1.5)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace(" 1.5", ""), "line 3: the row of 'C' has 1 scores"),
        (MATRIX.replace("1.5", "x"), "line 3: 'x' is not a number"),
        (MATRIX[:14], "no row for 'C'"),
        ("", "empty"),
    ],
)
def test_broken_matrices_name_the_line(text, message):
    with pytest.raises(InputError, match=message):
        load_matrix(io.StringIO(text))


@given(st.binary() | st.text('AC*  \n\n,;#-1.e9"').map(str.encode))
def test_any_bytes_give_a_square_matrix_or_our_error(data):
    try:
        matrix = load_matrix(io.BytesIO(data))
    except NeoalignError as error:
        assert "\n" not in str(error)
    else:
        assert np.shape(matrix.rows) == (len(matrix.letters),) * 2


@pytest.mark.parametrize("method", ["dp", "clz"])
@pytest.mark.parametrize("forbidden", [-1e6, -1e300, -(2**62)])
def test_a_forbidding_mismatch_costs_no_accuracy(method, forbidden):
    found = align("ACG", "ATG", Scoring(math.log(2), forbidden, -1), method=method)
    assert found.score == pytest.approx(2 * math.log(2) - 2, abs=1e-11) and "X" not in found.cigar


def test_numpy_values_and_huge_counts():
    text = "GATTACAGATTACA" * 3
    assert chain(np.frombuffer(text.encode(), np.uint8), text, l_max=np.uint8(40)) == chain(
        text, text
    )
    assert len(top_alignments("AC", "AC", k=10**30)) == 1
