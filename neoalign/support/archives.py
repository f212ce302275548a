"""Packed files: every member of one is unpacked and checked, or there is an error.

A *member* is one packed stream, and a file may hold several end to end. The standard library's
readers, and xopen over them, take damage after the first for the end of the file, and know nothing
of bgzip's end mark. So the loop over the members is here, and the decompressors are the libraries'.
"""

import importlib
import io
import os
import sys
import zlib
from collections.abc import Generator, Iterator
from types import ModuleType
from typing import IO, Protocol

from neoalign.support.extras import extra_module

_MAGIC = {
    b"\x1f\x8b": "gzip",
    **{b"BZh%d" % level: "bz2" for level in range(1, 10)},
    b"\xfd7zXZ\x00": "lzma",
    b"(\xb5/\xfd": "zstd",
    b"P*M\x18": "zstd",  # a skippable frame, with which pzstd starts
}
ENDINGS = {".gz": "gzip", ".bgz": "gzip", ".bz2": "bz2", ".xz": "lzma", ".zst": "zstd"}

_PACKED_BLOCK = 1 << 16
"""The bytes that are read at a time."""
_UNPACKED_BLOCK = 1 << 18
"""The most that one step may unpack, however well the data was packed."""
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
"""How zlib is told to expect gzip's header and checksum."""
_GZIP_LEVEL = 6
"""The gzip program's own default."""
_BGZIP_FIELD = b"BC\x02\x00"
_BGZIP_FIELD_AT = slice(12, 16)
"""Where a gzip header has the field that marks it as bgzip's."""
_TELLING_BYTES = 3
"""So much of a magic number is no accident, even if the file ends there."""


class DamageError(OSError):
    """A decompressor refused its input."""


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


def _library(kind: str) -> ModuleType:
    if kind != "zstd":
        return importlib.import_module(kind)
    package = "compression" if sys.version_info >= (3, 14) else "backports"
    return extra_module(f"{package}.zstd", "zstd")


def _decompressor(kind: str) -> _Decompressor:
    if kind == "gzip":
        return zlib.decompressobj(_GZIP_WINDOW)
    library = _library(kind)
    if kind == "lzma":
        return library.LZMADecompressor(library.FORMAT_XZ)
    return library.BZ2Decompressor() if kind == "bz2" else library.ZstdDecompressor()


def ending_of(name: str) -> str | None:
    """The kind of packing that a file's name promises."""
    return ENDINGS.get(os.path.splitext(name)[1].lower())


def packing_of(head: bytes, name: str) -> str | None:
    """The kind of packing of a file that starts with `head`, even one cut within its magic."""
    for magic, kind in _MAGIC.items():
        cut = magic.startswith(head) and (len(head) >= _TELLING_BYTES or ending_of(name) == kind)
        if cut or head.startswith(magic):
            return kind
    return None


def _member_blocks(
    decompressor: _Decompressor, data: bytes, stream: IO[bytes]
) -> Generator[bytes, None, int]:
    """The content of the one member that starts with `data`; returns its size."""
    size = 0
    while not decompressor.eof:
        try:
            block = decompressor.decompress(data, _UNPACKED_BLOCK)
        except Exception as error:  # each library has a class of its own
            raise DamageError(str(error)) from None
        # zlib hands back the input that it has not used yet. The others keep it.
        data = getattr(decompressor, "unconsumed_tail", b"")
        if block:
            size += len(block)
            yield block
        elif not decompressor.eof and not data:
            data = stream.read(_PACKED_BLOCK)
            if not data:
                raise EOFError
    return size


def _after_padding(data: bytes, stream: IO[bytes]) -> bytes:
    """The start of the next member, past the zeros that may pad the last; empty at the end."""
    data = data.lstrip(b"\0")
    while not data and (more := stream.read(_PACKED_BLOCK)):
        data = more.lstrip(b"\0")
    return data


def _blocks(kind: str, data: bytes, stream: IO[bytes]) -> Iterator[bytes]:
    """The content of every member. `data` is what has been read of the stream so far."""
    while True:
        if len(data) < _BGZIP_FIELD_AT.stop:
            data += stream.read(_BGZIP_FIELD_AT.stop)
        is_bgzip = kind == "gzip" and data[_BGZIP_FIELD_AT] == _BGZIP_FIELD
        decompressor = _decompressor(kind)
        size = yield from _member_blocks(decompressor, data, stream)
        data = _after_padding(decompressor.unused_data, stream)
        if not data:
            if is_bgzip and size:  # a whole bgzip file ends with an empty member
                raise EOFError
            return


class Unpacked(io.RawIOBase):
    """The content of a packed stream, of which `head` has been read."""

    def __init__(self, kind: str, head: bytes, stream: IO[bytes]) -> None:
        self._blocks = _blocks(kind, head, stream)

    def read(self, _size: int = -1) -> bytes:
        """The next block, whatever its size; empty at the end."""
        return next(self._blocks, b"")


def packer(kind: str, stream: IO[bytes]) -> IO[bytes]:
    """A stream that packs into another, and leaves that open when it is closed."""
    library = _library(kind)
    if kind == "gzip":
        return library.GzipFile("", "wb", _GZIP_LEVEL, stream, mtime=0)
    if kind == "zstd":
        return library.open(stream, "wb", options={library.CompressionParameter.checksum_flag: 1})
    return library.open(stream, "wb")
