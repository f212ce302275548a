"""The signal and the peaks of ABIF and SCF files."""

import gzip
import io
import pickle
import random

import numpy as np
import pytest
from Bio import SeqIO

from neoalign import InputError, NeoalignWarning, Record, Trace, read
from tests.peers import BIOPYTHON_DATA, needs
from tests.traces import abif, scf, simulated

MADE = simulated("".join(random.Random(0).choices("ACGT", k=120)))


def only(data):
    (record,) = read(io.BytesIO(data))
    return record


def assert_same(record, made):
    assert record.sequence == made.sequence
    assert [ord(each) - 33 for each in record.quality] == list(made.scores)
    assert record.trace == Trace(made.channels, made.peaks)


@needs(BIOPYTHON_DATA)
@pytest.mark.parametrize("name", ["310", "3100", "3730", "A6_1-DB3", "nonascii_encoding"])
def test_the_trace_is_the_one_that_biopython_reads(name):
    data = gzip.decompress((BIOPYTHON_DATA / f"Abi/{name}.ab1.gz").read_bytes())
    tags = SeqIO.read(io.BytesIO(data), "abi").annotations["abif_raw"]
    trace = only(data).trace
    for number, base in enumerate(tags["FWO_1"].decode(), 9):
        assert tuple(trace.channels["ACGT".index(base)]) == tags[f"DATA{number}"]
    assert tuple(trace.peaks) == tags["PLOC2"]


@pytest.mark.parametrize("order", ["GATC", "ACGT", "TCAG"])
def test_the_dyes_come_in_any_order(order):
    data = abif(MADE, "clone 1", order)
    assert_same(only(data), MADE)
    assert SeqIO.read(io.BytesIO(data), "abi").seq == MADE.sequence


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("sample_size", [1, 2])
def test_scf(version, sample_size):
    scale = (256**sample_size - 1) / MADE.channels.max()
    made = MADE._replace(channels=(MADE.channels * scale).astype(int))
    record = only(scf(made, "clone 1", version, sample_size))
    assert_same(record, made)
    assert (record.id, record.description) == ("clone_1", "clone 1")


def test_a_trace_may_have_more_samples_than_two_bytes_count():
    made = MADE._replace(channels=np.zeros((4, 120_000), int), peaks=np.arange(120) * 1000)
    assert_same(only(abif(made)), made)


def test_a_record_with_a_trace_is_still_a_plain_one():
    record = only(abif(MADE, "x"))
    plain = Record("x", "x", MADE.sequence)
    assert record == plain and plain == record and {record} == {plain}
    assert repr(record) == repr(plain) and plain.trace is None
    trace = pickle.loads(pickle.dumps(record)).trace
    assert {trace} == {record.trace}
    with pytest.raises(ValueError, match="read-only"):
        trace.channels[0, 0] = 1
    with pytest.raises(AttributeError):
        trace.peaks = None


@pytest.mark.parametrize(
    "damage",
    [
        {"without": ["PLOC2"]},
        {"without": ["DATA10"]},
        {"DATA9": b"\0" * 11},
        {"FWO_1": b"GGTC"},
        {"PLOC2": b"\x7f" * 240},
    ],
)
def test_the_bases_outlive_a_damaged_signal(damage):
    with pytest.warns(NeoalignWarning, match="peaks are damaged"):
        record = only(abif(MADE, **damage))
    assert record.sequence == MADE.sequence and record.trace is None


@pytest.mark.filterwarnings("ignore::neoalign.NeoalignWarning")
@pytest.mark.parametrize("version", [2, 3])
def test_a_damaged_scf_is_an_error_and_never_a_crash(version):
    data = scf(MADE, version=version)
    with pytest.raises(InputError, match="cut off"):
        only(data[:5000])
    rng = random.Random(0)
    for _ in range(200):
        broken = bytearray(data)
        broken[rng.randrange(5, 48)] = rng.choice([0, rng.randrange(256)])
        try:
            assert only(broken).sequence
        except InputError as error:
            assert "\n" not in str(error)
