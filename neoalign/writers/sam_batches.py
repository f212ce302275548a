"""The mapper's SAM, straight from a batch's tables, with no Python object for a read.

`sam.py` has the rules, and writes the same lines from `Mapping`s. Each `_put` function here appends
to `out[:size]`, and returns the new size.
"""

import weakref
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import patient_runner
from neoalign.core.runs import DELETED, INSERTED, MOST_RUN_BYTES, write_run, write_runs
from neoalign.mapping.batches import Layout, ReadBatch
from neoalign.mapping.pairing.mates import Templates, first_parts, templates_of
from neoalign.mapping.parts.building import Part
from neoalign.mapping.reference import Reference, ids_of, indexed, lengths_of, record_at
from neoalign.mapping.reporting import Placed
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array, starts_of
from neoalign.writers.sam import (
    LONGEST_NAME,
    LONGEST_REPEATED_READ,
    LONGEST_SA_CIGAR,
    LONGEST_TAGGED_READ,
    MOST_SA_ENTRIES,
    REVERSE_FLAG,
    SECONDARY_FLAG,
    SUPPLEMENTARY_FLAG,
    UNMAPPED_FLAG,
    after_header,
    header_of,
    pair_flags,
    read_name,
)
from neoalign.writers.shared.read_group import NO_READ_GROUP, ReadGroup
from neoalign.writers.shared.references import lengths_by_name, reference_name
from neoalign.writers.shared.sam_paths import (
    BASES,
    COMPLEMENTS,
    NO_TEXTS,
    PAIRED,
    Texts,
    md_texts,
    with_m_runs,
)

_NO_PART = -1
_TAB, _STAR, _EQUALS, _PLUS, _MINUS, _COMMA, _SEMICOLON = b"\t*=+-,;"
_SOFT_CLIP, _HARD_CLIP = b"SH"
_CONTINUATION_BYTES = range(0x80, 0xC0)
"""Those that follow the first of a character in UTF-8."""
_DROPPED = 0
_LINE_BYTES = 200
"""More than a line's numbers, tabs and tags' names take."""
_SA_ENTRY_BYTES = 120
"""More than an entry takes besides its record's name."""
_SECONDS_A_BYTE = 2e-7
"""Without the compiler."""


def _ascii(text: str) -> Array:
    return np.frombuffer(text.encode(), np.uint8)


_IN_A_NAME = np.array(
    [_DROPPED if k in _CONTINUATION_BYTES else ord(read_name(chr(k))) for k in range(256)], np.uint8
)
_NO_PLACE = _ascii("*\t0\t")
_NO_ALIGNMENT = _ascii("0\t*\t")
_NM_TAG = _ascii("\tNM:i:")
_AS_TAG = _ascii("\tAS:i:")
_MD_TAG = _ascii("\tMD:Z:")
_SA_TAG = _ascii("\tSA:Z:")
_MC_TAG = _ascii("\tMC:Z:")
_MQ_TAG = _ascii("\tMQ:i:")


class SamOptions(NamedTuple):
    read_group: ReadGroup = NO_READ_GROUP
    has_m_runs: bool = False
    has_md: bool = False


class _Job(NamedTuple):
    text: Array
    reads: Array
    parts: Array
    runs: Array
    firsts: Array
    part_counts: Array
    """Of each read, without the secondary ones."""
    templates: Templates
    """Empty for single reads."""
    names: Texts
    """Of the reference's records."""
    mds: Texts
    """Of the parts, if they are wanted."""
    line_end: Array
    """With the read group's tag."""


class _Line(NamedTuple):
    query: int
    part: int
    primary: int
    mate: int
    """The mate's primary part. These three may be `_NO_PART`."""


def _put(text: Array, out: Array, size: int) -> int:
    for k in range(len(text)):
        out[unsigned(size + k)] = text[k]
    return size + len(text)


def _put_byte(byte: int, out: Array, size: int) -> int:
    out[size] = byte
    return size + 1


def _put_field(number: int, out: Array, size: int) -> int:
    """A number, and a tab after it."""
    if number < 0:
        size = _put_byte(_MINUS, out, size)
    return write_run(abs(number), _TAB, out, size)


