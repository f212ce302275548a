"""`recommend`: find a pair's best local match, and see how it lies in the two sequences."""

import math
from typing import Any, Literal, NamedTuple

from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.nucleotides import IUPAC, is_dna, kind_of
from neoalign.core.record import Record, SequenceLike, record_of, refuse_path
from neoalign.core.scoring import Scoring
from neoalign.core.short import LONGEST_PRIMER, is_degenerate_primer, is_primer_sized, is_surely_dna
from neoalign.database.search import search
from neoalign.database.statistics import statistics_of
from neoalign.mapping.reads import map_reads
from neoalign.pairwise.pair import align, score
from neoalign.support.errors import InputError, plain
from neoalign.support.progress import Progress

Shape = Literal["end to end", "one inside the other", "overlapping", "locally alike", "unrelated"]
_SHAPE_BY_FREE_ENDS: tuple[Shape, ...] = ("end to end", "one inside the other", "overlapping")
"""By how many names `_ends_to_free` gives."""

_MOST_CELLS = 2.5e9
"""Two sequences of 50,000 bases. A larger pair of DNA is mapped."""
_MAX_EVALUE = 1e-3
_MAX_EVALUE_OF_A_WHOLE = 0.05
"""A whole sequence that matches is what was looked for, so less proof will do."""
_ANY_EVALUE = 1e9
_UNMATCHED_LETTERS = 20
_MATCHED_PER_UNMATCHED = 4
"""A match nearly reaches the ends if it leaves out 20 letters and a quarter of its length."""
_LOSS_PER_DIFFERENCE = 0.5
_MAX_SHARE_LOST = 0.2
"""The more two sequences differ, the more of the score their ends may cost and still belong."""


class Tolerances(NamedTuple):
    slight_loss: int
    """Of the score: what reaching the ends may always cost."""
    nearly_exact: float
    """The score for each letter of a match that has only a few differences."""
    slight_overhang: float
    """As a share of the shorter sequence. Up to this, the two still lie end to end."""


DNA = Tolerances(slight_loss=6, nearly_exact=1.45, slight_overhang=0.02)
"""Under blastn's scores."""
_PROTEIN = Tolerances(slight_loss=12, nearly_exact=4, slight_overhang=0.15)
"""Under blastp's scores."""


class Advice(NamedTuple):
    options: dict[str, Any]
    """For `align`."""
    shape: Shape
    dna: bool


def is_mixed(first: str, second: str) -> bool:
    """Whether one is DNA and the other protein. A few letters could be either."""
    if kind_of(first) == "protein":
        return is_surely_dna(second)
    return kind_of(second) == "protein" and is_surely_dna(first)


def is_large(reference: int, query: int) -> bool:
    return reference * query > _MOST_CELLS and min(reference, query) > LONGEST_PRIMER


def dna_evalue(found: Alignment) -> float:
    """How many matches this good two random sequences would have, on both strands."""
    found = found.trimmed()
    context = context_of(found)
    path = path_of(found)
    statistics = statistics_of(Scoring.preset("blastn"), True)
    points = float(path.score)
    if context.scoring.wildcards:  # a code that matches several bases is less evidence
        letters = context.text2[path.start2 : path.end2].upper()
        points -= sum(math.log2(len(IUPAC.get(letter, "?"))) for letter in letters)
    shorter, longer = sorted([len(context.text1), len(context.text2)])
    starts = 1 if is_whole(found) else statistics.k * shorter
    return 2 * starts * longer * math.exp(min(-statistics.lambda_ * points, 0))


def is_whole(found: Alignment) -> bool:
    """Whether it takes in all of one of the sequences, and so had no choice of where to start."""
    context = context_of(found)
    has_all_of_seq1 = found.end1 - found.start1 == len(context.text1)
    has_all_of_seq2 = found.end2 - found.start2 == len(context.text2)
    return has_all_of_seq1 or has_all_of_seq2


def is_significant(found: Alignment, evalue: float) -> bool:
    return evalue <= (_MAX_EVALUE_OF_A_WHOLE if is_whole(found.trimmed()) else _MAX_EVALUE)


def evalue_of(found: Alignment, dna: bool) -> float:
    if dna:
        return dna_evalue(found)
    context = context_of(found)
    hits = search(context.text2, [context.text1], alphabet="protein", evalue=_ANY_EVALUE, threads=1)
    return next((hit.evalue for hit in hits), math.inf)


