"""A Sanger read's chromatogram."""

from dataclasses import dataclass

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError

BASES = "ACGT"
"""The order of the channels."""


def _frozen(values: Array) -> Array:
    """A copy that rests on bytes, so that it cannot be made writable again."""
    numbers = np.asarray(values, np.int32)
    return np.frombuffer(numbers.tobytes(), np.int32).reshape(numbers.shape)


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """The signal of each dye along a Sanger read, and where each base was called."""

    channels: Array
    """Four rows, for A, C, G and T, with a column for each sample of the signal."""
    peaks: Array
    """For each base of the record, the column of its peak."""

    def __post_init__(self) -> None:
        channels = _frozen(self.channels)
        peaks = _frozen(self.peaks)
        if channels.ndim != 2 or len(channels) != len(BASES):
            raise InputError("a trace has four channels: give a row for each of A, C, G and T")
        if peaks.ndim != 1 or ((peaks < 0) | (peaks >= channels.shape[1])).any():
            raise InputError("a peak lies outside the trace: give a column's index for each base")
        object.__setattr__(self, "channels", channels)
        object.__setattr__(self, "peaks", peaks)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Trace):
            return NotImplemented
        has_same_peaks = np.array_equal(self.peaks, other.peaks)
        return has_same_peaks and np.array_equal(self.channels, other.channels)

    def __hash__(self) -> int:
        return hash(self.peaks.tobytes())

    def __repr__(self) -> str:
        return f"<Trace of {len(self.peaks):,} peaks in {self.channels.shape[1]:,} samples>"

    def __reduce__(self) -> tuple[object, ...]:
        return Trace, (self.channels, self.peaks)
