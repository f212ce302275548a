"""A batch of queries through the stages: match, chain, choose, join, and rank."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.core.nucleotides import compared_bases, other_strands
from neoalign.core.pool import Pieces, Pool
from neoalign.mapping import choosing, joining
from neoalign.mapping.joining import NEXT, PIECE, WIDE
from neoalign.mapping.reference import SCORING, Indexed, Reference, indexed, lengths_of
from neoalign.routes.batches import solve_batch
from neoalign.routes.planner import planner_for
from neoalign.routes.request import Request
from neoalign.routes.route import Batch
from neoalign.seeds import chains, minimizers
from neoalign.seeds.extension import WORK_BYTES, Sides
from neoalign.seeds.minimizers import ACROSS, DOWN, LENGTH, ROW, Layout
from neoalign.simd.room import room_of
from neoalign.support.arrays import Array


class Placed(NamedTuple):
    """A batch's parts, by query and with the primary one first: plain values, for the way home."""

    parts: Array
    cigars: list[str]


class _Stages:
    def __init__(self, reference: Indexed, ids: list[str], texts: list[str]) -> None:
        self._reference, subjects = reference, reference.pool
        self._planner = planner_for(Request.checked(SCORING, engine="simd", threads=1))
        rows = texts + other_strands(texts, ids)[::-1]
        self._rows, units = (
            Pool(ids + ids[::-1], rows, subjects.alphabet),
            self._planner.request.scheme.units(0),
        )
        letters = subjects.alphabet.letters
        self._sides = Sides.of(subjects.codes, self._rows.codes, units, letters, joining.DROP)
        self._layout, self._common = (
            Layout(subjects.starts, self._rows.starts),
            np.empty(len(texts)),
        )

    def _by_query(self, table: Array, strengths: Array) -> Array:
        """The order of a table's rows. Ties fall by a hash of the place, so repeats share reads."""
        queries = np.minimum(table[:, ROW], len(self._rows) - 1 - table[:, ROW])
        luck = table[:, 2] * 0x9E37_79B1 >> 22 & 255
        return np.argsort(queries << 42 | (1 << 33) - strengths << 8 | luck, kind="stable")

    def matches(self) -> Array:
        given = self._sides, self._reference.words, self._layout
        found, room = (
            np.empty((self._rows.letters // 16, 5), np.int64),
            room_of(minimizers.ROOM_BYTES),
        )
        while (count := compiled(minimizers.find_matches)(*given, found, self._common, room)) > len(
            found
        ):
            found = np.empty((count, 5), np.int64)
        return found[np.argsort(found[:count, ROW] << 32 | found[:count, DOWN], kind="stable")]

    def blocks(self, matches: Array) -> Array:
        """Of the chains that are worth aligning."""
        scores, befores, afters = np.zeros((3, len(matches)), np.int64)
        compiled(chains.link)(matches, scores, befores)
        found, order = np.empty((len(matches), 2), np.int64), np.argsort(-scores, kind="stable")
        found = found[: compiled(chains.split)(scores, befores, order, afters, found)]
        found = found[self._by_query(matches[found[:, 0]], found[:, 1])]
        owners, rivals = np.zeros(self._rows.letters // 2, np.int32), np.zeros(len(found), np.int32)
        count = compiled(choosing.choose_chains)(
            self._layout, matches, afters, found, owners, rivals
        )
        blocks, firsts = (
            np.empty((len(matches), joining.BLOCK_FIELDS), np.int64),
            found[:count, 0].copy(),
        )
        return blocks[: compiled(joining.lay_blocks)(self._sides, matches, afters, firsts, blocks)]

    def pieces(self, blocks: Array) -> Array:
        """Their CIGARs. A piece that aligns poorly becomes a wide one."""
        before = np.flatnonzero(blocks[:, NEXT] == PIECE)
        first, second = (
            Pieces(pool, blocks[before, side] + blocks[before, LENGTH], blocks[before + 1, side])
            for pool, side in ((self._reference.pool, DOWN), (self._rows, ACROSS))
        )
        places = np.arange(len(before))
        found = solve_batch(self._planner, Batch(first, second, places, places), True)
        good = found.numbers[:, 0] > joining.POOR_PIECE
        blocks[before[~good], NEXT] = WIDE
        return np.frombuffer(" ".join([*found.cigars[good], ""]).encode(), np.uint8)

    def alignments(self, blocks: Array) -> Placed:
        pieces, most_runs = self.pieces(blocks), 4 * int(self._rows.lengths.max()) + (1 << 15)
        parts = np.empty(
            (np.count_nonzero(blocks[:, NEXT] != PIECE), joining.PART_FIELDS), np.int64
        )
        sets, room = (
            compared_bases(self._rows.alphabet.letters),
            room_of(WORK_BYTES + 16 * most_runs),
        )
        size, full = self._rows.letters + 4096, 1
        while full:
            cigars, size = np.empty(size, np.uint8), 4 * size
            depths = np.zeros(self._rows.letters // joining.STRETCH + 1, np.uint8)
            job = joining.Joining(self._sides, self._layout, sets, pieces, parts, cigars, depths)
            count, used, full = compiled(joining.join_blocks)(job, blocks, most_runs, room)
        return Placed(parts[:count], cigars[:used].tobytes().decode().split())

    def ranked(self, found: Placed, periods: Array) -> Placed:
        order = self._by_query(
            found.parts[:, [ROW, ROW, joining.START1]], found.parts[:, joining.WORTH]
        )
        parts, kept = found.parts[order], np.empty((len(order), 3), np.int64)
        count = compiled(choosing.rank_parts)(self._layout, periods, parts, self._common, kept)
        return Placed(
            parts[kept[:count, 0]], [found.cigars[k] for k in order[kept[:count, 0]].tolist()]
        )


def placed(reference: Reference, ids: list[str], texts: list[str]) -> Placed:
    stages = _Stages(indexed(reference), ids, texts)
    return stages.ranked(stages.alignments(stages.blocks(stages.matches())), lengths_of(reference))
