"""Whether a pair that is being aligned as it stands belongs on opposite strands."""

from neoalign.comparison.recommending import dna_evalue, is_significant
from neoalign.core.nucleotides import IUPAC, is_dna
from neoalign.core.scoring import Scoring
from neoalign.msa.strands import on_other_strand
from neoalign.pairwise.pair import align, score

_SHORTEST = 12
"""Shorter sequences match either strand by chance."""
_LONGEST_ALIGNED = 2000
"""If both sequences are longer, they are judged by their shared k-mers."""
_FAR_BETTER = 1.3
"""The ratio of the two strands' local scores that is worth a hint."""


def prefers_reverse(text1: str, text2: str) -> bool:
    """It costs little beside the alignment: a large pair is judged by its shared k-mers."""
    texts = [text1, text2]
    shorter = min(len(text1), len(text2))
    if shorter < _SHORTEST or not is_dna(texts) or set((text1 + text2).upper()) - set(IUPAC):
        return False
    if shorter > _LONGEST_ALIGNED:
        return bool(on_other_strand(texts))
    scoring = Scoring.preset("blastn")
    reverse = align(text1, text2, scoring, mode="local", strand="reverse")
    better = reverse.score > _FAR_BETTER * score(text1, text2, scoring, mode="local")
    return better and is_significant(reverse, dna_evalue(reverse))
