"""A reference's records, its index, the index's file, and its way to the workers."""

import io
import os
import pickle
import random
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

from neoalign import InputError, NeoalignWarning, Record, Reference, map_reads, read
from neoalign.compiler.kernels import compiled
from neoalign.core.features import Annotated
from neoalign.core.nucleotides import reverse_complement
from neoalign.mapping.reference import ids_of, indexed, lengths_of, record_at
from neoalign.mapping.seeds.index import copies_of, index_of
from neoalign.mapping.seeds.minimizers import LAST_POSITION, WINDOW, seed_key, seed_position
from neoalign.mapping.setting import BASE_NUMBERS
from neoalign.support.errors import OptionError
from neoalign.support.executors import ordered_results
from neoalign.support.progress import SILENT
from tests.oracle import random_text

RNG = random.Random(0)
GENOME = random_text(RNG, 9000)
PLASMID = random_text(RNG, 700)
RECORDS = (
    Record("one", "first", GENOME[:5000] + GENOME[5000:].lower()),
    Record("none", "", ""),
    Annotated("two", "", PLASMID, circular=True),
)
READS = [GENOME[4900:5100], reverse_complement(GENOME[:150]), PLASMID[-80:] + PLASMID[:90]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "reference.index"


def arrays_of(reference):
    made = indexed(reference)
    return [each.tobytes() for each in (made.text, made.kmers.seeds, made.kmers.buckets)]


def is_mapped(reference):
    return not indexed(reference).kmers.seeds.flags.writeable


def test_every_window_has_a_seed_whichever_the_strand(monkeypatch):
    monkeypatch.setattr("neoalign.mapping.seeds.index._BASES_A_CALL", 1000)
    text = GENOME[:6000] + "N" + "A" * 9000 + GENOME[6000:]
    kmers = indexed(Reference(text)).kmers
    k = kmers.sketcher.k
    positions = np.sort(seed_position(kmers.seeds))
    assert (np.diff(kmers.seeds.astype(object)) > 0).all()
    assert not any("N" in text[at : at + k] for at in positions)
    assert (np.diff(positions) > WINDOW).sum() == 1  # at the N
    forward = indexed(Reference(GENOME)).kmers.seeds
    reverse = indexed(Reference(reverse_complement(GENOME))).kmers.seeds
    assert (seed_key(forward) == seed_key(reverse)).all()


def test_seeds_at_the_last_positions():
    text = np.zeros(LAST_POSITION, np.uint8)  # its pages are never touched
    start = LAST_POSITION - len(GENOME)
    text[start:] = np.frombuffer(GENOME.encode(), np.uint8)
    kmers = index_of(text, np.array([start, LAST_POSITION]), BASE_NUMBERS, SILENT)
    positions = seed_position(kmers.seeds)
    assert start <= positions.min() < start + WINDOW
    assert LAST_POSITION - kmers.sketcher.k - WINDOW < positions.max()
    for number, seed in enumerate(kmers.seeds.tolist()):
        low, high = compiled(copies_of)(kmers, seed)
        assert low <= number < high


def test_a_large_reference_rebuilds_its_records(monkeypatch):
    monkeypatch.setattr("neoalign.mapping.contents._KEPT_LETTERS", 0)
    reference = Reference(iter(RECORDS))
    assert ids_of(reference) == ["one", "none", "two"]
    assert lengths_of(reference).tolist() == [9000, 0, 700]
    assert record_at(reference, 2) is record_at(reference, 2)
    for each in (reference, pickle.loads(pickle.dumps(reference))):
        assert each.records == RECORDS
        assert each.records[2].circular


def test_refusals(monkeypatch, path):
    for letter in "\té\x7f":
        with pytest.raises(InputError, match="b, position 9001"):
            Reference([PLASMID, Record("b", "", GENOME + letter)], index=path)
    assert not path.exists()
    with pytest.raises(OptionError, match="give the path"):
        Reference(GENOME, index=True)
    monkeypatch.setattr("neoalign.mapping.contents.MOST_LETTERS", len(GENOME))
    Reference(GENOME)
    with pytest.raises(InputError, match="a circle counts twice"):
        Reference(GENOME, circular=True)


def test_an_index_is_written_once_and_then_mapped(path):
    assert not is_mapped(Reference(RECORDS, index=path))
    inode = path.stat().st_ino
    again = Reference(RECORDS, index=str(path))
    assert is_mapped(again)
    assert path.stat().st_ino == inode
    assert os.listdir(path.parent) == [path.name]
    assert list(map_reads(again, READS)) == list(map_reads(RECORDS, READS))


def test_damage_anywhere_is_mended(path):
    Reference(GENOME[:100], index=path)
    sound = path.read_bytes()
    flipped = [sound[:at] + bytes([sound[at] ^ 128]) + sound[at + 1 :] for at in range(len(sound))]
    cut = [sound[:at] for at in range(0, len(sound), 7)]
    for damaged in [*flipped, *cut, sound + b"\0"]:
        path.write_bytes(damaged)
        assert not is_mapped(Reference(GENOME[:100], index=path))
        assert path.read_bytes() == sound


@pytest.mark.parametrize(
    ("records", "circular"),
    [
        ([GENOME, PLASMID], True),
        ([GENOME, PLASMID[:-1] + "N"], False),
        ([GENOME + PLASMID[:9], PLASMID[9:]], False),
        ([GENOME], False),
        ([GENOME, PLASMID, PLASMID], False),
    ],
)
def test_another_references_index_is_replaced(path, records, circular):
    Reference([GENOME, PLASMID], index=path)
    old = Reference([GENOME, PLASMID], index=path)
    expected = arrays_of(Reference(records, circular=circular))
    assert arrays_of(Reference(records, circular=circular, index=path)) == expected
    assert is_mapped(Reference(records, circular=circular, index=path))
    assert arrays_of(old) == arrays_of(Reference([GENOME, PLASMID]))


def test_another_releases_index_is_replaced(path, monkeypatch):
    Reference(GENOME, index=path)
    monkeypatch.setattr("neoalign.mapping.index_file.__version__", "9.9")
    assert not is_mapped(Reference(GENOME, index=path))
    assert is_mapped(Reference(GENOME, index=path))


def test_other_files_are_left_alone(path):
    def records():
        path.write_text(">precious\n")
        yield GENOME

    for given, index in ((records(), path), (GENOME, path), (GENOME, path.parent)):
        with pytest.raises(InputError, match="is not a neoalign index"):
            Reference(given, index=index)
    assert path.read_text() == ">precious\n"
    assert os.listdir(path.parent) == [path.name]


def test_an_unwritable_place_is_a_warning(path):
    with pytest.warns(NeoalignWarning, match="the index is not kept"):
        reference = Reference(GENOME, index=path / "below")
    assert arrays_of(reference) == arrays_of(Reference(GENOME))


def test_a_pickle_uses_the_file_but_does_not_need_it(path):
    first, second = (pickle.dumps(Reference(RECORDS, index=path)) for _ in range(2))
    assert is_mapped(pickle.loads(first))
    path.unlink()
    assert arrays_of(pickle.loads(second)) == arrays_of(Reference(RECORDS))
    assert not path.exists()


def test_long_fasta_records_with_even_and_uneven_lines():
    lines = [GENOME[at : at + 60] for at in range(0, len(GENOME), 60)] * 40
    text = "\n".join([">a", *lines, ""])
    assert next(read(io.StringIO(text))).sequence == GENOME * 40
    uneven = text[:-700] + text[-700:].replace("\n", "", 1).replace("A", "\nA", 1)
    assert next(read(io.StringIO(uneven))).sequence == GENOME * 40
    with pytest.raises(InputError, match="line 6001"):
        list(read(io.StringIO(text[:-2] + "[\n")))


class Parcel:
    """It gets a new stamp each time that it is unpickled."""

    def __init__(self, load):
        self.load = load
        self.stamp = os.urandom(8)

    def __reduce__(self):
        return Parcel, (self.load,)


def receipt(parcel):
    return os.getpid(), parcel.stamp, len(parcel.load)


def test_pools_get_a_shared_value_once(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    parcel = Parcel(b"load")
    with ThreadPoolExecutor(2) as threads:
        assert set(ordered_results(threads, [receipt] * 5, parcel)) == {receipt(parcel)}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert len(set(ordered_results(pool, [receipt] * 5, parcel))) == 1
        assert not list(tmp_path.iterdir())
        monkeypatch.setattr("tempfile.tempdir", str(Path(tmp_path, "missing")))
        assert len(list(ordered_results(pool, [receipt] * 5, parcel))) == 5


def plugins_on(dask_worker):
    return [name for name in dask_worker.plugins if name.startswith("neoalign")]


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
def test_dask_workers_get_a_shared_value_once_and_come_and_go(monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr("neoalign.support.dask_sharing._PIECE_BYTES", 12_000_000)
    parcel = Parcel(bytes(20_000_000))
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        Client(cluster) as client,
    ):
        (victim,) = client.run(os.getpid).values()

        def jobs():
            yield from [receipt] * 10
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))  # its nanny starts another
            yield from [receipt] * 10

        receipts = list(ordered_results(client, jobs(), parcel))
        assert [size for _, _, size in receipts] == [len(parcel.load)] * 20
        assert len(set(receipts)) == 2
        assert not any(client.run(plugins_on).values())

        with Client(cluster, set_as_default=False) as leaver:
            abandoned = ordered_results(leaver, [receipt] * 10, parcel)
            next(abandoned)
        while any(client.run(plugins_on).values()):
            time.sleep(0.05)
        abandoned.close()
