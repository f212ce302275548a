"""The step from one front to the next (Marco-Sola et al. 2021).

With a free match, cost never falls along a diagonal k = j - i. So for each cost s it is enough to
know the furthest row of each diagonal that costs at most s: the *front*. With gaps that open,

    left[s, k]  = max(best[s - opening - extension, k - 1], left[s - extension, k - 1])
    above[s, k] = max(best[s - opening - extension, k + 1], above[s - extension, k + 1]) + 1
    best[s, k]  = max(best[s - mismatch, k] + 1, left[s, k], above[s, k], best[s - 1, k])

and `best` then slides down its diagonal over the matches. Time O(length + cost^2 / extension).

A local path may also start at any cell (i, j), for the cost `free * (i + j)` of the letters that it
skips. So `best[s, k]` is at least `(s // free - k) // 2`. Cost still never falls along a diagonal:
a best path to (i + 1, j + 1) either starts at or before (i, j) in both sequences, and the global
argument holds from that start; or it pairs no letters, and then costs at least `free` for each of
them, which is more than a start at (i, j) does.
"""

from neoalign.compiler.marks import inline
from neoalign.routes.penalties import pair_cost
from neoalign.routes.wavefront.ends import End, best_global_end, best_local_end
from neoalign.routes.wavefront.rings import (
    ABOVE,
    LEFT,
    WINDOW_PLANES,
    Focus,
    Ring,
    Workspace,
    code_at,
    diagonals,
    fill_margins,
    front_in,
    front_of,
    padded_index,
    row_of,
    slot_of,
)
from neoalign.simd.lines import unsigned
from neoalign.simd.vector import (
    lane_count,
    lane_numbers,
    largest,
    load,
    lowest_bit,
    lowest_bits,
    maximum,
    minimum,
    shifted_down,
    splat,
    store,
)

_WINDOW_ROWS = 31
"""So that a window's bits are a positive 32-bit number."""
_WORD_BITS = 64


@inline
def low_bits(count: int) -> int:
    """A word whose lowest `count` bits are set."""
    return -1 if count == _WORD_BITS else (1 << count) - 1


@inline
def equal_codes(space: Workspace, i: int, j: int) -> int:
    """For a vector of cells down the diagonal from (i, j), a bit for each free match."""
    codes1 = load(space.padded1, padded_index(space.padded1, i))
    codes2 = load(space.padded2, padded_index(space.padded2, j))
    bits: int = codes1 == codes2
    return bits


