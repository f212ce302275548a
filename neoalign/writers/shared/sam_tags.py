"""The optional fields that PAF has taken over from SAM."""

import numpy as np

from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.nucleotides import compared_bases, is_dna
from neoalign.core.scheme import scheme_of
from neoalign.core.units import Number
from neoalign.mapping.result import Mapping

_INT32_LIMIT = 1 << 31
_BASE_OF_BYTE = compared_bases(map(chr, range(256)))
"""0 for a letter that is no plain base."""


def score_tag(score: Number) -> str:
    """SAM's AS holds only 32-bit integers."""
    if score == int(score) and abs(score) < _INT32_LIMIT:
        return f"AS:i:{int(score)}"
    return f"ZS:f:{score}"


def edits_of(mapping: Mapping) -> int:
    """NM, for a mapping that has an alignment."""
    if mapping.edits is not None:
        return mapping.edits
    assert mapping.alignment is not None
    return _count_edits(mapping.alignment)


def _count_edits(alignment: Alignment) -> int:
    """NM, as `samtools calmd` counts it: case is ignored, and in DNA only plain bases match."""
    context = context_of(alignment)
    path = path_of(alignment)
    letters = context.text1[path.start1 : path.end1] + context.text2[path.start2 : path.end2]
    only_plain_bases = not letters.encode().translate(None, b"ACGTacgt")
    if only_plain_bases and not context.scoring.case_sensitive:  # then the CIGAR says the same
        counts = alignment.counts
        return counts.mismatches + counts.insertions + counts.deletions
    row1 = np.frombuffer(alignment.gapped1.upper().encode(), np.uint8)
    row2 = np.frombuffer(alignment.gapped2.upper().encode(), np.uint8)
    if not scheme_of(context.scoring).protein and is_dna([context.text1, context.text2]):
        bases1 = _BASE_OF_BYTE[row1]
        same = (bases1 == _BASE_OF_BYTE[row2]) & (bases1 != 0)
    else:
        same = row1 == row2
    return len(same) - int(same.sum())