def _put_tag(name: Array, number: int, out: Array, size: int) -> int:
    """A tag has its tab before it, and none after it."""
    size = _put(name, out, size)
    return _put_field(number, out, size) - 1


def _put_read_name(name: Array, out: Array, size: int) -> int:
    start = size
    for byte in name:
        if _IN_A_NAME[byte] != _DROPPED and size - start < LONGEST_NAME:
            size = _put_byte(_IN_A_NAME[byte], out, size)
    return size


def _put_one_of(texts: Texts, number: int, out: Array, size: int) -> int:
    return _put(texts.text[texts.starts[number] : texts.starts[number + 1]], out, size)


def _put_clip(length: int, clip: int, out: Array, size: int) -> int:
    return write_run(length, clip, out, size) if length else size


def _put_cigar(runs: Array, part: Part, read: Layout, clip: int, out: Array, size: int) -> int:
    size = _put_clip(part.query_start, clip, out, size)
    size = write_runs(runs[part.first_run : part.first_run + part.run_count], out, size)
    return _put_clip(read.bases_end - read.bases_start - part.query_end, clip, out, size)


def _put_short_path(runs: Array, part: Part, out: Array, size: int) -> int:
    """A part's runs, or if they are too long for SA, the shortest ones with the same spans."""
    if part.run_count <= LONGEST_SA_CIGAR:
        end = write_runs(runs[part.first_run : part.first_run + part.run_count], out, size)
        if end - size <= LONGEST_SA_CIGAR:
            return end
    reference_bases = part.reference_end - part.reference_start
    query_bases = part.query_end - part.query_start
    size = write_run(min(reference_bases, query_bases), PAIRED, out, size)
    gap = DELETED if reference_bases > query_bases else INSERTED
    return _put_clip(abs(reference_bases - query_bases), gap, out, size)


def _put_other_parts(job: _Job, line: _Line, out: Array, size: int) -> int:
    """The SA tag."""
    read = job.reads[line.query]
    end = line.primary + min(job.part_counts[line.query], MOST_SA_ENTRIES)
    size = _put(_SA_TAG, out, size)
    for number in range(line.primary, end):
        if number == line.part:
            continue
        part = job.parts[number]
        size = _put_one_of(job.names, part.record, out, size)
        size = _put_byte(_COMMA, out, size)
        size = write_run(part.reference_start + 1, _COMMA, out, size)
        size = _put_byte(_MINUS if part.is_reverse else _PLUS, out, size)
        size = _put_byte(_COMMA, out, size)
        size = _put_clip(part.query_start, _SOFT_CLIP, out, size)
        size = _put_short_path(job.runs, part, out, size)
        size = _put_clip(read.bases_end - read.bases_start - part.query_end, _SOFT_CLIP, out, size)
        size = _put_byte(_COMMA, out, size)
        size = write_run(part.mapq, _COMMA, out, size)
        size = write_run(part.edits, _SEMICOLON, out, size)
    return size


def _put_bases(bases: Array, is_reverse: bool, out: Array, size: int) -> int:
    count = len(bases)
    if count == 0:
        return _put_byte(_STAR, out, size)
    if is_reverse:
        for k in range(count):
            out[unsigned(size + count - 1 - k)] = COMPLEMENTS[bases[k]]
    else:
        for k in range(count):
            out[unsigned(size + k)] = BASES[bases[k]]
    return size + count


def _put_quality(quality: Array, is_reverse: bool, out: Array, size: int) -> int:
    count = len(quality)
    if count == 0:
        return _put_byte(_STAR, out, size)
    if not is_reverse:
        return _put(quality, out, size)
    for k in range(count):
        out[unsigned(size + count - 1 - k)] = quality[k]
    return size + count


def _is_hard_clipped(job: _Job, line: _Line) -> bool:
    if line.part == line.primary or job.parts[line.part].is_secondary:
        return False
    read = job.reads[line.query]
    longest = LONGEST_TAGGED_READ if read.tags_end > read.description_end else LONGEST_REPEATED_READ
    return read.bases_end - read.bases_start > longest