@inline
def _grow(space: Workspace, ring: Ring, slot: int, cost: int, low: int, high: int) -> None:
    """The recurrence, for the front of this cost, in `slot`. Rows are held within the table."""
    cells, costs = space.cells, space.costs
    lanes = lane_count(cells)
    front = front_in(space, ring, slot)
    previous = front_in(space, ring, slot - 1)
    before_mismatch = front_in(space, ring, slot - costs.mismatch)
    before_extension = front_in(space, ring, slot - costs.extension)
    before_opening = front_in(space, ring, slot - costs.opening - costs.extension)
    left_plane = LEFT * ring.stride
    above_plane = ABOVE * ring.stride

    zero, one = splat(cells, 0), splat(cells, 1)
    n, m = splat(cells, space.n), splat(cells, space.m)
    skipped = splat(cells, cost // costs.free if space.mode.local else 0)
    # Diagonal k meets column 0 in row -k, and column m in row m - k.
    minus_k = zero - lane_numbers(cells) - splat(cells, low)
    for k in range(low, high + 1, lanes):
        first_row = maximum(minus_k, zero)
        if space.mode.local:
            first_row = shifted_down(skipped + minus_k, one)
        last_row = minimum(n, m + minus_k)
        left = load(cells, before_opening + k - 1)
        above = load(cells, before_opening + k + 1)
        if costs.opening:
            left = maximum(left, load(cells, before_extension + left_plane + k - 1))
            left = minimum(left, last_row)
            above = maximum(above, load(cells, before_extension + above_plane + k + 1))
            store(cells, front + left_plane + k, left)
            store(cells, front + above_plane + k, minimum(above + one, last_row))
        one_row_down = maximum(load(cells, before_mismatch + k), above) + one
        moved = maximum(one_row_down, left)
        stayed = maximum(load(cells, previous + k), first_row)
        store(cells, front + k, minimum(maximum(moved, stayed), last_row))
        minus_k = minus_k - splat(cells, lanes)


@inline
def _next_window(space: Workspace, i: int, k: int) -> tuple[int, int]:
    """From row i of diagonal k on, the first window that holds a mismatch: its row and its bits.

    The padding matches nothing, so the search ends at the table's edge at the latest.
    """
    width = min(lane_count(space.padded1), _WINDOW_ROWS)
    while True:
        mismatches = ~equal_codes(space, i, i + k) & low_bits(width)
        if mismatches:
            return i, mismatches
        i += width


@inline
def _slide(space: Workspace, ring: Ring, front: int, low: int, high: int) -> None:
    """Move each diagonal down to its next mismatch.

    A diagonal remembers a *window*: a row, and a bit for each mismatch in the rows from there. Most
    slides end within it, so they go a vector at a time and take no look at the letters. The other
    diagonals are noted in a word, and then each finds its next window.
    """
    cells = space.cells
    zero = splat(cells, 0)
    window_bits = ring.start - WINDOW_PLANES * ring.stride
    window_rows = window_bits + ring.stride
    for first in range(low, high + 1, _WORD_BITS):
        count = min(_WORD_BITS, high + 1 - first)
        past_window = 0
        for k in range(first, first + count, lane_count(cells)):
            rows = load(cells, front + k)
            rows_into_window = rows - load(cells, window_rows + k)
            ahead = shifted_down(load(cells, window_bits + k), rows_into_window)
            store(cells, front + k, rows + maximum(lowest_bits(ahead), zero))
            past_window |= (ahead == zero) << (k - first)

        past_window &= low_bits(count)
        while past_window:
            k = first + lowest_bit(past_window)
            past_window &= past_window - 1
            i, mismatches = _next_window(space, row_of(space, front, k), k)
            cells[unsigned(window_rows + k)] = i
            cells[unsigned(window_bits + k)] = mismatches
            cells[unsigned(front + k)] = i + lowest_bit(mismatches)


def _slide_past_odd_letters(space: Workspace, ring: Ring, slot: int, low: int, high: int) -> None:
    """A pair that costs less than a mismatch is passed if it was reached that much earlier."""
    front = front_in(space, ring, slot)
    for k in range(low, high + 1):
        i = row_of(space, front, k)
        while i < min(space.n, space.m - k):
            cost = pair_cost(space.pairs[code_at(space.padded1, i), code_at(space.padded2, i + k)])
            if cost == space.costs.mismatch:
                break
            if cost and row_of(space, front_in(space, ring, slot - cost), k) < i:
                break
            window_row, mismatches = _next_window(space, i + 1, k)
            i = window_row + lowest_bit(mismatches)
            space.cells[unsigned(front + k)] = i


def advance(
    space: Workspace, ring: Ring, cost: int, last_cost: int, focus: Focus, end: End
) -> tuple[int, End]:
    """Add the fronts after `cost`, up to `last_cost` or until no path can improve on `end`.

    Returns the cost reached, and the best end so far.
    """
    slot = slot_of(ring, cost)
    while cost < min(last_cost, end.total_cost):
        cost += 1
        slot = slot + 1 if slot + 1 < ring.slots else 0
        front = front_in(space, ring, slot)
        low, high = diagonals(space, cost, focus)
        _grow(space, ring, slot, cost, low, high)
        _slide(space, ring, front, low, high)
        fill_margins(space, ring, front, low, high)
        if space.odd:
            _slide_past_odd_letters(space, ring, slot, low, high)
        if space.mode.local:
            end = best_local_end(space, front, cost, low, high, end)
        else:
            end = best_global_end(space, front, cost, low, high, end)
    return cost, end


def progress_of(space: Workspace, ring: Ring, cost: int, focus: Focus) -> int:
    """How far the front of this cost has come: the greatest min(i, j) of its cells."""
    cells = space.cells
    front = front_of(space, ring, cost)
    low, high = diagonals(space, cost, focus)
    most = splat(cells, 0)
    for k in range(low, high + 1, lane_count(cells)):
        rows = load(cells, front + k)
        columns = rows + lane_numbers(cells) + splat(cells, k)
        most = maximum(most, minimum(rows, columns))
    return largest(most)
