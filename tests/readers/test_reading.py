import bz2
import gzip
import io
import lzma
import struct
import tracemalloc
import warnings
import zlib

import pytest
from Bio import SeqIO
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import (
    InputError,
    NeoalignError,
    NeoalignWarning,
    Record,
    factorize,
    read,
    read_factors,
    write_factors,
)
from tests.oracle import example
from tests.peers import EMBOSS_DATA, needs

CLEAN = ">one caf\u00e9\nACGTAC\nGT\n>two\nTTGA\n"
RECORDS = [Record("one", "caf\u00e9", "ACGTACGT"), Record("two", "", "TTGA")]
GENBANK = "LOCUS  x\nDEFINITION  a\n    b.\nVERSION  X1.2\nORIGIN\n   1 acgt ac\n//\n"


def parsed(data, **options):
    return list(read(io.BytesIO(data if isinstance(data, bytes) else data.encode()), **options))


@pytest.fixture(params=[7, 1 << 18], ids=["tiny blocks", "real blocks"])
def _blocks(request, monkeypatch):
    monkeypatch.setattr("neoalign.support.streams.BLOCK", request.param)
    monkeypatch.setattr("neoalign.support.streams._SNIFF", max(16, min(request.param, 4096)))


@pytest.mark.usefixtures("_blocks")
@pytest.mark.parametrize(
    "data",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("latin-1"),
        CLEAN.replace("\n", " \t\u00a0\n\n ").rstrip(),
        "; note > this\n# more\n" + CLEAN.replace("GT\n", "; 5 more\nGT*\n#\n"),
        "Sequences of 3 May\n\n" + CLEAN,
        CLEAN.replace("ACGTAC\nGT", "  1 ACG TAC  6\n  7 GT\n//"),
        "@one caf\u00e9\nACGT\nACGT\n+\n@III\n+III\n@two\nTTGA\n+two\n>#;I",
        gzip.compress(CLEAN[:12].encode()) + gzip.compress(CLEAN[12:].encode()),
        bz2.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode()),
    ],
    ids=range(14),
)
def test_variants_give_the_clean_records(data):
    assert parsed(data) == RECORDS


def test_many_records_and_the_line_of_a_late_error():
    assert parsed(CLEAN * 3 + ">\nA\n>  x y->z \nC\n" + CLEAN) == [
        *RECORDS * 3,
        Record("", "", "A"),
        Record("x", "y->z", "C"),
        *RECORDS,
    ]
    with pytest.raises(InputError, match="line 100002: a digit"):
        parsed(CLEAN * 20_000 + ">x\nA1\n" + CLEAN)


def test_bare_text_flat_files_and_joining(tmp_path):
    (tmp_path / "mine.txt").write_text("acg t\nAC")
    assert list(read(tmp_path / "mine.txt")) == [Record("mine", "", "acgtAC")]
    assert parsed("A release\n" + GENBANK) == [Record("X1.2", "a b", "acgtac")]
    assert [each.sequence for each in parsed("ACGTTT\n" + CLEAN)] == ["ACGTTT", "ACGTACGT", "TTGA"]
    assert parsed(CLEAN + ">comment\n", join_records=True) == [
        Record("one", "caf\u00e9", "ACGTACGTTTGA")
    ]
    assert list(read(io.StringIO(CLEAN))) == RECORDS


@pytest.mark.usefixtures("_blocks")
@pytest.mark.parametrize(
    ("data", "note"),
    [
        (CLEAN.replace("TTGA", "T-T..GA"), "line 5: gap characters"),
        (CLEAN + ">none\n", "line 6: 'none' has no"),
    ],
)
def test_notes(data, note):
    with pytest.warns(NeoalignWarning, match=note):
        assert parsed(data) == RECORDS


@pytest.mark.usefixtures("_blocks")
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "holds no sequence"),
        (b"%PDF-1.4", "line 1: this is a PDF"),
        (b"{\\rtf1 ACGT}", "an RTF"),
        (b"PK\x03\x04", "a Word"),
        (b"\n<!DOCTYPE html>", "an HTML"),
        (CLEAN.replace("TTGA", "TT\nG4A"), "line 6: a digit inside the word 'G4A'"),
        (CLEAN.replace("GT\n", "GT"), "line 3: a '>' inside"),
        ("My best sequence\nACGTACGT", "line 1: this looks like a title"),
        ("CLUSTAL W multiple sequence alignment\n\nhuman ACGT\n", "the Clustal format"),
        ("name\tsequence\nfoo\tACGTACGT\nbar\tACGG\n", "line 1: this looks like a table"),
        ("ACGT\n//\nACGT", "line 3: text follows"),
        (gzip.compress(CLEAN.encode())[:-9], "line \\d: the archive is cut off"),
        ("@r\nACGT\n+\nIII\n", "line 1: .* differ in number"),
        (GENBANK[:-3], "line 6: the entry is cut off"),
        (GENBANK.replace("acgt", "ac5t"), "line 6: a digit"),
    ],
    ids=range(15),
)
def test_errors_name_the_line_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        parsed(data)


