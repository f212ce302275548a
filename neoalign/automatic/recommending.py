"""`recommend`: find a pair's best local match, and see how it lies in the two sequences."""

import math
from typing import Any, Literal, NamedTuple

from neoalign.core.alignment import Alignment, context_of, path_of
from neoalign.core.nucleotides import IUPAC, is_dna, kind_of
from neoalign.core.record import Record, SequenceLike, record_of, refuse_path
from neoalign.core.scoring import Scoring
from neoalign.database.search import search
from neoalign.database.statistics import statistics_of
from neoalign.mapping.reads import map_reads
from neoalign.pairwise.pair import align, score
from neoalign.support.errors import InputError, plain
from neoalign.support.progress import Progress

Shape = Literal["end to end", "one inside the other", "overlapping", "locally alike", "unrelated"]
LONGEST_PRIMER, MOST_CELLS = 100, 2.5e9
_CHANCE, _CHANCE_OF_A_WHOLE = 1e-3, 0.05
SLIGHT_LOSS = {True: 6, False: 12}
"""What reaching the ends may cost, for DNA and for protein."""
_NEARLY_EXACT = {True: 1.45, False: 4}
"""Points a letter, for DNA and for protein."""


class Advice(NamedTuple):
    options: dict[str, Any]
    """For `align`."""
    shape: Shape
    dna: bool


def is_mixed(first: str, second: str) -> bool:
    """Whether one is DNA and the other protein. A few letters could be either."""
    kinds = {kind_of(text) for text in (first, second) if len(text) >= 20 or kind_of(text) != "dna"}
    return {"dna", "protein"} <= kinds


def is_large(reference: int, query: int) -> bool:
    return reference * query > MOST_CELLS and min(reference, query) > LONGEST_PRIMER


def is_degenerate(text: str) -> bool:
    return len(text) <= LONGEST_PRIMER and bool(set(text.upper()) - set("ACGTU"))


def dna_evalue(found: Alignment) -> float:
    """How many matches this good two random sequences would have, on both strands."""
    context, path = context_of(found := found.trimmed()), path_of(found)
    statistics, points = statistics_of(Scoring.preset("blastn"), True), float(path.score)
    n, m = len(context.text1), len(context.text2)
    if context.scoring.wildcards:
        letters = context.text2[path.start2 : path.end2].upper()
        points -= sum(math.log2(len(IUPAC.get(letter, "?"))) for letter in letters)
    starts = 1 if is_whole(found) else statistics.k * min(n, m)
    return 2 * starts * max(n, m) * math.exp(min(-statistics.decay * points, 0))


def is_whole(found: Alignment) -> bool:
    """Whether it takes in all of one of the sequences, and so had no choice of where to start."""
    context = context_of(found)
    return found.end1 - found.start1 == len(context.text1) or found.end2 - found.start2 == len(
        context.text2
    )


def is_significant(found: Alignment, evalue: float) -> bool:
    return evalue <= (_CHANCE_OF_A_WHOLE if is_whole(found.trimmed()) else _CHANCE)


def evalue_of(found: Alignment, dna: bool) -> float:
    if dna:
        return dna_evalue(found)
    context = context_of(found)
    hits = search(context.text2, [context.text1], alphabet="protein", evalue=1e9, threads=1)
    return next((hit.evalue for hit in hits), math.inf)


def _ends_to_free(local: Alignment, dna: bool) -> tuple[str, ...]:
    """At each end, of the sequence that overhangs. None if neither does by much."""
    context, path = context_of(local), path_of(local)
    n, m = len(context.text1), len(context.text2)
    leads = path.start1 - path.start2, n - path.end1 - (m - path.end2)
    if max(map(abs, leads)) <= (0.02 if dna else 0.15) * min(n, m):
        return ()
    sides = ["1" if (lead or n - m) > 0 else "2" for lead in leads]
    return (f"seq{sides[0]}",) if sides[0] == sides[1] else (f"start{sides[0]}", f"end{sides[1]}")


def _nearly_reaches_the_ends(local: Alignment) -> bool:
    context, path = context_of(local), path_of(local)
    after = min(len(context.text1) - path.end1, len(context.text2) - path.end2)
    return min(path.start1, path.start2) + after <= 20 + (path.end2 - path.start2) // 4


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
        "blastn" if dna else "blastp", wildcards=dna and is_degenerate(second.sequence)
    )
    means: Any = {"threads": threads, "progress": progress}
    options: dict[str, Any] = {
        "scoring": scoring,
        "mode": "local",
        "free_ends": False,
        "strand": "both" if dna else "forward",
    }
    if large := dna and is_large(len(first), len(second)):
        local = next(map_reads(first, second, **means)).alignment
    else:
        local = align(first, second, **options, **means)
    if local is None or not local.cigar:
        return Advice(options, "unrelated", dna)
    options["strand"] = "forward" if local.strand == "+" else "reverse"
    related, ends = is_significant(local, evalue_of(local, dna)), _ends_to_free(local, dna)
    tiny = max(len(first), len(second)) <= LONGEST_PRIMER
    if _nearly_reaches_the_ends(local):
        whole: dict[str, Any] = options | {"mode": "global", "free_ends": ends or False}
        points = local.score if large else score(first, second, **whole, **means)
        # The more the two differ, the more their ends may cost and still belong.
        allowed = SLIGHT_LOSS[dna] + min(0.5 * (1 - local.identity), 0.2) * local.score
        # What was looked for is shown if it is there, even if it is too short to prove anything.
        nearly_exact = points >= _NEARLY_EXACT[dna] * min(len(first), len(second))
        if points >= max(local.score - allowed, 1) and (related or tiny or nearly_exact):
            shapes: tuple[Shape, ...] = ("end to end", "one inside the other", "overlapping")
            return Advice(whole, shapes[len(ends)], dna)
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
