"""The mapper's paths as older SAM has them: CIGARs with `M`, and the `MD` tag."""

from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import patient_runner
from neoalign.core.runs import (
    DELETED,
    INSERTED,
    MOST_RUN_BYTES,
    add_run,
    is_gap,
    run_length,
    run_operation,
    write_run,
)
from neoalign.mapping.batches import Layout, ReadBatch
from neoalign.mapping.parts.building import Part
from neoalign.mapping.reference import Indexed
from neoalign.mapping.reporting import Placed
from neoalign.mapping.rows import COMPLEMENTS_OF_CODES, DNA_OF_CODES, code_table
from neoalign.mapping.setting import BASE_SETS
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array

PAIRED, _CARET = b"M^"
_CAPITAL_MASK = 0xDF
_SECONDS_A_STEP = 1e-6
"""Without the compiler."""

BASES = code_table(DNA_OF_CODES, ord("N"))
COMPLEMENTS = code_table(COMPLEMENTS_OF_CODES, ord("N"))


class Texts(NamedTuple):
    """Several, end to end."""

    text: Array
    starts: Array


NO_TEXTS = Texts(np.empty(0, np.uint8), np.empty(0, np.int64))


def _merge_pairs(parts: Array, runs: Array, merged: Array) -> None:
    total = 0
    for part in parts:
        count = 0
        for run in runs[part.first_run : part.first_run + part.run_count]:
            operation = run_operation(run) if is_gap(run_operation(run)) else PAIRED
            count = add_run(merged[total:], count, operation, run_length(run))
        part.first_run = total
        part.run_count = count
        total += count


def with_m_runs(found: Placed) -> Placed:
    """With `M` for each stretch of `=` and `X`."""
    merged = Placed(found.parts.copy(), np.empty(len(found.runs) + 1, np.int64))
    run = patient_runner(len(found.runs) * _SECONDS_A_STEP)
    run(_merge_pairs)(merged.parts, found.runs, merged.runs)
    return merged


class _Job(NamedTuple):
    reference: Array
    record_starts: Array
    text: Array
    reads: Array
    parts: Array
    runs: Array


def _put_md(job: _Job, part: Part, read: Layout, out: Array, size: int) -> int:
    """The numbers of matches, and between them the reference's other bases, as samtools has it."""
    i = job.record_starts[part.record] + part.reference_start
    if part.is_reverse:
        j = read.bases_end - 1 - part.query_start
        step = -1
    else:
        j = read.bases_start + part.query_start
        step = 1
    matches = 0
    for run in job.runs[part.first_run : part.first_run + part.run_count]:
        length = run_length(run)
        if run_operation(run) == INSERTED:
            j += step * length
            continue
        if run_operation(run) == DELETED:
            size = write_run(matches, _CARET, out, size)
            matches = 0
        for _ in range(length):
            base = BASES[job.reference[unsigned(i)]] & _CAPITAL_MASK
            i += 1
            if run_operation(run) == DELETED:
                out[size] = base
                size += 1
                continue
            letter = job.text[unsigned(j)]
            own = COMPLEMENTS[letter] if part.is_reverse else BASES[letter]
            j += step
            if BASE_SETS[base] != 0 and BASE_SETS[base] == BASE_SETS[own]:
                matches += 1
            else:
                size = write_run(matches, base, out, size)
                matches = 0
    return write_run(matches, _CARET, out, size) - 1


def _write_mds(job: _Job, mds: Texts) -> None:
    for number in range(len(job.parts)):
        part = job.parts[number]
        end = _put_md(job, part, job.reads[part.query], mds.text, mds.starts[number])
        mds.starts[number + 1] = end


def md_texts(reference: Indexed, batch: ReadBatch, found: Placed) -> Texts:
    """The value of each part's `MD` tag."""
    parts = found.parts
    spanned = int(np.sum(parts["reference_end"] - parts["reference_start"]))
    # A base takes at most a digit and a letter, or is counted by a digit.
    size = len("0^A") * spanned + MOST_RUN_BYTES * len(parts)
    mds = Texts(np.empty(size, np.uint8), np.zeros(len(parts) + 1, np.int64))
    job = _Job(reference.text, reference.starts, batch.text, batch.reads, parts, found.runs)
    patient_runner(spanned * _SECONDS_A_STEP)(_write_mds)(job, mds)
    return mds
