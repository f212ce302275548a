"""BAM: our SAM, packed by pysam."""

from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import IO

from neoalign.support.errors import InputError, plain
from neoalign.support.extras import extra_module


def bam_library() -> ModuleType:
    return extra_module("pysam", "bam", "writing BAM")


def _drained(spool: IO[bytes]) -> bytes:
    """What has been written since the last time. The writer shares the file's position."""
    spool.seek(0)
    written = spool.read()
    spool.seek(0)
    spool.truncate()
    return written


def bam_document(sam: Iterable[str | bytes]) -> Iterator[bytes]:
    """From SAM's header, and then its lines by the batch. pysam writes only to a real file."""
    import tempfile  # which is slow to load

    pysam = bam_library()
    pysam.set_verbosity(0)
    pieces = (piece if isinstance(piece, str) else piece.decode() for piece in sam)
    header = pysam.AlignmentHeader.from_text(next(pieces))
    with tempfile.TemporaryFile(buffering=0) as spool:
        with pysam.AlignmentFile(spool, "wb", header=header) as file:
            for piece in pieces:
                for line in piece.splitlines():
                    try:
                        file.write(pysam.AlignedSegment.fromstring(line, header))
                    except ValueError:
                        name, _, _ = line.partition("\t")
                        raise InputError(
                            f"{plain(name)}: BAM cannot hold a number in its tags: write SAM"
                        ) from None
                yield _drained(spool)
        yield _drained(spool)
