"""Biopython's real traces, as they are, and added to changed copies of themselves."""

import random

import numpy as np
import pytest

from neoalign import Trace, compare, read
from neoalign.core.features import Traced
from tests.peers import BIOPYTHON_DATA, needs

pytestmark = needs(BIOPYTHON_DATA)

CLEAN = ("3730", "A6_1-DB3", "nonascii_encoding")
SHARES = (0.15, 0.3, 0.5, 0.7, 0.85)


def real(name):
    return next(read(BIOPYTHON_DATA / "Abi" / f"{name}.ab1.gz"))


def with_a_base(trace, base, old, new):
    """The signal, if two dyes changed places at one base."""
    start, end = (trace.peaks[base - 1 : base + 1] + trace.peaks[base : base + 2] + 1) // 2
    channels = trace.channels.copy()
    channels[[old, new], start:end] = trace.channels[[new, old], start:end]
    return channels


def with_a_deletion(trace, base, size):
    columns = np.arange(trace.channels.shape[1])
    bases = np.arange(len(trace.peaks))
    along = np.interp(columns, trace.peaks, bases)
    sources = np.where(along < base - 0.5, columns, np.interp(along + size, bases, trace.peaks))
    return np.array([np.interp(sources, columns, row) for row in trace.channels])


def judged(record, copy, share):
    """Against the record's own calls, which the mixture keeps."""
    channels = np.rint((1 - share) * record.trace.channels + share * copy)
    mixture = Traced(
        "mix", "", record.sequence, record.quality, Trace(channels, record.trace.peaks)
    )
    (sample,) = compare(record.sequence, mixture).samples
    return [each for each in sample.differences if not each.doubtful]


def trials(seed):
    rng = random.Random(seed)
    for name in CLEAN:
        record = real(name)
        for share in SHARES * 2:
            yield record, share, rng.randrange(100, 450), rng


@pytest.mark.parametrize("name", [*CLEAN, "no_smpl1"])
def test_a_clean_trace_agrees_with_its_own_calls(name):
    record = real(name)
    (sample,) = compare(record.sequence, record).samples
    assert (sample.verdict, sample.differences) == ("agrees", ())


@pytest.mark.parametrize("name", ["310", "empty"])
def test_a_dead_reaction_has_failed(name):
    assert compare("ACGT" * 50, real(name)).samples[0].verdict == "failed"


def test_the_rarer_copies_of_a_16s_gene_are_measured():
    """Model-labelled from a plot: GT lies under its AG, at about a fifth and a sixth."""
    record = real("3100")
    (sample,) = compare(record.sequence, record).samples
    found = {each.position: each.fraction for each in sample.differences if not each.doubtful}
    assert found == pytest.approx({369: 0.2, 370: 0.16}, abs=0.03)


def test_nine_in_ten_second_bases_are_found_and_measured():
    found = []
    for record, share, base, rng in trials("bases"):
        old = "ACGT".index(record.sequence[base])
        copy = with_a_base(record.trace, base, old, (old + rng.randrange(1, 4)) % 4)
        sure = [(each.position, each.fraction) for each in judged(record, copy, share)]
        found.append(sure == [(base, pytest.approx(share, abs=0.1))])
    assert np.mean(found) >= 0.9


def test_nine_in_ten_gaps_are_found_and_measured():
    found = []
    for record, share, base, rng in trials("gaps"):
        size = rng.choice([1, 2, 5, 12, 30])
        copy = with_a_deletion(record.trace, base, size)
        sure = [(len(each.ref), each.alt, each.fraction) for each in judged(record, copy, share)]
        found.append(sure == [(size, "", pytest.approx(share, abs=0.1))])
    assert np.mean(found) >= 0.9
