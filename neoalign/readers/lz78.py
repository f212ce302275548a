"""The `.lz78` file: LZ78 factors, bit-packed and checksummed. docs/clz.md gives the layout.

A factor is stored as one value: the number of its parent, above the code of its last letter.
"""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from neoalign.clz.factors import SECONDS_A_LETTER, Factors
from neoalign.clz.lz78 import factor_lengths
from neoalign.compiler.kernels import runner
from neoalign.readers.letters import MAX_LETTERS, too_long
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError

MAGIC = b"\x89LZ78\r\n\x1a"
VERSION = 1

FILE_HEADER = struct.Struct("<8sHQ")
"""The magic bytes, the version and the size of the body."""
RECORD_HEADER = struct.Struct("<IIQIB")
"""The fields of a `RecordHeader`."""
CHECKSUM = struct.Struct("<I")

VALUE_BYTES = 8
"""Of a factor's value in memory."""
FACTORS_AT_ONCE = 1 << 16
"""Each bit takes a byte while it is packed or unpacked. So many values fill whole bytes."""

_TELLING_BYTES = len(b"\x89LZ78")
"""The rest of the magic shows a file whose line ends were converted: it is ours, but damaged."""
_BYTE_BITS = 8


class RecordHeader(NamedTuple):
    id_size: int
    description_size: int
    length: int
    """Of the sequence."""
    factors: int
    """Without the empty one."""
    alphabet_size: int

    @property
    def letter_bits(self) -> int:
        return max(self.alphabet_size - 1, 1).bit_length()

    @property
    def factor_bits(self) -> int:
        parent_bits = max(self.factors - 1, 0).bit_length()
        return parent_bits + self.letter_bits


def is_lz78(head: bytes) -> bool:
    return bool(head) and MAGIC.startswith(head[:_TELLING_BYTES])


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is a damaged .lz78 file: copy or make it again")


def _checked_body(data: bytes, name: str) -> memoryview:
    """The records' bytes, if the file is whole, of our version, and has its checksum."""
    cut_off = InputError(f"{name} is a .lz78 file that is cut off: copy or make it again")
    if len(data) < FILE_HEADER.size:
        raise cut_off
    magic, version, size = FILE_HEADER.unpack_from(data)
    if magic == MAGIC and version > VERSION:
        raise InputError(
            f"{name} is a .lz78 file of version {version}, newer than this release's {VERSION}: "
            "upgrade neoalign"
        )
    end = FILE_HEADER.size + size
    if len(data) < end + CHECKSUM.size:
        raise cut_off
    summed = memoryview(data)[:end]
    if magic != MAGIC or version != VERSION or data[end:] != CHECKSUM.pack(zlib.crc32(summed)):
        raise _damaged(name)
    return summed[FILE_HEADER.size :]


class _Body:
    """The bytes of the records that are not yet read."""

    def __init__(self, data: memoryview, name: str) -> None:
        self.unread = data
        self.name = name

    def take(self, size: int) -> bytes:
        if size > len(self.unread):
            raise _damaged(self.name)
        taken = bytes(self.unread[:size])
        self.unread = self.unread[size:]
        return taken


def _unpacked(data: bytes, count: int, width: int) -> Array:
    """`count` values of `width` bits each, which lie lowest bit first."""
    values = np.zeros((count, VALUE_BYTES), np.uint8)
    for start in range(0, count, FACTORS_AT_ONCE):
        size = min(FACTORS_AT_ONCE, count - start)
        source = np.frombuffer(data, np.uint8, offset=start * width // _BYTE_BITS)
        bits = np.unpackbits(source, count=size * width, bitorder="little").reshape(size, width)
        low_bytes = np.packbits(bits, axis=1, bitorder="little")
        values[start : start + size, : low_bytes.shape[1]] = low_bytes
    return values.view("<i8").ravel()


def _parents_and_codes(values: Array, letter_bits: int) -> tuple[Array, Array]:
    code_mask = (1 << letter_bits) - 1
    return values >> letter_bits, values & code_mask


def _next_record(body: _Body) -> Factors:
    header = RecordHeader._make(RECORD_HEADER.unpack(body.take(RECORD_HEADER.size)))
    id = body.take(header.id_size).decode(errors="replace")
    description = body.take(header.description_size).decode(errors="replace")
    alphabet = body.take(header.alphabet_size)
    bits = header.factors * header.factor_bits
    packed = body.take((bits + _BYTE_BITS - 1) // _BYTE_BITS)
    is_printable = alphabet.isascii() and alphabet.decode().isprintable()
    if header.factors > header.length or not is_printable:
        raise _damaged(body.name)
    if header.length > MAX_LETTERS:
        raise too_long(body.name)

    values = _unpacked(packed, header.factors, header.factor_bits)
    parents, codes = _parents_and_codes(values, header.letter_bits)
    # Value k is factor k + 1, whose parent must come before it.
    if (parents > np.arange(header.factors)).any() or (codes >= header.alphabet_size).any():
        raise _damaged(body.name)

    # The empty factor, which is not stored, goes in front.
    parents = np.r_[0, parents].astype(np.int32)
    letters = b"\0" + np.frombuffer(alphabet, np.uint8)[codes].tobytes()
    lengths = factor_lengths(parents, runner(header.factors * SECONDS_A_LETTER))
    if lengths.sum() != header.length:
        raise _damaged(body.name)
    return Factors(id, description, header.length, parents.astype("<i4").tobytes(), letters)


def parse(blocks: Iterable[bytes], name: str) -> Iterator[Factors]:
    """The records of a file. All of it is checked: the kernels trust what comes from here."""
    body = _Body(_checked_body(b"".join(blocks), name), name)
    while body.unread:
        yield _next_record(body)