def _ends_to_free(local: Alignment, tolerances: Tolerances) -> tuple[str, ...]:
    """At each end, of the sequence that overhangs. None if neither does by much."""
    context = context_of(local)
    path = path_of(local)
    length1 = len(context.text1)
    length2 = len(context.text2)
    # An overhang is positive if it is seq1's.
    start_overhang = path.start1 - path.start2
    end_overhang = (length1 - path.end1) - (length2 - path.end2)
    slight = tolerances.slight_overhang * min(length1, length2)
    if max(abs(start_overhang), abs(end_overhang)) <= slight:
        return ()
    # A flush end counts as the longer sequence's.
    at_start = 1 if (start_overhang or length1 - length2) > 0 else 2
    at_end = 1 if (end_overhang or length1 - length2) > 0 else 2
    if at_start == at_end:
        return (f"seq{at_start}",)
    return f"start{at_start}", f"end{at_end}"


def _nearly_reaches_the_ends(local: Alignment) -> bool:
    context = context_of(local)
    path = path_of(local)
    before = min(path.start1, path.start2)
    after = min(len(context.text1) - path.end1, len(context.text2) - path.end2)
    matched = path.end2 - path.start2
    return before + after <= _UNMATCHED_LETTERS + matched // _MATCHED_PER_UNMATCHED


def _ends_belong(local: Alignment, global_score: float, related: bool, limits: Tolerances) -> bool:
    """Whether to prefer the global alignment to the best local one."""
    share_lost = min(_LOSS_PER_DIFFERENCE * (1 - local.identity), _MAX_SHARE_LOST)
    allowed_loss = limits.slight_loss + share_lost * local.score
    if global_score < max(local.score - allowed_loss, 1):
        return False
    # What was looked for is shown if it is there, even if it is too short to prove anything.
    context = context_of(local)
    are_tiny = is_primer_sized(context.text1) and is_primer_sized(context.text2)
    shorter = min(len(context.text1), len(context.text2))
    return related or are_tiny or global_score >= limits.nearly_exact * shorter


def advice_for(
    first: Record, second: Record, threads: int | None, progress: Progress | None
) -> Advice:
    if is_mixed(first.sequence, second.sequence):
        raise InputError(
            f"of {plain(first.id)} and {plain(second.id)}, one is DNA and the other protein: "
            "use search, which translates"
        )
    dna = is_dna([first.sequence, second.sequence])
    scoring = Scoring.preset(
        "blastn" if dna else "blastp", wildcards=dna and is_degenerate_primer(second.sequence)
    )
    resources: Any = {"threads": threads, "progress": progress}
    options: dict[str, Any] = {
        "scoring": scoring,
        "mode": "local",
        "free_ends": False,
        "strand": "both" if dna else "forward",
    }
    if large := dna and is_large(len(first), len(second)):
        local = next(map_reads(first, second, **resources)).alignment
    else:
        local = align(first, second, **options, **resources)
    if local is None or not local.cigar:
        return Advice(options, "unrelated", dna)
    options["strand"] = "forward" if local.strand == "+" else "reverse"
    related = is_significant(local, evalue_of(local, dna))
    if _nearly_reaches_the_ends(local):
        tolerances = DNA if dna else _PROTEIN
        ends = _ends_to_free(local, tolerances)
        whole: dict[str, Any] = options | {"mode": "global", "free_ends": ends or False}
        global_score = local.score if large else score(first, second, **whole, **resources)
        if _ends_belong(local, global_score, related, tolerances):
            return Advice(whole, _SHAPE_BY_FREE_ENDS[len(ends)], dna)
    return Advice(options, "locally alike" if related else "unrelated", dna)


def recommend(seq1: SequenceLike, seq2: SequenceLike) -> dict[str, Any]:
    """The `scoring`, `mode`, `free_ends` and `strand` that suit a pair, as keywords for `align`.

    DNA gets blastn's scores, with wildcards for a degenerate primer, and protein gets blastp's. The
    alignment is global if the best local one comes close to the ends, and whatever overhangs there
    is free. It takes about twice as long as `align` does.

    >>> from neoalign import align
    >>> plasmid, primer = "GATTACAGGCTTAACCGTAGCTAGGATCCATGCAAGTCC", "GGATCCTAGCTACGGYTAAG"
    >>> found = align(plasmid, primer, **recommend(plasmid, primer)).trimmed()
    >>> found.strand, found.start1, found.cigar
    ('-', 9, '20=')
    """
    refuse_path(seq1)
    refuse_path(seq2)
    return advice_for(record_of(seq1, "seq1"), record_of(seq2, "seq2"), None, None).options
