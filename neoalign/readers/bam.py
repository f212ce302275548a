"""BAM, through pysam: its reads as they were sequenced, with their tags."""

import contextlib
import os
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from typing import IO, Any

from neoalign.core.nucleotides import reverse_complement
from neoalign.core.tags import ALIGNMENT_TAGS, TaggedRecord, tag_text
from neoalign.support.errors import InputError, plain
from neoalign.support.extras import extra_module
from neoalign.support.streams import Input

_SEQUENCE_COLUMN = 9
"""Of SAM. The qualities come next, and then the tags."""
_BWA_TAGS = {"AM", "SM", "X0", "X1", "XA", "XC", "XG", "XM", "XN", "XO", "XS", "XT"}
_MINIMAP2_TAGS = {"cm", "cs", "de", "ms", "nn", "rl", "s1", "s2", "tp"}
_ALIGNERS_TAGS = ALIGNMENT_TAGS | _BWA_TAGS | _MINIMAP2_TAGS | {"BQ", "OQ"}
"""In an aligned read, these hold only for the place and the strand that it had."""


def _feed(stream: Input, pipe: int, fed: Future[None]) -> None:
    try:
        with contextlib.suppress(BrokenPipeError), open(pipe, "wb") as out:
            out.writelines(stream.raw_blocks())
        fed.set_result(None)
    except InputError as error:
        fed.set_exception(error)


@contextlib.contextmanager
def _piped(stream: Input) -> Iterator[IO[bytes]]:
    """pysam reads only from the system's own files, and this one has been begun and unpacked."""
    reading, writing = os.pipe()
    fed: Future[None] = Future()
    threading.Thread(target=_feed, args=(stream, writing, fed), daemon=True).start()
    with open(reading, "rb") as pipe:
        yield pipe
    fed.result()


def _record_of(segment: Any, read_groups: str) -> TaggedRecord:
    """Mates' names end in `/1` and `/2`, as in FASTQ."""
    sequence, quality, *tags = segment.to_string().split("\t")[_SEQUENCE_COLUMN:]
    id = segment.query_name
    if segment.is_paired:
        id += "/2" if segment.is_read2 else "/1"
    sequence = sequence.strip("*")
    if segment.is_reverse:
        sequence = reverse_complement(sequence, id)
        quality = quality[::-1]
    dropped = ALIGNMENT_TAGS if segment.is_unmapped else _ALIGNERS_TAGS
    known_quality = None if quality == "*" else quality
    return TaggedRecord(id, "", sequence, known_quality, tag_text(tags, dropped), read_groups)


def _first_mates_first(records: Iterable[TaggedRecord]) -> Iterator[TaggedRecord]:
    """A file that is grouped by name may have a pair in either order."""
    waiting = None
    for record in records:
        if waiting is not None and record.id == waiting.id.removesuffix("/2") + "/1":
            yield from (record, waiting)
            waiting = None
            continue
        if waiting is not None:
            yield waiting
        waiting = record if record.id.endswith("/2") else None
        if waiting is None:
            yield record
    if waiting is not None:
        yield waiting


def bam_records(stream: Input) -> Iterator[TaggedRecord]:
    """Each read once: secondary and supplementary lines are passed over."""
    pysam = extra_module("pysam", "bam", f"{stream.name} is BAM, which")
    pysam.set_verbosity(0)
    count = 0
    with _piped(stream) as pipe:
        try:
            with pysam.AlignmentFile(pipe, "rb", check_sq=False) as file:
                header = str(file.header).splitlines(keepends=True)
                read_groups = "".join(line for line in header if line.startswith("@RG\t"))
                own = (each for each in file if not (each.is_secondary or each.is_supplementary))
                for record in _first_mates_first(_record_of(each, read_groups) for each in own):
                    count += 1
                    yield record
        except (OSError, ValueError) as error:
            raise InputError(
                f"{stream.name}, read {count + 1}: the BAM is damaged or cut off "
                f"({plain(str(error))}): get a new copy"
            ) from None
