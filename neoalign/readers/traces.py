"""What the readers of ABIF and SCF share: from a file's arrays to a record with its trace."""

from typing import NamedTuple

import numpy as np

from neoalign.core.features import Traced
from neoalign.core.record import Record, phred_character
from neoalign.core.trace import Trace
from neoalign.readers.binary import checked_letters
from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, warn

_PHRED = "".join(map(phred_character, range(256))).encode()
_MOST_STRAY_PEAKS = 0.1
"""Basecallers put this share of peaks out of order or past the end. More than that is damage."""


class Calls(NamedTuple):
    """What the basecaller wrote, with an item for each base if the file is sound."""

    letters: bytes
    scores: bytes
    peaks: Array


def _trace_of(calls: Calls, channels: Array) -> Trace | None:
    samples = channels.shape[1]
    if len(calls.peaks) != len(calls.letters) or not samples:
        return None
    peaks = calls.peaks.astype(np.int64)
    inside = np.clip(peaks, 0, samples - 1)
    strays = np.count_nonzero(peaks != inside) + np.count_nonzero(np.diff(peaks) <= 0)
    if strays > _MOST_STRAY_PEAKS * len(peaks):
        return None
    return Trace(channels, inside)


def trace_record(
    name: str, file_id: str, raw_sample: bytes, calls: Calls, channels: Array | None
) -> Record:
    """It is named as the file is, or else as the sample. `channels` is None if there are none."""
    if not calls.letters:
        raise InputError(f"{name}: the trace has no base calls: run it through a basecaller")
    sample = " ".join(raw_sample.decode(errors="replace").split())
    sequence = checked_letters(calls.letters.replace(b"-", b"N"), name)
    quality = None
    if len(calls.scores) == len(sequence):
        quality = calls.scores.translate(_PHRED).decode()
    trace = None if channels is None else _trace_of(calls, channels)
    if trace is None and channels is not None:
        warn(f"{name}: its peaks are damaged, so double peaks cannot be seen: get a new copy")
    return Traced(file_id or sample.replace(" ", "_"), sample, sequence, quality, trace)
