"""A protein against DNA, in words."""

import pytest
from Bio.Seq import Seq

from tests.comparison.planted import rc
from tests.comparison.test_effects import TEXT

PROTEIN = str(Seq(TEXT[6663:7599]).translate())


def summary(cli, dna, is_dna_first):
    pair = [f"asis:{PROTEIN}", f"asis:{dna}"][:: -1 if is_dna_first else 1]
    return cli("search", *pair, "--evalue", "1e-6", "--format", "summary").out


@pytest.mark.parametrize("is_dna_first", [False, True])
def test_place_frameshift_and_stop(cli, is_dna_first):
    dna = TEXT[6600:7700]
    out = summary(cli, dna, is_dna_first)
    assert "at 64 to 999, on the forward strand, in frame +1.\nAll 312 residues" in out
    assert "100% identical" in out and PROTEIN[:60] in out
    broken = dna[:213] + "TAA" + dna[216:600] + dna[601:]
    out = summary(cli, broken, is_dna_first)
    assert "There is a frameshift" in out and "stop codon interrupts it, at 214." in out
    out = summary(cli, rc(broken), is_dna_first)
    assert "reverse strand" in out and "There is a frameshift" in out and "at 886." in out
