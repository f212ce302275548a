"""When a short sequence is DNA, and when it is a primer."""

import pytest

from neoalign.core.short import LONGEST_PRIMER, is_degenerate_primer, is_primer_sized, is_surely_dna

DNA = "GATTACA" * 20
PEPTIDE = "MKVLEQFHILPWMKVLEQFHILPW"


@pytest.mark.parametrize(
    ("text", "partner", "sure"),
    [
        (DNA[:20], "", True),
        (DNA[:19], "", False),
        (DNA[:20].lower().replace("t", "u"), "", True),
        (DNA[:7], DNA[:7], True),
        (DNA[:6], DNA[:19], False),
        (PEPTIDE, DNA[:20], True),
        (PEPTIDE, DNA[:19], False),
        (DNA[:8] + PEPTIDE, "", False),
        ("", "", False),
    ],
)
def test_dna_is_sure_by_its_length_or_its_partners(text, partner, sure):
    assert is_surely_dna(text, partner) == is_surely_dna(partner, text) == sure


def test_a_degenerate_primer_is_short_and_has_an_ambiguity_code():
    assert is_primer_sized(DNA[:LONGEST_PRIMER]) and not is_primer_sized(DNA[: LONGEST_PRIMER + 1])
    assert is_degenerate_primer("GTGYCAGCMGCC") and is_degenerate_primer(
        "gtgycagc", may_be_read=True
    )
    assert not is_degenerate_primer(DNA[:20]) and not is_degenerate_primer(DNA + "Y")
    assert is_degenerate_primer("GTGNCAGC") and not is_degenerate_primer(
        "GTGNCAGC", may_be_read=True
    )