def _put_read(job: _Job, line: _Line, out: Array, size: int) -> int:
    """SEQ and QUAL."""
    read = job.reads[line.query]
    bases = job.text[read.bases_start : read.bases_end]
    quality = job.text[read.quality_start : read.quality_end]
    is_reverse = line.part != _NO_PART and job.parts[line.part].is_reverse
    start, end = 0, len(bases)
    if _is_hard_clipped(job, line):
        part = job.parts[line.part]
        start = len(bases) - part.query_end if is_reverse else part.query_start
        end = start + part.query_end - part.query_start
    size = _put_bases(bases[start:end], is_reverse, out, size)
    size = _put_byte(_TAB, out, size)
    return _put_quality(quality[start:end], is_reverse, out, size)


def _flag(job: _Job, line: _Line) -> int:
    flag = UNMAPPED_FLAG
    if line.part != _NO_PART:
        flag = REVERSE_FLAG if job.parts[line.part].is_reverse else 0
        if line.part != line.primary:
            flag |= SECONDARY_FLAG if job.parts[line.part].is_secondary else SUPPLEMENTARY_FLAG
    if len(job.templates.lengths):
        is_first = line.query % 2 == 0
        mate_is_mapped = line.mate != _NO_PART
        mate_is_reverse = mate_is_mapped and job.parts[line.mate].is_reverse
        is_proper = job.templates.is_proper[line.query]
        flag |= pair_flags(is_first, is_proper, mate_is_mapped, mate_is_reverse)
    return flag


def _put_place(job: _Job, number: int, beside: int, out: Array, size: int) -> int:
    """A part's record and position. The record is `=` if it is that of the part `beside`."""
    if number == _NO_PART:
        return _put(_NO_PLACE, out, size)
    part = job.parts[number]
    if beside != _NO_PART and job.parts[beside].record == part.record:
        size = _put_byte(_EQUALS, out, size)
    else:
        size = _put_one_of(job.names, part.record, out, size)
    size = _put_byte(_TAB, out, size)
    return _put_field(part.reference_start + 1, out, size)


def _put_places(job: _Job, line: _Line, out: Array, size: int) -> int:
    """From RNAME to TLEN. An unmapped read lies where its mate does."""
    place = line.mate if line.part == _NO_PART else line.part
    size = _put_place(job, place, _NO_PART, out, size)
    if line.part == _NO_PART:
        size = _put(_NO_ALIGNMENT, out, size)
    else:
        part, read = job.parts[line.part], job.reads[line.query]
        clip = _HARD_CLIP if _is_hard_clipped(job, line) else _SOFT_CLIP
        size = _put_field(part.mapq, out, size)
        size = _put_cigar(job.runs, part, read, clip, out, size)
        size = _put_byte(_TAB, out, size)
    mate_place = _NO_PART
    template_length = 0
    if len(job.templates.lengths):
        mate_place = line.primary if line.mate == _NO_PART else line.mate
        template_length = job.templates.lengths[line.query] if line.part == line.primary else 0
    size = _put_place(job, mate_place, place, out, size)
    return _put_field(template_length, out, size)


def _put_tags(job: _Job, line: _Line, out: Array, size: int) -> int:
    if line.part != _NO_PART:
        size = _put_tag(_NM_TAG, job.parts[line.part].edits, out, size)
        size = _put_tag(_AS_TAG, job.parts[line.part].score, out, size)
        if len(job.mds.starts):
            size = _put(_MD_TAG, out, size)
            size = _put_one_of(job.mds, line.part, out, size)
        if job.part_counts[line.query] > 1 and not job.parts[line.part].is_secondary:
            size = _put_other_parts(job, line, out, size)
    if line.mate != _NO_PART:
        mate = job.parts[line.mate]
        size = _put(_MC_TAG, out, size)
        size = _put_cigar(job.runs, mate, job.reads[mate.query], _SOFT_CLIP, out, size)
        size = _put_tag(_MQ_TAG, mate.mapq, out, size)
    return size


def _primary_of(firsts: Array, query: int) -> int:
    return firsts[query] if firsts[query + 1] > firsts[query] else _NO_PART


