"""Packed files: every stream of one is unpacked and checked, or there is an error.

The standard library's readers, and xopen over them, take damage after the first stream for the end
of the file, and know nothing of bgzip's end mark. So the loop over the streams is here, and the
decompressors are the libraries'.
"""

import importlib
import io
import os
import sys
import zlib
from collections.abc import Iterator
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

_PACKED_BLOCK, _BLOCK = 1 << 16, 1 << 18
_BGZIP_FIELD, _BGZIP_HEAD = b"BC\x02\x00", 16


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
    return extra_module(
        ("compression" if sys.version_info >= (3, 14) else "backports") + ".zstd", "zstd"
    )


def _decompressor(kind: str) -> _Decompressor:
    if kind == "gzip":
        return zlib.decompressobj(31)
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
        cut = magic.startswith(head) and (len(head) > 2 or ending_of(name) == kind)
        if cut or head.startswith(magic):
            return kind
    return None


def _blocks(kind: str, data: bytes, stream: IO[bytes]) -> Iterator[bytes]:
    """`data` is what has been read of the stream so far."""
    while True:
        data += stream.read(_BGZIP_HEAD) if len(data) < _BGZIP_HEAD else b""
        in_bgzip, size = kind == "gzip" and data[12:_BGZIP_HEAD] == _BGZIP_FIELD, 0
        decompressor = _decompressor(kind)
        while not decompressor.eof:
            try:
                block = decompressor.decompress(data, _BLOCK)
            except Exception as error:  # each library has a class of its own
                raise DamageError(str(error)) from None
            data, size = getattr(decompressor, "unconsumed_tail", b""), size + len(block)
            if block:
                yield block
            elif not (decompressor.eof or data or (data := stream.read(_PACKED_BLOCK))):
                raise EOFError
        # Zeros may pad a stream. Anything else must be another stream.
        data = decompressor.unused_data.lstrip(b"\0")
        while not data:
            if not (more := stream.read(_PACKED_BLOCK)):
                if in_bgzip and size:  # bgzip ends with an empty block
                    raise EOFError
                return
            data = more.lstrip(b"\0")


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
        return library.GzipFile("", "wb", 6, stream, mtime=0)
    if kind == "zstd":
        return library.open(stream, "wb", options={library.CompressionParameter.checksum_flag: 1})
    return library.open(stream, "wb")
