"""The `.lz78` file: LZ78 factors, bit-packed and checksummed. docs/clz.md gives the layout."""

import struct
import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.core.record import SequenceLike, collection, is_one_sequence
from neoalign.formats.letters import MAX_LETTERS, too_long
from neoalign.routes.clz.factors import SECONDS_A_LETTER, Factors, arrays_of, factorize
from neoalign.routes.clz.lz78 import factor_lengths
from neoalign.support.arrays import Array
from neoalign.support.destination import Destination, writing
from neoalign.support.errors import InputError

MAGIC, VERSION = b"\x89LZ78\r\n\x1a", 1

_HEADER = struct.Struct("<8sHQ")
"""The magic bytes, the version and the size of the body."""
_RECORD = struct.Struct("<IIQIB")
"""The sizes of id and description, the letters, the factors but the empty one, the alphabet."""
_CHECKSUM = struct.Struct("<I")
_FACTORS_AT_ONCE = 1 << 16


def is_lz78(head: bytes) -> bool:
    return bool(head) and MAGIC.startswith(head[:5])


def write_factors(factors: SequenceLike | Iterable[SequenceLike], destination: Destination) -> None:
    """Save one `Factors`, or several, as a `.lz78` file, to a path or a binary stream."""
    sequences = iter([factors]) if is_one_sequence(factors) else collection(factors, "factors")
    body = b"".join(_packed(factorize(sequence)) for sequence in sequences)
    data = _HEADER.pack(MAGIC, VERSION, len(body)) + body
    with writing(destination) as stream:
        stream.write(data + _CHECKSUM.pack(zlib.crc32(data)))


def _widths(count: int, alphabet_size: int) -> tuple[int, int]:
    """The bits of a letter, and of a whole factor."""
    letter = max(alphabet_size - 1, 1).bit_length()
    return letter, letter + max(count - 1, 0).bit_length()


def _packed(factors: Factors) -> bytes:
    if factors.length > MAX_LETTERS:
        raise too_long(factors.id or "the sequence")
    parents, letters = (array[1:] for array in arrays_of(factors))
    alphabet, codes = np.unique(letters, return_inverse=True)
    letter_bits, width = _widths(len(parents), len(alphabet))
    words = (parents.astype(np.int64) << letter_bits | codes).astype("<u8")
    names = [text.encode(errors="replace") for text in (factors.id, factors.description)]
    parts = [_RECORD.pack(*map(len, names), factors.length, len(words), len(alphabet))]
    parts += [*names, alphabet.tobytes()]
    for start in range(0, len(words), _FACTORS_AT_ONCE):
        rows = words[start : start + _FACTORS_AT_ONCE].view(np.uint8).reshape(-1, 8)
        bits = np.unpackbits(rows, axis=1, count=width, bitorder="little")
        parts.append(np.packbits(bits, bitorder="little").tobytes())
    return b"".join(parts)


def _unpacked(data: bytes, count: int, width: int) -> Array:
    words = np.zeros((count, 8), np.uint8)
    for start in range(0, count, _FACTORS_AT_ONCE):
        size = min(_FACTORS_AT_ONCE, count - start)
        source = np.frombuffer(data, np.uint8, offset=start * width // 8)
        bits = np.unpackbits(source, count=size * width, bitorder="little").reshape(size, width)
        rows = np.packbits(bits, axis=1, bitorder="little")
        words[start : start + size, : rows.shape[1]] = rows
    return words.view("<i8").ravel()


def parse(blocks: Iterable[bytes], name: str) -> Iterator[Factors]:
    """The records of a file. All of it is checked: the kernels trust what comes from here."""
    data = b"".join(blocks)
    cut_off = InputError(f"{name} is a .lz78 file that is cut off: copy or make it again")
    damaged = InputError(f"{name} is a damaged .lz78 file: copy or make it again")
    if len(data) < _HEADER.size:
        raise cut_off
    magic, version, size = _HEADER.unpack_from(data)
    if magic == MAGIC and version > VERSION:
        raise InputError(
            f"{name} is a .lz78 file of version {version}, newer than this release's {VERSION}: "
            "upgrade neoalign"
        )
    at, end = _HEADER.size, _HEADER.size + size
    if len(data) < end + _CHECKSUM.size:
        raise cut_off
    if (magic, version) != (MAGIC, VERSION) or data[end:] != _CHECKSUM.pack(zlib.crc32(data[:end])):
        raise damaged
    while at < end:
        if at + _RECORD.size > end:
            raise damaged
        id_size, description_size, length, count, alphabet_size = _RECORD.unpack_from(data, at)
        letter_bits, width = _widths(count, alphabet_size)
        at, parts = at + _RECORD.size, []
        for part in (id_size, description_size, alphabet_size, -(-count * width // 8)):
            parts.append(data[at : at + part])
            at += part
        if at > end or count > length or not all(32 <= letter < 127 for letter in parts[2]):
            raise damaged
        if length > MAX_LETTERS:
            raise too_long(name)
        words = _unpacked(parts[3], count, width)
        parents, codes = words >> letter_bits, words & (1 << letter_bits) - 1
        if (parents > np.arange(count)).any() or (codes >= alphabet_size).any():
            raise damaged
        parents = np.r_[0, parents].astype(np.int32)
        if factor_lengths(parents, runner(count * SECONDS_A_LETTER)).sum() != length:
            raise damaged
        letters = b"\0" + np.frombuffer(parts[2], np.uint8)[codes].tobytes()
        id, description = (part.decode(errors="replace") for part in parts[:2])
        yield Factors(id, description, length, parents.astype("<i4").tobytes(), letters)
