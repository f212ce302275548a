"""`align_multiple(..., to=)`: the given rows become a frame, and the others are added to it."""

from itertools import islice

import numpy as np

from neoalign.core.record import Record, SequenceLike, each_record, refuse_path
from neoalign.msa.adding import added
from neoalign.msa.frame import Addition, column_type_for, frame_of
from neoalign.msa.methods import Aligner, Distinct
from neoalign.msa.pieces import hosts_of
from neoalign.msa.result import GAP, MultipleAlignment
from neoalign.msa.rows import spelt_row
from neoalign.msa.turning import named
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, warn


def _stacked(rows: list[Array]) -> list[Array]:
    return [np.arange(len(row)) for row in rows]


def extended(
    aligner: Aligner, given: tuple[str, ...], may_anchor: bool, keep_length: bool
) -> Addition:
    """The aligner's first sequences are the `given` rows, without their gaps."""
    old_columns = [np.flatnonzero(np.frombuffer(row.encode(), np.uint8) != GAP) for row in given]
    frame = frame_of(aligner.codes[: len(given)], old_columns, len(given[0]))
    family = Distinct.of(aligner.codes)
    # The distinct rows keep their order, so those of the frame come first.
    columns: dict[int, Array] = {}
    for number, places in zip(family.numbers, old_columns, strict=False):
        if number is not None:
            columns.setdefault(number, places)
    old_count = len(columns)
    new = range(old_count, len(family.rows))
    hosts = hosts_of(family.rows, old_count, aligner.threads) if new else {}
    wholes = [number for number in new if number not in hosts]

    job = aligner.job
    if keep_length:
        job = job._replace(align=_stacked)  # the insertions are going to be dropped
    addition = added(job, frame, [family.rows[number] for number in wholes], may_anchor)
    moved = addition.moved.astype(column_type_for(addition.width))
    columns = {number: moved[places] for number, places in columns.items()}
    columns.update(zip(wholes, addition.columns, strict=True))
    # A host may be a piece itself, so the longer ones go first.
    for piece in sorted(set(new) - set(wholes), key=lambda number: -len(family.rows[number])):
        host, start = hosts[piece]
        columns[piece] = columns[host][start : start + len(family.rows[piece])]
    all_columns = family.for_each([columns[number] for number in range(len(family.rows))])
    return addition._replace(columns=all_columns[len(given) :])


def given_alignment(to: MultipleAlignment | SequenceLike, most: int) -> MultipleAlignment:
    """A collection of rows will do too. It is read only until it passes `most`."""
    if isinstance(to, MultipleAlignment):
        return to
    refuse_path(to)
    records = list(islice(each_record(to, "reference", "to"), most + 1))
    if not records:
        raise InputError("to is empty: give an alignment, or one sequence")
    if len(set(map(len, records))) > 1:
        raise InputError(
            "to has sequences of different lengths: give one sequence, or an alignment from "
            "read_alignment or align_multiple"
        )
    ids = tuple(each.id for each in records)
    rows = tuple(each.sequence for each in records)
    return MultipleAlignment(ids, rows, tuple(each.description for each in records))


def kept_to_length(records: list[Record], addition: Addition) -> list[str]:
    """The new rows in the given alignment's own columns, with a warning of what that drops."""
    given_column = np.full(addition.width, -1)
    given_column[addition.moved] = np.arange(len(addition.moved))
    rows = []
    shortened = []
    dropped = 0
    for record, columns in zip(records, addition.columns, strict=True):
        # The letters to drop all land in one spare column at the end.
        row = spelt_row(record.sequence, given_column[columns], len(addition.moved) + 1)[:-1]
        rows.append(row.tobytes().decode())
        if lost := len(record) - int(np.count_nonzero(row != GAP)):
            shortened.append(record)
            dropped += lost
    if dropped:
        letters = "1 letter" if dropped == 1 else f"{dropped:,} letters"
        warn(f"dropped {letters} to keep the length, from {named(shortened)}")
    return rows
