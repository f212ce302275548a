"""From a batch and its table of parts to `Mapping`s, a column at a time."""

import itertools
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.alignment import Alignment, Context, Path, alignments_of
from neoalign.core.modes import parse_mode
from neoalign.core.nucleotides import other_strands
from neoalign.core.record import Record
from neoalign.core.runs import MOST_RUN_BYTES, write_runs
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.pairing.mates import first_parts, templates_of
from neoalign.mapping.reference import Reference, record_at
from neoalign.mapping.reporting import Placed
from neoalign.mapping.result import Mapping, Mate, with_mate
from neoalign.mapping.setting import SCORING
from neoalign.support.arrays import Array, named_tuples

_SECONDS_A_RUN = 2e-6
"""Without the compiler."""
_LOCAL = parse_mode("local", False)
_BLANK = ord(" ")
_PATH_COLUMNS = ("score", "reference_start", "reference_end", "query_start", "query_end")


def _write_cigars(parts: Array, runs: Array, text: Array) -> int:
    """Each part's, and a blank after it; returns the size."""
    size = 0
    for k in range(len(parts)):
        part = parts[k]
        size = write_runs(runs[part.first_run : part.first_run + part.run_count], text, size)
        text[size] = _BLANK
        size += 1
    return size


def _cigars(found: Placed) -> list[str]:
    most_runs = int(found.parts["run_count"].sum()) + len(found.parts)
    text = np.empty(MOST_RUN_BYTES * most_runs, np.uint8)
    run = runner(most_runs * _SECONDS_A_RUN)
    size = run(_write_cigars)(found.parts, found.runs, text)
    return text[:size].tobytes().decode().split(" ")[:-1]


def _aligned_strands(queries: Sequence[Record], parts: Array) -> list[str]:
    """For each part. A query is turned only once, for a genome has many parts."""
    numbers = parts["query"]
    turned = np.flatnonzero(np.bincount(numbers[parts["is_reverse"]]))
    strands = [query.sequence for query in queries]
    to_turn = [queries[k] for k in turned.tolist()]
    strands += other_strands([each.sequence for each in to_turn], [each.id for each in to_turn])
    places = np.where(parts["is_reverse"], len(queries) + turned.searchsorted(numbers), numbers)
    return [strands[k] for k in places.tolist()]


def _alignments(
    reference: Reference, owners: list[Record], strands: list[str], found: Placed
) -> list[Alignment]:
    """One for each part. `owners` has each part's query, and `strands` its aligned strand."""
    parts = found.parts
    numbers = parts["record"].tolist()
    used = {number: record_at(reference, number) for number in set(numbers)}
    records = [used[number] for number in numbers]
    contexts = named_tuples(
        Context,
        [record.id for record in records],
        [query.id for query in owners],
        [record.sequence for record in records],
        strands,
        ["-" if is_reverse else "+" for is_reverse in parts["is_reverse"].tolist()],
        [query.sequence for query in owners],
        [query.quality for query in owners],
        repeat(SCORING),
        repeat(_LOCAL),
    )
    columns = [parts[name].tolist() for name in _PATH_COLUMNS]
    return alignments_of(contexts, list(named_tuples(Path, *columns, _cigars(found))))


def _with_unmapped(
    mapped: list[Mapping], queries: Sequence[Record], firsts: Array
) -> list[Mapping]:
    """With a mapping put in for each query that has no part."""
    mappings: list[Mapping] = []
    unmapped = np.flatnonzero(np.diff(firsts) == 0)
    done = 0
    for number, place in zip(unmapped.tolist(), firsts[unmapped].tolist(), strict=True):
        mappings += mapped[done:place]
        mappings.append(Mapping(queries[number], None, "unmapped", 0))
        done = place
    return mappings + mapped[done:]


def mappings_of(reference: Reference, batch: ReadBatch, found: Placed) -> list[Mapping]:
    """Query by query: its primary mapping and its others, or an unmapped one."""
    parts = found.parts
    queries = batch.records()
    owners = [queries[k] for k in parts["query"].tolist()]
    alignments = _alignments(reference, owners, _aligned_strands(queries, parts), found)
    are_firsts = np.diff(parts["query"], prepend=-1) > 0
    later_kinds = np.where(parts["is_secondary"], "secondary", "supplementary")
    kinds = np.where(are_firsts, "primary", later_kinds).tolist()
    figures = parts["mapq"].tolist(), parts["edits"].tolist()
    mapped = list(named_tuples(Mapping, owners, alignments, kinds, *figures))
    return _with_unmapped(mapped, queries, first_parts(parts, len(batch)))


def paired_mappings_of(reference: Reference, batch: ReadBatch, found: Placed) -> list[Mapping]:
    """The same for a batch of pairs, each with its `mate`."""
    single = mappings_of(reference, batch, found)
    leading = [each for each in single if each.kind in ("primary", "unmapped")]
    others = [leading[k ^ 1] for k in range(len(leading))]
    firsts = first_parts(found.parts, len(batch))
    templates = templates_of(found.parts, firsts)
    mates = named_tuples(
        Mate,
        batch.shared_names(),
        itertools.cycle([2, 1]),
        [each.alignment for each in others],
        [each.mapq for each in others],
        templates.lengths.tolist(),
        templates.is_proper.tolist(),
    )
    mappings_a_read = np.maximum(np.diff(firsts), 1).tolist()
    mate_of_each = itertools.chain.from_iterable(map(repeat, mates, mappings_a_read))
    return list(map(with_mate, single, mate_of_each))
