"""From the mapper's parts and runs to a table of edits: `pieces`, an array at a time."""

from typing import Any

import numpy as np

from neoalign.comparison.pile_reads import ranks_within
from neoalign.core.runs import DELETED, DIFFERENT, INSERTED, SAME, run_length, run_operation
from neoalign.support.arrays import Array, starts_of
from neoalign.support.structs import Struct


class _Edit(Struct):
    """As in `pieces`, 1 is the reference's record, and 2 the read on the strand that is aligned."""

    read: int
    record: int
    is_reverse: bool
    start1: int
    length1: int
    start2: int
    length2: int


def edits_of(parts: Array, owners: Array) -> Array:
    """One for each number of a part. Their spans are not yet filled in."""
    edits = _Edit.zeros(len(owners))
    edits["read"] = parts["query"][owners]
    edits["record"] = parts["record"][owners]
    edits["is_reverse"] = parts["is_reverse"][owners]
    return edits


def _sums_within(values: Array, firsts: Array) -> Array:
    """For each value, the sum of those before it from its own of `firsts` on."""
    before = starts_of(values)
    sums: Array = before[:-1] - before[firsts]
    return sums


def _unpacked(runs: Any) -> tuple[Array, Array]:
    """Their operations and their lengths."""
    return np.asarray(run_operation(runs)), np.asarray(run_length(runs), np.int64)


def without_end_gaps(parts: Array, runs: Array) -> Array:
    """A circle's origin may cut a gap in two. It then lies between the parts, in one piece."""
    parts = parts.copy()
    for side, inwards in (("start", 1), ("end", -1)):
        outermost = parts["first_run"] + (parts["run_count"] - 1 if side == "end" else 0)
        operations, lengths = _unpacked(runs[outermost])
        is_deleted = operations == DELETED
        is_inserted = operations == INSERTED
        parts[f"reference_{side}"] += inwards * lengths * is_deleted
        parts[f"query_{side}"] += inwards * lengths * is_inserted
        parts["run_count"] -= is_deleted | is_inserted
        if side == "start":
            parts["first_run"] += is_deleted | is_inserted
        parts = parts.compress(parts["run_count"] > 0)
    return parts


def edits_within(parts: Array, all_runs: Array) -> Array:
    """One for each substituted base, and one for each gap."""
    owners = np.repeat(np.arange(len(parts)), parts["run_count"])
    ranks = ranks_within(parts["run_count"])
    runs = all_runs[parts["first_run"][owners] + ranks]
    operations, lengths = _unpacked(runs)
    lengths1 = np.where(operations == INSERTED, 0, lengths)
    lengths2 = np.where(operations == DELETED, 0, lengths)
    firsts = np.arange(len(runs)) - ranks
    starts1 = parts["reference_start"][owners] + _sums_within(lengths1, firsts)
    starts2 = parts["query_start"][owners] + _sums_within(lengths2, firsts)

    are_different = operations == DIFFERENT
    counts = np.where(are_different, lengths, operations != SAME)
    chosen = np.repeat(np.arange(len(runs)), counts)
    offsets = ranks_within(counts)
    edits = edits_of(parts, owners[chosen])
    edits["start1"] = starts1[chosen] + offsets
    edits["start2"] = starts2[chosen] + offsets
    edits["length1"] = np.where(are_different, 1, lengths1)[chosen]
    edits["length2"] = np.where(are_different, 1, lengths2)[chosen]
    return edits
