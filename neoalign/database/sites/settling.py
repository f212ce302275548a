"""The alignments within some windows, by a DP in which each cell knows where its best path starts.

So an alignment's span needs no traceback. Two best paths that meet go on as one, back to the same
start. Time O(window x pattern), or for whole patterns O(window x band of diagonals).
"""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.compiler.marks import inline
from neoalign.database.sites.problem import LOCAL, Patterns, Template
from neoalign.simd.lines import unsigned
from neoalign.simd.sorting import owner
from neoalign.support.arrays import Array
from neoalign.support.structs import Struct

_NO_PATH = -(1 << 60)
_SECONDS_A_CELL = 4e-6
"""Uncompiled."""
_FIRST_TABLE = 1 << 16


class Site(Struct):
    """An alignment of a pattern. Its positions are those in the template and in the pattern."""

    pattern: int
    record: int
    start: int
    end: int
    pattern_start: int
    pattern_end: int
    score: int


class _Best(NamedTuple):
    """The score of a path, and the cell at which it starts, as one number."""

    score: int
    source: int


class _Cell(Struct):
    score: int
    source: int
    deletion_score: int
    deletion_source: int
    """The best path to it, and the best that ends in a deletion."""


class _Table(NamedTuple):
    """One pattern against a part of one record. A row is a letter of that part."""

    pattern: int
    record: int
    first_letter: int
    first_pattern_letter: int
    step: int
    """1, or -1 if both are read backwards."""
    rows: int
    columns: int


@inline
def _better(first: _Best, second: _Best) -> _Best:
    """On a tie, the first."""
    return second if second.score > first.score else first


@inline
def _plus(path: _Best, score: int) -> _Best:
    return _Best(path.score + score, path.source)


@inline
def _set(cell: _Cell, best: _Best, deletion: _Best) -> None:
    cell.score, cell.source = best
    cell.deletion_score, cell.deletion_source = deletion


@inline
def _add_end(table: _Table, best: _Best, i: int, j: int, ends: Array, count: int) -> int:
    """One that does not fit is counted all the same."""
    if count < len(ends):
        first_row, first_column = divmod(best.source, table.columns + 1)
        end = ends[count]
        end.pattern = table.pattern
        end.record = table.record
        end.start = table.first_letter + (first_row if table.step > 0 else 1 - i)
        end.end = end.start + i - first_row
        end.pattern_start = first_column
        end.pattern_end = j
        end.score = best.score
    return count + 1


@inline
def _fill(
    patterns: Patterns, codes: Array, table: _Table, cells: Array, ends: Array, count: int
) -> int:
    """Gotoh's recurrence, with the ties of `routes.dp.walk`. `cells` holds the latest row."""
    is_local = patterns.most_edits == LOCAL
    slack = table.columns if is_local else patterns.most_edits
    least = patterns.least_scores[table.pattern]
    opening = patterns.opening
    none = _Best(_NO_PATH, 0)
    for j in range(table.columns + 1):
        top = _Best(0, j) if is_local else _Best(j * patterns.insertions[0], 0)
        _set(cells[j], top, none)

    for i in range(1, table.rows + 1):
        letter = codes[unsigned(table.first_letter + (i - 1) * table.step)]
        row_source = i * (table.columns + 1)
        # A whole pattern must have room to end, and few gaps.
        first = max(table.columns - (table.rows - i) - slack, 1)
        last = min(i + slack, table.columns)
        corner = _Best(cells[first - 1].score, cells[first - 1].source)
        left = _Best(0, row_source) if first == 1 else none
        _set(cells[first - 1], left, none)
        insertion = none
        for j in range(first, last + 1):
            cell = cells[unsigned(j)]
            own = patterns.codes[unsigned(table.first_pattern_letter + (j - 1) * table.step)]
            above = _Best(cell.score, cell.source)
            deletion = _better(
                _plus(above, opening), _Best(cell.deletion_score, cell.deletion_source)
            )
            deletion = _plus(deletion, patterns.deletions[letter])
            insertion = _plus(_better(insertion, _plus(left, opening)), patterns.insertions[own])
            best = _better(_better(insertion, _plus(corner, patterns.pairs[letter, own])), deletion)
            if is_local:
                best = _better(_Best(0, row_source + j), best)
            if best.score >= least and (
                best.score > corner.score if is_local else j == table.columns
            ):
                count = _add_end(table, best, i, j, ends, count)
            _set(cell, best, deletion)
            corner = above
            left = best
    return count


def _fill_windows(
    patterns: Patterns, template: Template, windows: Array, cells: Array, ends: Array
) -> int:
    count = 0
    for window in windows:
        pattern_start = patterns.starts[window.pattern]
        columns = patterns.starts[window.pattern + 1] - pattern_start
        fewest_rows = 1 if patterns.most_edits == LOCAL else columns - patterns.most_edits
        start = window.start
        while start < window.end:
            record = owner(template.starts, start)
            end = min(window.end, template.starts[record + 1])
            is_reversed = patterns.are_reversed[window.pattern]
            table = _Table(
                pattern=window.pattern,
                record=record,
                first_letter=end - 1 if is_reversed else start,
                first_pattern_letter=pattern_start + columns - 1 if is_reversed else pattern_start,
                step=-1 if is_reversed else 1,
                rows=end - start,
                columns=columns,
            )
            if table.rows >= fewest_rows:
                count = _fill(patterns, template.codes, table, cells, ends, count)
            start = end
    return count


def cells_of(patterns: Patterns, windows: Array) -> Array:
    """Roughly what each window costs."""
    return (windows["end"] - windows["start"]) * patterns.lengths_of(windows["pattern"])


def alignments_in(patterns: Patterns, template: Template, windows: Array) -> Array:
    """For each cell that ends an alignment of its pattern's least score, the best one, in order."""
    fill = runner(cells_of(patterns, windows).sum() * _SECONDS_A_CELL)(_fill_windows)
    cells = _Cell.table(patterns.lengths_of(windows["pattern"]).max() + 1)
    ends = Site.table(_FIRST_TABLE)
    while (count := fill(patterns, template, windows, cells, ends)) > len(ends):
        ends = Site.table(count)
    return ends[:count]


def are_best_of_their_starts(alignments: Array) -> Array:
    """Local alignments with one start are one site, and the first best one stands for it."""
    starts = np.array([alignments["pattern_start"], alignments["start"], alignments["pattern"]])
    order = np.lexsort((-alignments["score"], *starts))
    is_best = np.empty(len(alignments), bool)
    is_best[order] = np.diff(starts[:, order], prepend=-1).any(axis=0)
    return is_best
