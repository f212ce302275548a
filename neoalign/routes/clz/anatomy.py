"""One block of the table, spelt out as in the thesis's figure 2.7, for teaching."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import interpreted
from neoalign.core.units import Number
from neoalign.routes.clz.blocks import MONOTONE_FROM, SMAWK_FROM, assemble_dist, fill_rows
from neoalign.routes.clz.lz78 import build_trie, parse
from neoalign.routes.clz.table import Scores, layout, new_table, within_row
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


def dissect(problem: Problem, text1: str, text2: str, r: int, c: int) -> Block:
    """Run CLZ as far as block (r, c), and read its arrays."""
    rows, columns = (
        build_trie(*parse(codes, interpreted), interpreted)
        for codes in (problem.codes1, problem.codes2)
    )
    if r >= len(rows.parents) or c >= len(columns.parents):
        raise OptionError(
            f"there is no block ({r}, {c}): rows go from 1 to {len(rows.parents) - 1}, "
            f"and columns to {len(columns.parents) - 1}"
        )
    units, local, n = problem.units, problem.mode.local, len(text1)
    scores = Scores(units.pairs, units.deletions, units.insertions)
    table = new_table(rows, columns, scores, local, layout(rows, columns, local, traced=False))
    _, _, top, left = whole_table(problem, interpreted)
    table.frontier[n::-1] = left[:, BEST] - problem.floor1
    table.frontier[n : n + len(top)] = top[:, BEST] - problem.floor2
    interpreted(fill_rows)(table, 0, r + 1, c + 1, UNREACHABLE, (MONOTONE_FROM, SMAWK_FROM), False)
    interpreted(assemble_dist)(table, r, c)

    height, width = int(rows.lengths[r]), int(columns.lengths[c])
    size, x, y = height + width + 1, int(rows.parents[r]), int(columns.parents[c])
    first, start = n - rows.starts[r + 1] + columns.starts[c], within_row(table, r, c)
    inputs = table.borders[start : start + size]

    def matrix(added: np.ndarray) -> Matrix:
        return tuple(
            tuple(
                units.true_score(int(table.dist[table.work[j] + i] + added[i]))
                if j - width <= i <= j + height
                else None
                for j in range(size)
            )
            for i in range(size)
        )

    return Block(
        text1[rows.starts[r] : rows.starts[r + 1]],
        text2[columns.starts[c] : columns.starts[c + 1]],
        (r, y),
        (x, y),
        (x, c),
        tuple(units.true_scores(inputs).tolist()),
        matrix(np.zeros(size, int)),
        matrix(inputs),
        tuple(units.true_scores(table.frontier[first : first + size]).tolist()),
    )
