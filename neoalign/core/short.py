"""The one rule for short sequences: when they are surely DNA, and when they are a primer."""

from neoalign.core.nucleotides import IUPAC, kind_of

LONGEST_PRIMER = 100
"""About the longest oligonucleotide that is ordered as a primer, tails and all."""

_SURELY_DNA_ALONE = 20
"""A, C, G, T and N are amino acids too, but hardly any peptide this long has nothing else."""
_SURELY_DNA_TOGETHER = 7
"""Nor do two peptides of this length that are being compared."""
_FIRST_FEW = 8
_PLAIN_BASES = "ACGTUacgtu"
_BASES_AND_N = _PLAIN_BASES + "Nn"
_NUCLEOTIDES = "".join(IUPAC) + "".join(IUPAC).lower()


def _dna_length(text: str) -> int:
    """0 unless the text looks like DNA. Its first few letters rule most proteins out at once."""
    if text[:_FIRST_FEW].strip(_NUCLEOTIDES):
        return 0
    return len(text) if kind_of(text) == "dna" else 0


def is_surely_dna(text: str, partner: str = "") -> bool:
    """Whether a sequence, or the `partner` that it is compared with, cannot well be a peptide."""
    lengths = _dna_length(text), _dna_length(partner)
    return max(lengths) >= _SURELY_DNA_ALONE or min(lengths) >= _SURELY_DNA_TOGETHER


def is_primer_sized(text: str) -> bool:
    return len(text) <= LONGEST_PRIMER


def is_degenerate_primer(text: str, may_be_read: bool = False) -> bool:
    """Whether short DNA has ambiguity codes. In what `may_be_read`, N is only an unread base."""
    return is_primer_sized(text) and bool(text.strip(_BASES_AND_N if may_be_read else _PLAIN_BASES))
