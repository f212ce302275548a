"""Whether a pair that is being aligned as it stands belongs on opposite strands."""

from neoalign.automatic.recommending import dna_evalue, is_significant
from neoalign.core.nucleotides import IUPAC, is_dna
from neoalign.core.scoring import Scoring
from neoalign.multiple.strands import on_other_strand
from neoalign.pairwise.pair import align, score

_SHORTEST, _LONG = 12, 2000


def prefers_reverse(text1: str, text2: str) -> bool:
    """It costs little beside the alignment: a large pair is judged by its shared words."""
    texts, shorter = [text1, text2], min(len(text1), len(text2))
    if shorter < _SHORTEST or not is_dna(texts) or set((text1 + text2).upper()) - set(IUPAC):
        return False
    if shorter > _LONG:
        return bool(on_other_strand(texts))
    scoring = Scoring.preset("blastn")
    reverse = align(text1, text2, scoring, mode="local", strand="reverse")
    better = reverse.score > 1.3 * score(text1, text2, scoring, mode="local")
    return better and is_significant(reverse, dna_evalue(reverse))
