"""Sequencing runs of a clone, with errors at a known rate."""

import numpy as np

from neoalign import Record, compare
from tests.comparison.planted import rc

_BASES = np.frombuffer(b"ACGT", np.uint8)


def _run_lengths(letters):
    """For the first base of each run of one base, its length; and otherwise 0."""
    starts = np.flatnonzero(np.diff(letters.astype(int), prepend=-1))
    lengths = np.zeros(len(letters), int)
    lengths[starts] = np.diff(starts, append=len(letters))
    return lengths


def misread(rng, text, errors, slips=0.0, methylated=0.0):
    """A third of the errors are of each kind.

    As in a nanopore, a long run loses a base with a chance of `slips` for each base beyond three,
    and the second C of CCWGG is read as T with a chance of `methylated`.
    """
    letters = np.frombuffer(text.encode(), np.uint8).copy()
    chances = rng.random(len(letters))
    counts = np.ones(len(letters), int)
    counts[chances < errors / 3] = 0
    counts[(errors / 3 <= chances) & (chances < 2 * errors / 3)] = 2
    if slips:
        counts[rng.random(len(letters)) < np.minimum(slips * (_run_lengths(letters) - 3), 0.4)] = 0
    changed = np.flatnonzero((2 * errors / 3 <= chances) & (chances < errors))
    steps = rng.integers(1, 4, len(changed))
    letters[changed] = _BASES[(_BASES.searchsorted(letters[changed]) + steps) % 4]
    for motif in ("CCAGG", "CCTGG") if methylated else ():
        start = -1
        while (start := text.find(motif, start + 1)) >= 0:
            if rng.random() < methylated:
                letters[start + 1] = ord("T")
    read = np.repeat(letters, counts)
    inserted = (np.cumsum(counts) - 1)[counts == 2]
    read[inserted] = rng.choice(_BASES, len(inserted))
    return read.tobytes().decode()


def run_of(
    clone, count, errors=0.0, length=None, seed=0, *, circular=True, stated=True, **systematic
):
    """Reads from random starts, on either strand. With no `length`, each is the whole molecule."""
    rng = np.random.default_rng([seed, count, len(clone)])
    length = length or len(clone)
    quality = chr(33 + (round(-10 * np.log10(errors)) if errors else 40))
    reads = []
    for number in range(count):
        start = rng.integers(len(clone) if circular else len(clone) - length + 1)
        text = (clone * 2)[start : start + length]
        text = misread(rng, rc(text) if rng.random() < 0.5 else text, errors, **systematic)
        reads.append(Record(f"r{seed}_{number}", "", text, quality * len(text) if stated else None))
    return reads


def judged(reference, reads, circular=True, **options):
    (sample,) = compare(reference, {"clone": reads}, circular=circular, **options).samples
    return sample


def sure(sample):
    return [each for each in sample.differences if not each.doubtful]
