"""From the segments of a protein pair to its local alignments, each the best of a band.

The strongest segment leads. A band is laid about it and its neighbours (`band_shapes`), at first a
small one as a trial, and is widened until its best path keeps clear of its edges. That path spends
the segments within its spans. The next band must keep out of those spans, so a pair's alignments
lie wholly apart.
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.marks import inline
from neoalign.core.runs import MOST_RUN_BYTES, write_runs_backwards
from neoalign.database.seeds.band_shapes import (
    GATHERED,
    SPENT,
    WAITING,
    free_box,
    gather,
    holds,
    united,
    with_margins,
)
from neoalign.database.seeds.band_table import (
    HIGHEST_SCORE,
    TABLE_BYTES,
    Band,
    Box,
    Pair,
    Scheme,
    Table,
    Traced,
    cell_count,
    fill_band,
    fits,
    take_table,
    trace_band,
)
from neoalign.database.seeds.diagonals import Segment
from neoalign.database.seeds.fenced import Fenced
from neoalign.database.seeds.hsps import Output, Written
from neoalign.simd.scratch import take
from neoalign.support.arrays import Array

MOST_HSPS_A_PAIR = 1 << 10
MOST_CIGAR_BYTES_A_PAIR = 1 << 19
_MOST_SEGMENTS_A_PAIR = 1 << 12
"""Each lead looks at all the others. A pair with more of any of these is left over."""
BANDS_BYTES = TABLE_BYTES + _MOST_SEGMENTS_A_PAIR

_TRIAL_ROWS = 64
_TRIAL_DIAGONALS = 16
"""The margins of a trial's band, which is then 64 columns wide."""
_FIRST_ROWS = 256
_FIRST_DIAGONALS = 48
"""The margins of the first band whose path may be reported. Each further band doubles them.
With less, more alignments of remote homologues end before the exact method's do."""
_CELLS_A_CALL = 1 << 30
"""Progress and Ctrl-C are seen between calls."""
_SPACE = ord(" ")
_GIVES_WAY = -1
"""As a score: the band is too large for the table, or its score too high."""


class Banding(NamedTuple):
    subjects: Fenced
    queries: Fenced
    scheme: Scheme
    gates: Array
    """For each query, the least score of an alignment."""


class _Best(NamedTuple):
    score: int
    path: Traced
    """Only if the score reaches the gate."""
    cells: int
    """How many were filled for it."""


class _Outcome(NamedTuple):
    written: Written
    cells: int
    gives_way: bool


