"""Writing the `.lz78` file. `readers/lz78.py` defines its parts, and docs/clz.md its layout."""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from neoalign.clz.factors import Factors, arrays_of, factorize
from neoalign.core.record import SequenceLike, collection, is_one_sequence
from neoalign.readers.letters import MAX_LETTERS, too_long
from neoalign.readers.lz78 import (
    CHECKSUM,
    FACTORS_AT_ONCE,
    FILE_HEADER,
    MAGIC,
    RECORD_HEADER,
    VALUE_BYTES,
    VERSION,
    RecordHeader,
)
from neoalign.support.arrays import Array
from neoalign.support.destination import Destination, writing


def write_factors(factors: SequenceLike | Iterable[SequenceLike], destination: Destination) -> None:
    """Save one `Factors`, or several, as a `.lz78` file, to a path or a binary stream."""
    sequences = iter([factors]) if is_one_sequence(factors) else collection(factors, "factors")
    body = b"".join(_record(factorize(sequence)) for sequence in sequences)
    data = FILE_HEADER.pack(MAGIC, VERSION, len(body)) + body
    with writing(destination) as stream:
        stream.write(data + CHECKSUM.pack(zlib.crc32(data)))


def _factor_values(parents: Array, codes: Array, letter_bits: int) -> Array:
    return (parents.astype(np.int64) << letter_bits | codes).astype("<u8")


def _packed(values: Array, width: int) -> Iterator[bytes]:
    """The low `width` bits of each value, lowest bit first."""
    for start in range(0, len(values), FACTORS_AT_ONCE):
        rows = values[start : start + FACTORS_AT_ONCE].view(np.uint8).reshape(-1, VALUE_BYTES)
        bits = np.unpackbits(rows, axis=1, count=width, bitorder="little")
        yield np.packbits(bits, bitorder="little").tobytes()


def _record(factors: Factors) -> bytes:
    if factors.length > MAX_LETTERS:
        raise too_long(factors.id or "the sequence")
    # The first factor is the empty one, which is not stored.
    parents, letters = (array[1:] for array in arrays_of(factors))
    alphabet, codes = np.unique(letters, return_inverse=True)
    id = factors.id.encode(errors="replace")
    description = factors.description.encode(errors="replace")
    header = RecordHeader(len(id), len(description), factors.length, len(parents), len(alphabet))
    values = _factor_values(parents, codes, header.letter_bits)
    packed = _packed(values, header.factor_bits)
    return b"".join([RECORD_HEADER.pack(*header), id, description, alphabet.tobytes(), *packed])