def _write_lines(job: _Job, out: Array) -> int:
    """A line for each part of each read, or one for a read with none; returns their size."""
    size = 0
    for query in range(len(job.reads)):
        read = job.reads[query]
        primary = _primary_of(job.firsts, query)
        mate = _primary_of(job.firsts, query ^ 1) if len(job.templates.lengths) else _NO_PART
        line_count = max(job.firsts[query + 1] - job.firsts[query], 1)
        for part in range(primary, primary + line_count):
            line = _Line(query, part, primary, mate)
            size = _put_read_name(job.text[read.name_start : read.shared_end], out, size)
            size = _put_byte(_TAB, out, size)
            size = _put_field(_flag(job, line), out, size)
            size = _put_places(job, line, out, size)
            size = _put_read(job, line, out, size)
            size = _put_tags(job, line, out, size)
            size = _put(job.text[read.description_end : read.tags_end], out, size)
            size = _put(job.line_end, out, size)
    return size


def _most_bytes(job: _Job, lengths: Array) -> int:
    """More than the lines can take."""
    parts = job.parts
    longest_name = int(np.diff(job.names.starts)[parts["record"]].max(initial=0))
    line_counts = np.maximum(np.diff(job.firsts), 1)
    fixed = _LINE_BYTES + LONGEST_NAME + 2 * longest_name + len(job.line_end)
    entries = np.clip(job.part_counts - 1, 0, MOST_SA_ENTRIES)
    tags = job.reads["tags_end"] - job.reads["description_end"]
    lines = line_counts @ (fixed + tags + entries * (_SA_ENTRY_BYTES + longest_name))

    are_clipped = lengths > np.where(tags > 0, LONGEST_TAGGED_READ, LONGEST_REPEATED_READ)
    whole_copies = line_counts - are_clipped * np.maximum(job.part_counts - 1, 0)
    bases = lengths @ whole_copies + np.sum(parts["query_end"] - parts["query_start"])

    # A CIGAR stands in its own line, and may be the MC of each of the mate's.
    copies = 1 + line_counts[parts["query"] ^ 1] if len(job.templates.lengths) else 1
    runs = np.sum((parts["run_count"] + len("SS")) * copies) + LONGEST_SA_CIGAR
    return int(lines + len(job.mds.text) + 2 * bases + MOST_RUN_BYTES * runs)


_known_names: weakref.WeakKeyDictionary[Reference, Texts] = weakref.WeakKeyDictionary()


def _names_of(reference: Reference) -> Texts:
    """Made once in each process, for a reference may have a million records."""
    if reference not in _known_names:
        names = [reference_name(id).encode() for id in ids_of(reference)]
        starts = starts_of(np.array([len(name) for name in names]))
        _known_names[reference] = Texts(np.frombuffer(b"".join(names), np.uint8), starts)
    return _known_names[reference]


def batch_lines(
    paired: bool, options: SamOptions, reference: Reference, batch: ReadBatch, found: Placed
) -> bytes:
    """The reads are a reader's, so their qualities are sound and their ids are not empty."""
    if options.has_m_runs:
        found = with_m_runs(found)
    firsts = first_parts(found.parts, len(batch))
    owners = found.parts["query"][~found.parts["is_secondary"]]
    no_templates = Templates(np.empty(0, np.int64), np.empty(0, bool))
    job = _Job(
        text=batch.text,
        reads=batch.reads,
        parts=found.parts,
        runs=found.runs,
        firsts=firsts,
        part_counts=np.bincount(owners, minlength=len(batch)),
        templates=templates_of(found.parts, firsts) if paired else no_templates,
        names=_names_of(reference),
        mds=md_texts(indexed(reference), batch, found) if options.has_md else NO_TEXTS,
        line_end=_ascii(options.read_group.tag + "\n"),
    )
    out = np.empty(_most_bytes(job, batch.lengths), np.uint8)
    size = patient_runner(len(out) * _SECONDS_A_BYTE)(_write_lines)(job, out)
    return out[:size].tobytes()


def batch_document(
    reference: Reference, read_group: ReadGroup, pieces: Iterable[bytes]
) -> Iterator[str | bytes]:
    """The header, and then what `batch_lines` has written."""
    ids = ids_of(reference)
    lengths = lengths_of(reference).tolist()
    by_name = lengths_by_name(ids, lengths, lambda k: record_at(reference, k).sequence)
    return after_header(header_of(by_name, read_group), pieces)
