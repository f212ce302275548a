"""What an `Alignment` offers, beside Biopython's own answers."""

import json

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from hypothesis import given
from hypothesis import strategies as st

from neoalign import InputError, Scoring, align, render, score
from neoalign.core.nucleotides import reverse_complement
from tests.oracle import Model, rescore
from tests.strategies import mode_options, models, modes, texts

DNA = Model.simple(2, -3, -2, -5)


@given(
    texts().filter(len),
    texts().filter(len),
    st.sampled_from("+-"),
    st.sampled_from(["global", "local"]),
)
def test_blocks_and_counts_are_biopythons(a, b, strand, mode):
    found = align(a, b, DNA.scoring(), mode=mode, strand={"+": "forward", "-": "reverse"}[strand])
    theirs = found.to_biopython()
    assert (theirs.score, theirs.target.seq, theirs.query.seq) == (found.score, a, b)
    if not found.cigar:
        assert found.aligned.shape == (2, 0, 2)
        return
    assert (theirs[0], theirs[1]) == (found.gapped1, found.gapped2)
    assert found.aligned.tolist() == theirs.aligned.tolist()
    counts = theirs.counts()
    assert found.counts == (
        counts.identities,
        counts.mismatches,
        counts.insertions,
        counts.deletions,
        counts.open_gaps,
    )
    peer = PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2
    )
    if len(best := peer.align(a, b, strand)) == 1:
        assert found.aligned.tolist() == best[0].aligned.tolist()


@given(texts(), texts(), st.data())
def test_variants_turn_the_reference_into_the_query(a, b, data):
    strand = data.draw(st.sampled_from(["forward", "reverse"]))
    found = align(a, b, DNA.scoring(), **mode_options(*data.draw(modes(DNA))), strand=strand)
    inner, letters = found.trimmed(), a
    for position, old, new in reversed(found.variants()):
        assert a.startswith(old, position)
        letters = letters[:position] + new + letters[position + len(old) :]
    query = b[inner.start2 : inner.end2]
    assert (
        letters
        == a[: inner.start1]
        + (query if strand == "forward" else reverse_complement(query))
        + a[inner.end1 :]
    )
    assert inner.trimmed() == inner and inner.score == found.score


def test_a_placed_read_says_where_it_is():
    found = align("TTTTTTGATCACATTTT", "GATTACA", free_ends=True).trimmed()
    assert (found.start1, found.end1, found.cigar, found.identity) == (6, 13, "3=1X3=", 6 / 7)
    assert found.to_dict() == json.loads(render(found, "json"))


def test_gaps_shift_along_a_repeat(cli):
    found = align("GCTAAAACGT", "GCTAAAAACGT")
    assert [
        each.cigar for each in (found, found.shift_gaps("left"), found.shift_gaps("right"))
    ] == ["7=1I3=", "3=1I7=", "7=1I3="]
    assert (
        "3=1I7="
        in cli("NW", "asis:GCTAAAACGT", "asis:GCTAAAAACGT", "--shift-gaps=left", "-f", "sam").out
    )


@given(texts(), texts(), st.data())
def test_shifted_gaps_keep_the_score_and_can_go_no_further(a, b, data):
    model = data.draw(
        models(highest_gap=-1).filter(
            lambda each: max(*each.deletions.values(), *each.insertions.values()) < 0
        )
    )
    local, ends = data.draw(modes(model))
    found = align(a, b, model.scoring(), **mode_options(local, ends))
    for side, step in (("left", 1), ("right", -1)):
        shifted = found.shift_gaps(side)
        assert (
            rescore(shifted, a, b, model, ends) == found.score
            and shifted.shift_gaps(side) == shifted
        )
        rows = shifted.trimmed().gapped1[::step], shifted.trimmed().gapped2[::step]
        for gapped, other in (rows, rows[::-1]):
            for start in (k for k in range(1, len(gapped)) if gapped[k] == "-" != gapped[k - 1]):
                end = len(gapped) - len(gapped[start:].lstrip("-"))
                assert other[start - 1] != other[end - 1]


def test_a_matrix_from_pythons_own_values():
    theirs, pair = substitution_matrices.load("BLOSUM62"), ("HEAGAWGHEE", "PAWHEAE")
    half = {(a, b): value for (a, b), value in theirs.items() if a <= b}
    expected, gaps = PairwiseAligner("blastp").score(*pair), {"gap": -1, "gap_open": -11}
    for scoring in (
        Scoring.preset("blastp"),
        Scoring.from_matrix(theirs, **gaps),
        Scoring.from_matrix(source=half, **gaps),
        Scoring.from_matrix(np.array(theirs), alphabet=theirs.alphabet, **gaps),
    ):
        assert repr(score(*pair, scoring)) == repr(int(expected))


@pytest.mark.parametrize(
    ("source", "alphabet", "message"),
    [
        (np.eye(2), None, "alphabet="),
        (np.eye(2), "ACG", "shape"),
        ([[1, 2], [3]], "AC", "shape"),
        ([[1, np.nan], [0, 1]], "AC", "finite"),
        ({("A", "A"): 1, ("C", "C"): 1}, None, "no score for"),
        ({("Ala", "A"): 1}, None, "two letters"),
        (7, None, "a int"),
    ],
)
def test_a_wrong_matrix_is_named(source, alphabet, message):
    with pytest.raises(InputError, match=message):
        Scoring.from_matrix(source, alphabet=alphabet, gap=-1)
