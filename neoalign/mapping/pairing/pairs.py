"""The two reads of a pair, placed together. In a batch, query 2k and query 2k + 1 are mates.

A pair is *proper* if its reads lie on opposite strands, as far apart as the library's inserts are.
The *insert* runs from the forward read's start to the reverse read's end. It is negative if they
face away from each other, as in a mate-pair library.
"""

from typing import NamedTuple

from neoalign.compiler.marks import inline
from neoalign.mapping.candidates.blocks import CHAIN_END
from neoalign.mapping.candidates.paths import Candidate, is_believed, is_one_place
from neoalign.mapping.circles import at_least, whole_turns
from neoalign.mapping.mapq import error_rate, mapping_quality, odds_of
from neoalign.mapping.pairing.inserts import Inserts
from neoalign.mapping.seeds.coordinates import other_row, query_of, row_length
from neoalign.mapping.setting import Setting
from neoalign.support.arrays import Array

LEAST_MATE_MERIT = 36
"""Beside its mate, a read has a few hundred places to choose from, and 18 bases are enough."""

_IMPROPER_COST = 17
"""A pair is left apart only to save more than three mismatches, as in BWA-MEM (Li 2013)."""
_MOST_CANDIDATES = 16
"""Only so many of each read are paired, so that the time stays bounded in a repeat."""
_RESCUE_MARGIN = 5
"""A mate is sought beside each place that is within one mismatch of a read's best."""
_IMPOSSIBLE = -1e9


class Pairing(NamedTuple):
    setting: Setting
    is_turned: Array
    inserts: Inserts
    candidates: Array
    """By query, and the best first."""
    firsts: Array
    repetitive: Array


@inline
def _candidates_of_pair(job: Pairing, query: int) -> tuple[Array, Array]:
    """Those of a read, and those of its mate."""
    mate = query ^ 1
    own = job.candidates[job.firsts[query] : job.firsts[query + 1]]
    others = job.candidates[job.firsts[mate] : job.firsts[mate + 1]]
    return own[:_MOST_CANDIDATES], others[:_MOST_CANDIDATES]


@inline
def _is_reverse(job: Pairing, row: int) -> bool:
    query = query_of(job.setting.coordinates, row)
    return (row != query) != job.is_turned[query]


def _pair_merit(job: Pairing, first: Candidate, second: Candidate) -> float:
    """The two merits, less how unlikely their insert is; `_IMPOSSIBLE` unless they are proper."""
    if first.record != second.record or _is_reverse(job, first.row) == _is_reverse(job, second.row):
        return _IMPOSSIBLE
    if min(first.merit, second.merit) < LEAST_MATE_MERIT:
        return _IMPOSSIBLE
    insert = second.reference_end - first.reference_start
    if _is_reverse(job, first.row):
        insert = first.reference_end - second.reference_start
    inserts = job.inserts
    insert = at_least(job.setting, first.record, insert, inserts.shortest)
    if not inserts.shortest <= insert <= inserts.longest:
        return _IMPOSSIBLE
    # A point of merit is worth about one nat, so this is the normal distribution's own logarithm.
    deviations = (insert - inserts.mean) / inserts.deviation
    return first.merit + second.merit - min(deviations**2 / 2, _IMPROPER_COST - 1)


def _best_partner(job: Pairing, candidate: Candidate, others: Array) -> tuple[float, int]:
    """The best `_pair_merit` of a candidate with one of its mate's, and that one's number."""
    best = _IMPOSSIBLE
    partner = 0
    for number in range(len(others)):
        merit = _pair_merit(job, candidate, others[number])
        if merit > best:
            best = merit
            partner = number
    return best, partner


