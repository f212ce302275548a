"""`edit_distance` and `edit_script`: Levenshtein's distance between any two Unicode texts."""

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.limits import MAX_CELLS, cell_limit, check_cells
from neoalign.core.progress import Meter, Progress
from neoalign.core.record import SequenceLike, named_text
from neoalign.core.text import code_points, ranks
from neoalign.distance.myers import Edit, small_distance, small_script
from neoalign.simd.jit import have_numba, require_numba, should_compile

_FIRST_LIMIT, _SMALL_TABLE, _FEW_COLUMNS = 256, 1 << 24, 128


def edit_distance(
    text1: SequenceLike,
    text2: SequenceLike,
    *,
    max_cells: float | None = MAX_CELLS,
    progress: Progress | None = None,
) -> int:
    """The fewest insertions, deletions and substitutions that turn one text into the other.

    Characters are compared as they are, case included. Time O(n d / 512) for a distance d.

    >>> edit_distance("TTACTGTGTTT", "CACCCCTGTG")
    7
    """
    short, long = sorted(_texts(text1, text2, max_cells), key=len)
    meter = Meter(progress, max(1, len(short) * len(long)))
    seconds = len(long) * (1e-6 + len(short) * 5e-10) + len(short) ** 2 * 5e-11
    if len(long) <= _FEW_COLUMNS or not should_compile(seconds):
        distance = small_distance(short, long)
    else:
        distance = _distance(*_codes(short, long), meter)
    meter.finish()
    return distance


def edit_script(
    text1: SequenceLike,
    text2: SequenceLike,
    *,
    max_cells: float | None = MAX_CELLS,
    progress: Progress | None = None,
) -> list[Edit]:
    """A shortest list of edits that turns text1 into text2, by position, in linear space.

    >>> edit_script("cat", "cut")
    [Edit(operation='substitute', position1=1, position2=1, old='a', new='u')]
    """
    first, second = _texts(text1, text2, max_cells)
    meter = Meter(progress, max(1, 3 * len(first) * len(second)))
    if len(first) * len(second) <= _SMALL_TABLE * (1 if have_numba() else 64):
        edits = small_script(first, second, 0, 0)
    else:
        require_numba()
        codes1, codes2 = _codes(first, second)
        edits, parts = [], [(0, len(first), 0, len(second), _distance(codes1, codes2, meter))]
        while parts:
            start1, end1, start2, end2, distance = parts.pop()
            if (
                distance and (end1 - start1) * (end2 - start2) <= _SMALL_TABLE
            ) or end1 - start1 < 2:
                edits += small_script(first[start1:end1], second[start2:end2], start1, start2)
            elif distance:
                i, j, before = _middle(codes1[start1:end1], codes2[start2:end2], distance, meter)
                parts.append((start1 + i, end1, start2 + j, end2, distance - before))
                parts.append((start1, start1 + i, start2, start2 + j, before))
    meter.finish()
    return edits


def _texts(text1: SequenceLike, text2: SequenceLike, max_cells: float | None) -> tuple[str, str]:
    (name1, first), (name2, second) = named_text(text1, "text1"), named_text(text2, "text2")
    check_cells(name1, len(first), name2, len(second), cell_limit(max_cells))
    return first, second


def _codes(text1: str, text2: str) -> tuple[Array, Array]:
    codes = ranks(code_points(text1 + text2)).astype(np.int32)
    return codes[: len(text1)], codes[len(text1) :]


def _band(n: int, m: int, limit: int) -> tuple[int, int]:
    """The diagonals that a path of at most `limit` edits can touch."""
    slack = (limit - abs(m - n)) // 2
    return min(0, m - n) - slack, max(0, m - n) + slack


def _distance(codes1: Array, codes2: Array, meter: Meter) -> int:
    """Widen the band until its result proves that no path outside it is better."""
    from neoalign.distance.strips import last_row

    n, m = len(codes1), len(codes2)
    limit = abs(m - n) + _FIRST_LIMIT
    while (found := int(last_row(codes1, codes2, *_band(n, m, limit), meter)[-1])) > limit:
        limit = found if found <= 8 * limit else 4 * limit
    return found


def _middle(codes1: Array, codes2: Array, distance: int, meter: Meter) -> tuple[int, int, int]:
    """A cell of a best path in the middle row, and the edits before it (Hirschberg 1975)."""
    from neoalign.distance.strips import last_row

    i, band = len(codes1) // 2, _band(len(codes1), len(codes2), distance)
    before = last_row(codes1[:i], codes2, *band, meter)
    after = last_row(codes1[i:][::-1], codes2[::-1], *band, meter)[::-1]
    j = int((before + after).argmin())
    return i, j, int(before[j])