@inline
def _best_about(
    table: Table, scheme: Scheme, pair: Pair, core: Band, free: Box, gate: int, needs_trial: bool
) -> _Best:
    """The best path of a band about the core. It must keep half of the margins to the edges."""
    rows = _TRIAL_ROWS if needs_trial else _FIRST_ROWS
    diagonals = _TRIAL_DIAGONALS if needs_trial else _FIRST_DIAGONALS
    path = Traced(core, 0)
    cells = 0
    while True:
        band = with_margins(core, rows, diagonals, free)
        if not fits(band):
            return _Best(_GIVES_WAY, path, cells)
        cells += cell_count(band)
        peak = fill_band(table, scheme, pair, band, gate)
        if peak.score > HIGHEST_SCORE:
            return _Best(_GIVES_WAY, path, cells)
        if peak.score < gate:
            return _Best(peak.score, path, cells)

        if rows >= _FIRST_ROWS:
            path = trace_band(table, scheme, pair, band, peak)
            needed = with_margins(path.extent, rows // 2, diagonals // 2, free)
            if united(band, needed) == band:
                return _Best(peak.score, path, cells)
            core = united(core, path.extent)
        rows = max(2 * rows, _FIRST_ROWS)
        diagonals = max(2 * diagonals, _FIRST_DIAGONALS)


@inline
def _write(output: Output, written: Written, lead: Segment, best: _Best, runs: Array) -> Written:
    hsp, box = output.hsps[written.hsp_count], best.path.extent.box
    hsp.query = lead.query
    hsp.record = lead.record
    hsp.score = best.score
    hsp.subject_start = box.subject_start
    hsp.subject_end = box.subject_end
    hsp.query_start = box.query_start
    hsp.query_end = box.query_end
    cigar = output.cigars[written.cigar_bytes :]
    size = write_runs_backwards(runs, best.path.run_count, cigar)
    cigar[size] = _SPACE
    return Written(written.anchors_done, written.hsp_count + 1, written.cigar_bytes + size + 1)


@inline
def _has_room(before: Written, written: Written, path: Traced) -> bool:
    """Whether the pair's share of the output can hold one more path."""
    cigar_bytes = written.cigar_bytes - before.cigar_bytes + MOST_RUN_BYTES * path.run_count
    hsp_count = written.hsp_count - before.hsp_count
    return hsp_count < MOST_HSPS_A_PAIR and cigar_bytes < MOST_CIGAR_BYTES_A_PAIR


@inline
def _align_pair(
    banding: Banding, segments: Array, states: Array, table: Table, output: Output, before: Written
) -> _Outcome:
    """Write the alignments of one pair, after what was written `before`."""
    if len(segments) > _MOST_SEGMENTS_A_PAIR:
        return _Outcome(before, 0, True)
    subjects, queries, scheme, gates = banding
    query, record = segments[0].query, segments[0].record
    pair = Pair(
        subject=subjects.classes[subjects.starts[record] :],
        query=queries.classes[queries.starts[query] :],
    )
    whole = Box(0, subjects.lengths[record], 0, queries.lengths[query])
    gate = gates[query]
    for number in range(len(segments)):
        states[number] = WAITING

    written = before
    first = cells = 0
    while first < len(segments):
        if states[first] == SPENT:
            first += 1
            continue
        lead = segments[first]
        free = free_box(whole, lead, output.hsps[before.hsp_count : written.hsp_count])
        core = gather(segments[first:], states[first:], free, scheme.gap)
        best = _best_about(table, scheme, pair, core, free, gate, lead.score < gate)
        cells += best.cells
        if best.score == _GIVES_WAY or not _has_room(before, written, best.path):
            return _Outcome(before, cells, True)

        is_found = best.score >= gate
        if is_found:
            written = _write(output, written, lead, best, table.runs)
        for number in range(first, len(segments)):
            if is_found and holds(best.path.extent.box, segments[number]):
                states[number] = SPENT
            elif states[number] == GATHERED:
                states[number] = WAITING if is_found else SPENT
    return _Outcome(written, cells, False)


@inline
def _end_of_pair(segments: Array, first: int) -> int:
    for end in range(first + 1, len(segments)):
        segment = segments[end]
        if segment.query != segments[first].query or segment.record != segments[first].record:
            return end
    return len(segments)


def align_in_bands(
    banding: Banding, segments: Array, left_over: Array, output: Output, scratch: Array
) -> Written:
    """Align pair after pair, until they are done or the output may not hold another.

    `segments` must be sorted by pair, and then by falling score. Those of a pair that is too much
    for the bands are marked in `left_over`.
    """
    table, scratch = take_table(scratch)
    states, scratch = take(scratch, np.uint8, _MOST_SEGMENTS_A_PAIR)
    written = Written(0, 0, 0)
    first = cells = 0
    while first < len(segments) and cells < _CELLS_A_CALL:
        if written.hsp_count + MOST_HSPS_A_PAIR > len(output.hsps):
            break
        if written.cigar_bytes + MOST_CIGAR_BYTES_A_PAIR > len(output.cigars):
            break
        end = _end_of_pair(segments, first)
        outcome = _align_pair(banding, segments[first:end], states, table, output, written)
        for number in range(first, end):
            left_over[number] = outcome.gives_way
        written = outcome.written
        cells += outcome.cells
        first = end
    return Written(first, written.hsp_count, written.cigar_bytes)
