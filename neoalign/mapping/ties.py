"""Choosing among equally good places by lot, so that the copies of a repeat share its reads.

The lot is a hash of the place and of the read's name. It is the same in every run, on either strand
of the read, and wherever a circle was cut.
"""

import numpy as np

from neoalign.compiler.kernels import runner
from neoalign.mapping.batches import ReadBatch
from neoalign.mapping.reference import Indexed
from neoalign.support.arrays import Array

_SALT_MULTIPLIER = 48_271
_SALT_MASK = (1 << 31) - 1
"""Park and Miller's multiplier; and few enough bits that no product overflows."""
_MIXERS = np.array([0xBF58_476D_1CE4_E5B9, 0x94D0_49BB_1331_11EB], np.uint64)
_HALF_A_WORD = np.uint64(32)
"""SplitMix64's multipliers: with a shift after each, every bit of a number stirs all the others."""
_SECONDS_A_READ = 1e-5
"""Without the compiler."""


def _hash_names(text: Array, reads: Array, salts: Array) -> None:
    for number in range(len(reads)):
        salt = 0
        for byte in text[reads[number].name_start : reads[number].shared_end]:
            salt = (salt + byte) * _SALT_MULTIPLIER & _SALT_MASK
        salts[number] = salt


def salts_of(batch: ReadBatch) -> Array:
    """A hash of each read's name. Mates have the same."""
    salts = np.empty(len(batch), np.int64)
    runner(len(batch) * _SECONDS_A_READ)(_hash_names)(batch.text, batch.reads, salts)
    return salts


def lots_of(reference: Indexed, places: Array, salts: Array) -> Array:
    """For the rows of a table with a `record` and a `reference_start`, and their reads' salts."""
    records = places["record"]
    offsets = places["reference_start"] - reference.landmarks[records]
    lots = np.zeros(len(places), np.uint64)
    for column in (salts, records, offsets % reference.lengths[records]):
        lots += column.astype(np.uint64)
        for mixer in _MIXERS:
            lots *= mixer
            lots ^= lots >> _HALF_A_WORD
    return lots
