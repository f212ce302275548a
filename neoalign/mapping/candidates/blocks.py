"""From a chain of matches to *blocks* without gaps, and the *pieces* that lie between those.

The planner aligns a narrow piece exactly. A wide one is extended into from both its ends.

A chain is a guess, and two of its choices are left open. It is cut at a long gap, for
`joining` to weigh once both sides are aligned. And in a tandem repeat it hops among diagonals that
all match, so there its matches give way to X-drop extension.
"""

from neoalign.compiler.marks import inline
from neoalign.mapping.costs import is_noise
from neoalign.mapping.seeds.chains import NO_MATCH, overlap
from neoalign.mapping.seeds.matches import Match
from neoalign.seeds.extension import Sides
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

CHAIN_END, NARROW_PIECE, WIDE_PIECE = range(3)

_LONG_GAP = 40
"""From here on, an exact alignment would scatter a gap among chance matches."""
_DRIFT = 0.15
"""But a noisy read drifts from its diagonal by small gaps, up to this share of a piece."""
_LONGEST_NARROW_PIECE = 500
"""For more, X-drop extension is several times as quick as the whole table."""
_LONGEST_JOINED_PIECE = 100
"""A short match is left to the planner only within a piece this short, for tables are quadratic."""
_SHORT_MATCH = 32
"""A shorter match may lie off the best path, as in a short tandem repeat."""
_MARGIN = 8
"""So many bases at each end of a block go to the narrow piece beside it, for the same reason."""
_CUT_GAP = 100
"""X-drop extension never crosses one so long, so the two sides of a cut are not aligned twice."""
_SHORTEST_HOP = 2
"""A tandem repeat's unit, other than a homopolymer's."""
_MOST_MISMATCHES = 2
"""A pair of gaps costs more than this many mismatches."""


class Block(Struct):
    row: int
    record: int
    reference_start: int
    query_start: int
    length: int
    followed_by: int
    """`CHAIN_END`, `NARROW_PIECE` or `WIDE_PIECE`."""
    places: float
    """How many places it stands for, as a `Match` does."""


@inline
def _needs_no_gap(sides: Sides, i: int, j: int, length: int) -> bool:
    """Whether a piece of a diagonal has so few mismatches that no gap could improve it."""
    mismatches = 0
    for k in range(length):
        if not sides.same[sides.subjects[unsigned(i + k)], sides.queries[unsigned(j + k)]]:
            mismatches += 1
            if mismatches > _MOST_MISMATCHES:
                return False
    return True


@inline
def _is_wide(reference_gap: int, query_gap: int) -> bool:
    long_gap = max(_LONG_GAP, _DRIFT * reference_gap)
    return abs(reference_gap - query_gap) >= long_gap or reference_gap > _LONGEST_NARROW_PIECE


@inline
def _stays_narrow(block: Block, match: Match) -> bool:
    """Whether a piece could run on from a block to this match, and still be far from wide."""
    reference_gap = match.reference_start - block.reference_start - block.length
    query_gap = match.query_start - block.query_start - block.length
    return reference_gap <= _LONGEST_JOINED_PIECE and 2 * abs(reference_gap - query_gap) < _LONG_GAP


@inline
def _start_block(block: Block, match: Match, skipped: int) -> None:
    block.row = match.row
    block.record = match.record
    block.reference_start = match.reference_start + skipped
    block.query_start = match.query_start + skipped
    block.length = match.length - skipped
    block.followed_by = CHAIN_END
    block.places = float(match.places)


@inline
def _hop(before: Match, match: Match) -> int:
    """The change of diagonal: above 0 for a deletion."""
    return match.reference_start - match.query_start - before.reference_start + before.query_start


@inline
def _unlink_inner_tandems(matches: Array, links: Array, first: int) -> None:
    """Take out of a chain the tandem matches that lie between two others."""
    anchor = NO_MATCH
    k = first
    while k != NO_MATCH:
        if not matches[k].is_tandem:
            if anchor != NO_MATCH:
                links[anchor].next = k
            anchor = k
        k = links[k].next


@inline
def _is_cut_between(before: Match, match: Match) -> bool:
    gap = abs(_hop(before, match))
    if before.is_tandem or match.is_tandem:
        return gap >= _SHORTEST_HOP
    reference_gap = match.reference_start - before.reference_start - before.length
    query_gap = match.query_start - before.query_start - before.length
    return gap >= _CUT_GAP and not is_noise(reference_gap, query_gap)


@inline
def _lay_chain(
    sides: Sides, matches: Array, links: Array, first: int, blocks: Array, count: int
) -> int:
    """Append the blocks of one chain; returns the new count."""
    _unlink_inner_tandems(matches, links, first)
    _start_block(blocks[count], matches[first], 0)
    k = first
    while links[k].next != NO_MATCH:
        before = matches[k]
        k = links[k].next
        match, block = matches[k], blocks[count]
        skipped = overlap(before, match)
        length = match.length - skipped
        reference_end = block.reference_start + block.length
        query_end = block.query_start + block.length
        reference_gap = match.reference_start + skipped - reference_end
        query_gap = match.query_start + skipped - query_end

        if reference_gap == query_gap and _needs_no_gap(sides, reference_end, query_end, query_gap):
            block.length += query_gap + length
            block.places = min(block.places, float(match.places))
            continue
        following = links[k].next
        if _is_cut_between(before, match):
            skipped = 0
        elif _is_wide(reference_gap, query_gap):
            block.followed_by = WIDE_PIECE
        elif (
            length < _SHORT_MATCH
            and following != NO_MATCH
            and _stays_narrow(block, matches[following])
            and not _is_cut_between(match, matches[following])
        ):
            continue  # the match is left to the planner
        else:
            block.followed_by = NARROW_PIECE
            block.length = max(block.length - _MARGIN, 1)
            skipped += min(_MARGIN, length // 2)
        count += 1
        _start_block(blocks[count], match, skipped)
    return count + 1


def lay_blocks(sides: Sides, matches: Array, links: Array, chains: Array, blocks: Array) -> int:
    """Fill in the blocks of the chains, one chain after another; returns how many there are."""
    count = 0
    for chain in chains:
        first = count
        count = _lay_chain(sides, matches, links, chain.first, blocks, count)
        for block in blocks[first:count]:
            block.places *= chain.copies
    return count