class Endless(io.RawIOBase):
    def __init__(self, block):
        self.block = block

    def read(self, size=-1):
        return self.block


@pytest.mark.parametrize("block", [b"ACGT" * 5000, b"ACGT\n" * 5000], ids=["one line", "lines"])
def test_an_endless_record_is_refused(monkeypatch, block):
    monkeypatch.setattr("neoalign.readers.letters.MAX_LETTERS", 100_000)
    monkeypatch.setattr("neoalign.readers.lines.MAX_LETTERS", 100_000)
    with pytest.raises(InputError, match="over the limit"):
        next(read(Endless(block)))


def test_memory_does_not_grow_with_the_record_count():
    records = read(Endless((b">r\n" + b"ACGT" * 100 + b"\n") * 100))
    tracemalloc.start()
    assert sum(len(next(records)) for _ in range(20_000)) == 8_000_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


PIECES = [
    b">",
    b"@",
    b"+",
    b"\n",
    b"\n",
    b"AC",
    b" ",
    b"1",
    b"-",
    b"*",
    b"//",
    b"LOCUS ",
    b"ID   ",
    b"SQ",
    b"ORIGIN",
]
PIECES += [
    b";",
    b"\r",
    b"\xff\xfe",
    b"\x1f\x8b",
    b"BZh9",
    b"\x89LZ78",
    b"\xa0",
    b"\x1c",
    b"VERSION",
]


@settings(max_examples=1000)
@given(st.binary() | st.lists(st.sampled_from(PIECES), max_size=20).map(b"".join))
def test_any_bytes_give_records_or_our_error(data):
    with warnings.catch_warnings(action="ignore"):
        try:
            assert all(record.sequence.replace("*", "").isalpha() for record in parsed(data))
        except NeoalignError as error:
            assert str(error).isprintable()


@needs(EMBOSS_DATA)
@pytest.mark.parametrize(
    ("pattern", "format"),
    [
        ("genbank/gb*.seq", "genbank"),
        ("embl/[efhipr-v]*.dat", "embl"),
        ("swiss/seq.dat", "swiss"),
        ("data/test1_illumina.fastq", "fastq"),
        ("data/globins.fasta", "fasta"),
    ],
)
def test_biopython_reads_the_same(pattern, format):
    paths = list(EMBOSS_DATA.glob(pattern))
    assert paths
    for path in paths:
        with warnings.catch_warnings(action="ignore"):
            theirs = [
                (r.id, str(r.seq).upper()) for r in SeqIO.parse(path, format) if r.seq.defined
            ]
            assert [(r.id, r.sequence.upper()) for r in read(path)] == theirs


def packed(*sequences):
    write_factors(sequences, stream := io.BytesIO())
    return stream.getvalue()


def test_lz78_files_round_trip_and_are_compact(monkeypatch):
    monkeypatch.setattr("neoalign.readers.lz78.FACTORS_AT_ONCE", 64)
    monkeypatch.setattr("neoalign.writers.lz78.FACTORS_AT_ONCE", 64)
    records = [*RECORDS, Record("mito", "", example("mito_human")), Record("a", "", "A")]
    data = packed(*records)
    assert parsed(data) == parsed(gzip.compress(data)) == records and len(data) < 5600
    assert list(read_factors(io.BytesIO(data))) == list(map(factorize, records))


def test_a_file_of_version_1_opens():
    stored = bytes.fromhex(
        "894c5a37380d0a1a0100250000000000000001000000060000000c0000000000000007"
        "0000000442746865736973414347544090e0d202ea50dbe7"
    )
    assert parsed(stored) == [Record("B", "thesis", "AGAACAAGGCGT")]


def test_damaged_lz78_files_are_refused():
    data = packed(*RECORDS)
    for size in range(1, len(data)):
        with pytest.raises(InputError, match="cut off"):
            parsed(data[:size])
    with pytest.raises(InputError, match="version 2, newer"):
        parsed(data[:8] + b"\2" + data[9:])
    for place in range(5, len(data)):
        changed = data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :]
        with pytest.raises(InputError, match="lz78 file"):
            parsed(changed)
        try:  # with a checksum that matches, the content is checked all the same
            found = parsed(changed[:-4] + struct.pack("<I", zlib.crc32(changed[:-4])))
        except InputError:
            continue
        assert [len(record) for record in found] == [8, 4]


@pytest.mark.parametrize("header", ["\x1b[1m>a\x1b[0m", '">a 1"', "seq_1"])
def test_a_first_record_with_a_broken_header_is_not_dropped_as_a_title(header):
    with pytest.raises(InputError, match="line 2: this sequence has no header"):
        list(read(io.StringIO(f"{header}\n{'MKVLW' * 10}\n>b\nMKV\n")))
