"""Which job some records call for."""

from typing import Literal, NamedTuple

from neoalign.automatic.recommending import LONGEST_PRIMER, is_degenerate, is_large, is_mixed
from neoalign.core.features import Annotated
from neoalign.core.nucleotides import is_dna
from neoalign.core.record import Record
from neoalign.support.errors import InputError, plain

Job = Literal["pair", "primers", "map", "msa", "search"]
JUDGED = 1000
"""So many records of an input are enough to tell."""
SEARCH_EVALUE, _MOST_EXACT_CELLS = 0.001, 1e11


class Plan(NamedTuple):
    job: Job
    reason: str
    swapped: bool = False
    """Whether the second input is the reference."""


def _is_backwards(firsts: list[Record], seconds: list[Record]) -> bool:
    """Whether the first input is plainly the reads or the primers."""
    first, second = firsts[0], seconds[0]
    if (
        max(map(len, firsts)) >= max(map(len, seconds))
        or isinstance(first, Annotated)
        or second.quality
    ):
        return False
    is_primer = len(first) <= LONGEST_PRIMER and (
        is_degenerate(first.sequence) or len(second) > 10 * len(first)
    )
    return bool(first.quality) or isinstance(second, Annotated) or is_primer


def reference_among(records: list[Record]) -> int | None:
    """Of records from files of their own: the one that is plainly a reference for the rest."""
    longest = max(range(len(records)), key=lambda k: len(records[k]))
    rest = records[:longest] + records[longest + 1 :]
    if records[longest].quality or not is_dna(each.sequence for each in records[:20]):
        return None
    are_reads = all(each.quality or 2 * len(each) < len(records[longest]) for each in rest)
    return longest if rest and are_reads else None


def plan_for(firsts: list[Record], seconds: list[Record]) -> Plan:
    """With no `seconds`, the `firsts` are a family, or a pair."""
    if not seconds and len(firsts) == 1:
        raise InputError(
            f"{plain(firsts[0].id)} is the only sequence: give another to align it with"
        )
    if not seconds and len(firsts) > 2:
        return Plan("msa", "several sequences, so a multiple alignment")
    firsts, seconds = (firsts, seconds) if seconds else (firsts[:1], firsts[1:])
    samples = ["".join(each.sequence[:2000] for each in side[:20]) for side in (firsts, seconds)]
    if is_mixed(*samples):
        return Plan("search", "DNA and protein, so a translated search")
    one_pair = len(firsts) == len(seconds) == 1
    if not is_dna(samples):
        return (
            Plan("pair", "")
            if one_pair
            else Plan("search", "several proteins, so a search of the first input")
        )
    if swapped := _is_backwards(firsts, seconds):
        firsts, seconds = seconds, firsts
    if one_pair and not is_large(len(firsts[0]), len(seconds[0])):
        return Plan("pair", "", swapped)
    if (
        max(map(len, seconds)) <= LONGEST_PRIMER
        and len(seconds) < JUDGED
        and sum(map(len, firsts)) * sum(map(len, seconds)) < _MOST_EXACT_CELLS
        and not seconds[0].quality
    ):
        return Plan("primers", "short DNA, each at its best place on either strand", swapped)
    return Plan("map", f"{'long' if one_pair else 'several'} DNA sequences, so mapping", swapped)