@inline
def _set_window(job: Pairing, candidate: Candidate, mate: int, window: Array) -> None:
    """Where the mate of a read that lies at this candidate should be, as a block of that length."""
    coordinates, inserts = job.setting.coordinates, job.inserts
    length = row_length(coordinates, mate)
    is_reverse = _is_reverse(job, candidate.row)
    if is_reverse:
        start = candidate.reference_end - inserts.longest
        end = candidate.reference_end - inserts.shortest + length
    else:
        start = candidate.reference_start + inserts.shortest - length
        end = candidate.reference_start + inserts.longest
    record_start = coordinates.records[candidate.record]
    record_end = coordinates.records[candidate.record + 1]
    turns = whole_turns(job.setting, candidate.record, start)
    start -= turns
    end -= turns

    block = window[0]
    block.row = mate if _is_reverse(job, mate) != is_reverse else other_row(coordinates, mate)
    block.record = candidate.record
    block.reference_start = min(max(start, record_start), record_end)
    block.query_start = coordinates.rows[block.row]
    block.length = max(min(end, record_end) - block.reference_start, 0)
    block.followed_by = CHAIN_END
    block.places = candidate.places


def find_windows(job: Pairing, windows: Array) -> int:
    """List where to seek a mate that its own seeds have not put beside a read, and count those.

    `windows` needs a row for each candidate.
    """
    count = 0
    for query in range(len(job.firsts) - 1):
        own, others = _candidates_of_pair(job, query)
        for candidate in own:
            if candidate.merit < own[0].merit - _RESCUE_MARGIN:
                break
            merit, _ = _best_partner(job, candidate, others)
            if merit == _IMPOSSIBLE and is_believed(job.setting, candidate):
                _set_window(job, candidate, query ^ 1, windows[count:])
                count += 1
    return count


@inline
def _untried_odds(own: Array, chosen: Candidate) -> float:
    """Of the places that a read's candidates stand for, but which were not aligned."""
    odds = 0.0
    for candidate in own:
        if candidate.places > 1:
            lead = chosen.merit - candidate.merit
            odds += (candidate.places - 1) * odds_of(lead, error_rate(chosen))
    return odds


def _pair_quality(
    job: Pairing, query: int, chosen: Candidate, mate: Candidate, merit: float
) -> int:
    """The MAPQ of a read of the chosen pair, from what the pair makes of its other places."""
    own, others = _candidates_of_pair(job, query)
    errors = error_rate(chosen)
    # Beside any place that was tried, the mate was sought. So a pair is missed only if both are.
    odds = min(_untried_odds(own, chosen), _untried_odds(others, mate))
    for rival in own:
        if is_one_place(job.setting, rival, chosen):
            continue
        together, _ = _best_partner(job, rival, others)
        apart = rival.merit + others[0].merit - _IMPROPER_COST
        odds += rival.places * odds_of(merit - max(together, apart), errors)
    repetitive = (job.repetitive[query] + job.repetitive[query ^ 1]) / 2
    return mapping_quality(chosen, merit, odds, repetitive)


@inline
def _move_to_the_front(candidates: Array, number: int, spare: Array) -> None:
    spare[0] = candidates[number]
    for k in range(number, 0, -1):
        candidates[k] = candidates[k - 1]
    candidates[0] = spare[0]


def choose_pairs(job: Pairing, spare: Array) -> None:
    """Give the two candidates of each read pair's best proper placing their `pair_mapq`.

    Each then ranks first for its read. `spare` is room for one candidate.
    """
    for query in range(0, len(job.firsts) - 1, 2):
        firsts, seconds = _candidates_of_pair(job, query)
        best = _IMPOSSIBLE
        first = second = 0
        for number in range(len(firsts)):
            merit, partner = _best_partner(job, firsts[number], seconds)
            if merit > best:
                best = merit
                first, second = number, partner
        if best == _IMPOSSIBLE or best < firsts[0].merit + seconds[0].merit - _IMPROPER_COST:
            continue
        firsts[first].pair_mapq = _pair_quality(job, query, firsts[first], seconds[second], best)
        seconds[second].pair_mapq = _pair_quality(
            job, query + 1, seconds[second], firsts[first], best
        )
        _move_to_the_front(firsts, first, spare)
        _move_to_the_front(seconds, second, spare)
