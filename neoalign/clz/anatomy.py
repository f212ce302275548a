"""One block of the table, spelt out as in the thesis's figure 2.7, for teaching."""

from typing import NamedTuple

import numpy as np

from neoalign.clz.blocks import fill_rows
from neoalign.clz.lz78 import Trie, build_trie, parse
from neoalign.clz.propagation import CROSSOVERS, assemble_dist
from neoalign.clz.table import (
    BlockTable,
    Scores,
    border_at,
    border_size,
    frontier_at,
    new_table,
    plan_table,
)
from neoalign.compiler.kernels import interpreted
from neoalign.core.units import Number, Units
from neoalign.support.arrays import Array
from neoalign.support.errors import OptionError
from neoalign.tiles.borders import whole_table
from neoalign.tiles.filler import UNREACHABLE
from neoalign.tiles.problem import BEST, Problem

Matrix = tuple[tuple[Number | None, ...], ...]


class Block(NamedTuple):
    """Borders run from the bottom-left corner. `dist[i][j]` is None if input i cannot reach j."""

    phrase1: str
    phrase2: str
    left_prefix: tuple[int, int]
    diagonal_prefix: tuple[int, int]
    top_prefix: tuple[int, int]
    input_border: tuple[Number, ...]
    dist: Matrix
    out: Matrix
    output_border: tuple[Number, ...]
    """The column maxima of `out`; in local mode, a path that starts inside may beat them."""


def _filled_up_to(problem: Problem, rows: Trie, columns: Trie, r: int, c: int) -> BlockTable:
    """The table just after block (r, c), with that block's DIST assembled."""
    units, local = problem.units, problem.mode.local
    scores = Scores(units.pairs, units.deletions, units.insertions)
    table = new_table(rows, columns, scores, local, plan_table(rows, columns, local, traced=False))
    whole = whole_table(problem, interpreted)
    corner = whole.height
    table.frontier[corner::-1] = whole.left[:, BEST] - problem.floor1
    table.frontier[corner : corner + len(whole.top)] = whole.top[:, BEST] - problem.floor2
    interpreted(fill_rows)(table, 0, r + 1, c + 1, UNREACHABLE, CROSSOVERS, False)
    interpreted(assemble_dist)(table, r, c)
    return table


def _dist_plus(table: BlockTable, r: int, c: int, added: Array, units: Units) -> Matrix:
    """The block's DIST in true scores, with `added[i]` added to row i."""
    height = table.rows.lengths[r]
    width = table.columns.lengths[c]

    def entry(i: int, j: int) -> Number | None:
        if not j - width <= i <= j + height:
            return None
        return units.true_score(int(table.dist[table.work[j] + i] + added[i]))

    cells = range(len(added))
    return tuple(tuple(entry(i, j) for j in cells) for i in cells)


def dissect(problem: Problem, text1: str, text2: str, r: int, c: int) -> Block:
    """Run CLZ as far as block (r, c), and read its arrays."""
    rows = build_trie(*parse(problem.codes1, interpreted), interpreted)
    columns = build_trie(*parse(problem.codes2, interpreted), interpreted)
    if r >= len(rows.parents) or c >= len(columns.parents):
        raise OptionError(
            f"there is no block ({r}, {c}): rows go from 1 to {len(rows.parents) - 1}, "
            f"and columns to {len(columns.parents) - 1}"
        )
    table = _filled_up_to(problem, rows, columns, r, c)
    size = border_size(table, r, c)
    inputs = table.borders[border_at(table, r, c) :][:size]
    outputs = table.frontier[frontier_at(table, r, c) :][:size]
    parent_r = int(rows.parents[r])
    parent_c = int(columns.parents[c])
    units = problem.units
    return Block(
        phrase1=text1[rows.starts[r] : rows.starts[r + 1]],
        phrase2=text2[columns.starts[c] : columns.starts[c + 1]],
        left_prefix=(r, parent_c),
        diagonal_prefix=(parent_r, parent_c),
        top_prefix=(parent_r, c),
        input_border=tuple(units.true_scores(inputs).tolist()),
        dist=_dist_plus(table, r, c, np.zeros_like(inputs), units),
        out=_dist_plus(table, r, c, inputs, units),
        output_border=tuple(units.true_scores(outputs).tolist()),
    )
