"""Some anchors' bands, and the calls of the kernels that score and trace them."""

from collections.abc import Iterator

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.compiler.target import VECTOR_BYTES
from neoalign.core.runs import MOST_RUN_BYTES
from neoalign.database.seeding import Seeding
from neoalign.database.seeds.hsps import Hsp, Output, Written
from neoalign.database.similar.anchor_bands import Groups, Shapes, bands_of
from neoalign.database.similar.band_fill import Problem, score_groups, table_bytes
from neoalign.database.similar.band_traceback import Tracing, trace_group
from neoalign.database.task import Found
from neoalign.seeds.xdrop_table import WORKSPACE_BYTES
from neoalign.simd.scratch import scratch_of
from neoalign.support.arrays import Array, even_slices

UNSCORED = -1

_LEAST_MARGIN = 16
_MARGIN_A_SEED_BASE = 1.5
"""A band's diagonals on each side of its anchors, for the gaps that no anchor shows. Longer seeds
leave more of those. Among 16S genes, amplicons and relatives of 75% identity, and with seeds of 11
bases, a margin of 12 lost no hit its place, and one of 8 lost one in 4,000."""
_GAPS_BRIDGED = 2
"""Anchors share a band if so many of the longest gaps that X allows would lead from one to the
other. Extension crosses more than that only with anchors in between."""
_MOST_BYTES_TRACED = 1 << 28
"""A traceback keeps a byte for each cell of each lane. This serves narrow bands of 200 kb."""
_CELLS_A_CALL = 2e7
"""Some milliseconds, between which Ctrl-C is seen."""


class Banding:
    """For anchors that are sorted by query and then by position in the subjects. Thread-safe."""

    def __init__(self, seeding: Seeding, anchors: Array) -> None:
        self.seeding = seeding
        self.anchors = anchors
        units, limits = seeding.units, seeding.limits
        longest_gap = limits.final_drop // max(-int(units.gaps.max()), 1)
        self.bands, self.band_of_anchor = bands_of(limits, anchors, _GAPS_BRIDGED * longest_gap)
        margin = max(_LEAST_MARGIN, int(_MARGIN_A_SEED_BASE * seeding.task.word_size))
        self.shapes = Shapes(limits, self.bands, margin, int(units.pairs.max()))

    def _by_row(self, groups: Groups) -> Iterator[tuple[Problem, Groups]]:
        seeding = self.seeding
        rows = groups.table["query"]
        for row in sorted(set(rows.tolist())):
            problem = Problem(seeding.byte_lanes.query(row), seeding.subjects.starts, self.bands)
            yield problem, groups._replace(table=groups.table.compress(rows == row))

    def scores(self, chosen: range, least: float) -> Array:
        """For some bands, the most that a hit in each scores, if that reaches `least`.

        Those that would be quicker to extend are left `UNSCORED`.
        """
        seeding = self.seeding
        scale = seeding.byte_lanes.scale
        goal = int(least * float(seeding.units.scale) * scale)
        every_group = self.shapes.groups_of(np.arange(chosen.start, chosen.stop))
        by_member = np.full(len(every_group.members), UNSCORED)
        for problem, groups in self._by_row(every_group):
            for some in even_slices(groups.table["cells"], _CELLS_A_CALL):
                part = groups._replace(table=groups.table[some])
                scratch = scratch_of(table_bytes(problem.query, part.table, keeps_cells=False))
                compiled(score_groups)(problem, part, goal, by_member, scratch)
                seeding.meter.advance()

        true_scores = seeding.units.true_scores(np.ceil(by_member / scale).astype(np.int64))
        scores = np.full(len(chosen), UNSCORED, float)
        scores[every_group.members - chosen.start] = np.where(by_member < 0, UNSCORED, true_scores)
        return scores

    def traced(self, chosen: Array) -> list[Found]:
        """The paths that some bands' tracebacks give. Those spend their anchors."""
        seeding = self.seeding
        # Extension steers by rounded scores if X is too large for a byte, and may go another way.
        if not seeding.byte_lanes.is_exact or seeding.sides.rounded.scale < 1:
            return []
        found: list[Found] = []
        table, members = self.shapes.groups_of(chosen[self.shapes.are_strong[chosen]])
        fits = table["length"] * table["width"] * VECTOR_BYTES <= _MOST_BYTES_TRACED
        for problem, groups in self._by_row(Groups(table.compress(fits), members)):
            most_runs = 2 * int((groups.table["length"] + 2 * groups.table["width"]).max())
            cigars = np.empty(VECTOR_BYTES * (most_runs * MOST_RUN_BYTES + 1), np.uint8)
            output = Output(Hsp.table(VECTOR_BYTES), cigars)
            runs = np.empty(most_runs + 1, np.int64)
            tracing = Tracing(
                seeding.sides, seeding.comparable, seeding.limits, self.anchors, runs, output
            )
            scratch = scratch_of(
                WORKSPACE_BYTES + table_bytes(problem.query, groups.table, keeps_cells=True)
            )
            for number in range(len(groups.table)):
                written = compiled(trace_group)(problem, groups, number, tracing, scratch)
                found += seeding.read(output, Written._make(written), is_polished=True)
                seeding.meter.advance()
        return found
