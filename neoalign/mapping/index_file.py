"""A reference's index as a file, which is mapped into memory, so that processes share it.

It holds a header, the seeds, the records' starts, the buckets, the text, and a trailer. It is a
cache, and every byte is checked before use: the text and the starts against the reference itself,
and the seeds and buckets against checksums.
"""

import contextlib
import mmap
import os
import stat
import struct
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from neoalign.compiler.kernels import compiled
from neoalign.mapping.seeds.index import Index, bucket_bits, sketcher_for
from neoalign.mapping.seeds.minimizers import KEY_BITS
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.simd.lines import unsigned
from neoalign.support.arrays import Array
from neoalign.support.destination import drafted
from neoalign.support.errors import InputError, plain, warn
from neoalign.support.version import __version__

_MAGIC = b"\x89neoalign index\n"
_FORMAT = 1
"""Raise it with any change to this layout, or to which seeds a text has."""
_RELEASE_BYTES = 72
_HEADER = struct.Struct(f"=16s{_RELEASE_BYTES}s5q")
"""128 bytes, so the seeds start on a cache line."""
_TRAILER = struct.Struct("=q16s")
"""The file's size, and the magic again: by these it is known if its start is damaged."""

_PLACE_MULTIPLIER = 0x2545_F491_4F6C_DD1D
_WORD_MULTIPLIER = 0x5851_F42D_4C95_7F2D
_HALF_BITS = 32
_HALF_MASK = (1 << _HALF_BITS) - 1
_BUCKETS_AT_ONCE = 1 << 20


class _Header(NamedTuple):
    magic: bytes
    release: bytes
    seed_count: int
    start_count: int
    text_length: int
    seeds_checksum: int
    buckets_checksum: int


class Stored(NamedTuple):
    """Views of a file whose frame is sound. Their content is not yet checked."""

    header: _Header
    seeds: Array
    starts: Array
    buckets: Array
    text: Array


def _release() -> bytes:
    return f"{__version__} format {_FORMAT}".encode().ljust(_RELEASE_BYTES)


def _checksum(words: Array) -> int:
    """The sum of a hash of each word and its place. No word waits for another, as in a CRC."""
    total = 0
    for place in range(len(words)):
        mixed = (words[unsigned(place)] + place * _PLACE_MULTIPLIER) * _WORD_MULTIPLIER
        total += mixed ^ (mixed >> _HALF_BITS & _HALF_MASK)
    return total


def _header_for(text: Array, starts: Array, index: Index) -> _Header:
    return _Header(
        magic=_MAGIC,
        release=_release(),
        seed_count=len(index.seeds),
        start_count=len(starts),
        text_length=len(text),
        seeds_checksum=compiled(_checksum)(index.seeds),
        # The last bucket is only the number of seeds, and without it they make whole words.
        buckets_checksum=compiled(_checksum)(index.buckets[:-1].view(np.int64)),
    )


def _is_ours(path: str) -> bool:
    """Whether a file is an index, or what is left of one. An empty file has nothing to lose."""
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        return False
    with open(path, "rb") as file:
        start = file.read(len(_MAGIC))
        file.seek(max(status.st_size - _TRAILER.size, 0))
        return _MAGIC.startswith(start) or file.read() == _TRAILER.pack(status.st_size, _MAGIC)


def refuse_other_file(path: str) -> None:
    try:
        if _is_ours(path):
            return
        problem = "is not a neoalign index, and will not be replaced"
    except (FileNotFoundError, NotADirectoryError):
        return
    except (OSError, ValueError) as error:
        problem = f"cannot be read ({getattr(error, 'strerror', error)})"
    raise InputError(f"{plain(path)} {problem}: choose another name for the index")


def _views(content: mmap.mmap) -> Stored:
    """Raises `ValueError` unless the header, the trailer and the size agree."""
    header = _Header(*_HEADER.unpack_from(content))
    if header.magic != _MAGIC or header.release != _release():
        raise ValueError("another release")
    sections = (
        (np.int64, header.seed_count),
        (np.int64, header.start_count),
        (np.uint32, 2 ** bucket_bits(header.seed_count) + 1),
        (np.uint8, header.text_length),
    )
    arrays: list[Array] = []
    offset = _HEADER.size
    for dtype, count in sections:
        if not 0 <= count <= len(content):
            raise ValueError("a wrong count")
        arrays.append(np.frombuffer(content, dtype, count, offset))
        offset += arrays[-1].nbytes
    if content[offset : offset + _TRAILER.size] != _TRAILER.pack(len(content), _MAGIC):
        raise ValueError("a wrong size")
    return Stored(header, *arrays)


def stored_at(path: str) -> Stored | None:
    """None if there is no such file, or it is of no use."""
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        with contextlib.suppress(AttributeError, OSError):  # not every system has large pages
            content.madvise(mmap.MADV_HUGEPAGE)
        return _views(content)
    except (OSError, ValueError, struct.error):
        return None


def _stay_within_seeds(buckets: Array, seed_count: int) -> bool:
    """The kernels rely on this, so it does not rest on a checksum."""
    for start in range(0, len(buckets), _BUCKETS_AT_ONCE):
        some = buckets[start : start + _BUCKETS_AT_ONCE + 1]
        if (some[1:] < some[:-1]).any():
            return False
    return int(buckets[-1]) == seed_count


def sound_index(stored: Stored) -> Index | None:
    """None if the seeds or the buckets are damaged."""
    sketcher = sketcher_for(len(stored.text), BASE_NUMBERS)
    bucket_shift = KEY_BITS - bucket_bits(len(stored.seeds))
    index = Index(sketcher, stored.seeds, stored.buckets, bucket_shift)
    if _header_for(stored.text, stored.starts, index) != stored.header:
        return None
    return index if _stay_within_seeds(index.buckets, len(index.seeds)) else None


def start_checking(stored: Stored) -> Future[Index | None]:
    """`sound_index` on another thread, so that the disk is kept busy while a FASTA file is read."""
    pool = ThreadPoolExecutor(1)
    checking = pool.submit(sound_index, stored)
    pool.shutdown(wait=False)
    return checking


def store(path: str, text: Array, starts: Array, index: Index) -> None:
    """The file appears whole or not at all, and those who have mapped an older one keep that."""
    header = _HEADER.pack(*_header_for(text, starts, index))
    try:
        with drafted(os.path.realpath(path)) as file:
            file.write(header)
            for array in (index.seeds, starts, index.buckets, text):
                file.write(array.data)
            file.write(_TRAILER.pack(file.tell() + _TRAILER.size, _MAGIC))
            refuse_other_file(path)  # one may have come while the index was made
    except OSError as error:
        warn(
            f"{plain(path)} cannot be written ({error.strerror}), so the index is not kept: "
            "choose another path"
        )
