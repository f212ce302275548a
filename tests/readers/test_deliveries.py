"""Folders and ZIPs of traces."""

import io
import random
import zipfile

import pytest

from neoalign import InputError, NeoalignWarning, compare, read
from tests.traces import abif, scf, simulated

CLONE = "".join(random.Random(0).choices("ACGT", k=200))
TRACE = abif(simulated(CLONE), "the same name")
PLATE = {
    "order/A10.ab1": TRACE,
    "order/A2.AB1": TRACE,
    "order/A2.scf": scf(simulated(CLONE)),
    "order/A2.seq": CLONE.encode(),
    "order/A2.phd.1": b"BEGIN_SEQUENCE",
    "order/._A2.ab1": b"\0\5\26\7",
    "order/B1.scf": scf(simulated(CLONE)),
    "order/clone.1.ab1": TRACE,
    "order/clone.2.ab1": TRACE,
    "order/rerun/A10.ab1": TRACE,
    "order/report.pdf": b"%PDF-1.4",
    "__MACOSX/order/A3.ab1": b"\0\5\26\7",
}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return io.BytesIO(stream.getvalue())


@pytest.fixture(params=["folder", "zip"])
def delivered(request, tmp_path):
    def as_folder(files):
        for name, data in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(data)
        return tmp_path

    return as_folder if request.param == "folder" else zipped


def test_each_trace_is_read_once_under_a_name_of_its_own(delivered):
    records = list(read(delivered(PLATE)))
    ids = ["A2", "order/A10", "B1", "clone.1", "clone.2", "order/rerun/A10"]
    assert [each.id for each in records] == ids
    assert all(each.trace for each in records)


@pytest.mark.parametrize("damaged", [b"", TRACE[:999], b"no trace"])
def test_a_damaged_trace_is_a_failed_well(delivered, damaged):
    plate = delivered({"A1.ab1": TRACE, "A2.ab1": damaged, "A3.ab1": TRACE})
    with pytest.warns(NeoalignWarning, match="A2.ab1"):
        samples = compare(CLONE, read(plate)).samples
    assert [each.verdict == "failed" for each in samples] == [False, True, False]


def test_no_traces(delivered):
    with pytest.raises(InputError, match=r"no \.ab1 or \.scf traces"):
        list(read(delivered({"report.pdf": b"%PDF-1.4"})))


def test_a_huge_member_is_not_unpacked():
    with pytest.warns(NeoalignWarning, match="too large"):
        list(read(zipped({"A1.ab1": TRACE + bytes(20_000_000)})))


@pytest.mark.filterwarnings("ignore::neoalign.NeoalignWarning")
def test_a_damaged_zip_is_an_error_and_never_a_crash():
    data = zipped({"A1.ab1": TRACE, "A2.ab1": TRACE}).getvalue()
    rng = random.Random(0)
    for _ in range(300):
        broken = bytearray(data)
        broken[rng.choice([rng.randrange(4, 60), -rng.randrange(1, 130)])] = rng.randrange(256)
        try:
            assert list(read(io.BytesIO(broken)))
        except InputError as error:
            assert "\n" not in str(error)
