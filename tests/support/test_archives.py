"""Packed files, as the compressors' own tools write them."""

import functools
import gzip
import io
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign import InputError, read
from tests.oracle import ROOT, random_text
from tests.peers import needs

TOOLS = {"gzip": "gz", "bgzip": "gz", "bzip2": "bz2", "xz": "xz", "zstd": "zst"}
TEXTS = [random_text(random.Random(k), 90_000 if k == 2 else 300) for k in range(4)]
PARTS = [f">r{k}\n{text}\n".encode() for k, text in enumerate(TEXTS)]
pytestmark = needs(*TOOLS)


@functools.cache
def packed(tool, data):
    return subprocess.run([tool, "-c"], input=data, capture_output=True, check=True).stdout


def sequences(data, tool):
    stream = io.BytesIO(data)
    stream.name = f"reads.{TOOLS[tool]}"
    return [record.sequence for record in read(stream)]


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("padding", [b"", bytes(8), bytes(70_000)])
def test_every_stream_is_read(tool, padding):
    streams = [packed(tool, part) for part in (*PARTS[:2], b"", *PARTS[2:])]
    assert sequences(padding.join(streams) + padding, tool) == TEXTS


@pytest.mark.parametrize("tool", TOOLS)
@settings(max_examples=150)
@given(data=st.data())
def test_a_cut_or_a_flipped_bit_gives_all_records_or_a_message(tool, data):
    first = packed(tool, b"".join(PARTS[:2]))
    whole = bytearray(first + packed(tool, b"".join(PARTS[2:])))
    near_an_edge = st.sampled_from([0, len(first) - 8, len(whole) - 40]).flatmap(
        lambda at: st.integers(at, at + 39)
    )
    place = data.draw(near_an_edge | st.integers(0, len(whole) - 1))
    if data.draw(st.booleans()):
        whole[place] ^= 1 << data.draw(st.integers(0, 7))
    elif place != len(first):  # a cut just there leaves a whole file
        del whole[place:]
    try:
        assert sequences(bytes(whole), tool) == TEXTS
    except InputError as error:
        assert "\n" not in str(error) and "reads." in str(error)


def test_bgzip_cut_between_two_blocks():
    data = packed("bgzip", b"".join(PARTS))
    for cut in (int.from_bytes(data[16:18], "little") + 1, len(data) - 28):
        with pytest.raises(InputError, match="cut off"):
            sequences(data[:cut], "bgzip")


@pytest.mark.parametrize("tool", ["gzip", "bzip2", "xz", "zstd"])
def test_an_ending_packs_the_output(cli, tool):
    words, name = ("NW", "asis:ACGT", "asis:AGT", "--format", "paf"), f"x.paf.{TOOLS[tool]}"
    assert cli(*words, "-o", name) == (0, "", "")
    assert subprocess.check_output([tool, "-dc", name], text=True) == cli(*words).out


def test_an_ending_that_names_another_format_gets_a_warning(cli):
    outcome = cli("NW", "asis:ACGT", "asis:AGT", "-o", "x.sam.gz")
    assert outcome.code == 0 and "add --format sam" in outcome.err
    assert gzip.decompress(Path("x.sam.gz").read_bytes()).startswith(b"Alignment:")


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout")
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
def test_an_open_descriptor_is_written_in_place(tmp_path, name):
    (log := tmp_path / "log").write_text("before\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    words = [sys.executable, "-m", "neoalign", "NW", "asis:A", "asis:A", "--score-only"]
    with log.open("a") as stream:
        subprocess.run([*words, "-o", tmp_path / name], stdout=stream, cwd=ROOT, check=True)
    assert log.read_text() == "before\nScore: 1\n"


def test_no_reads_do_not_stop_a_pipeline(cli):
    Path("none.fq.gz").write_bytes(gzip.compress(b""))
    outcome = cli("search", "none.fq.gz", "asis:ACGTACGTACGTACGT")
    assert outcome[:2] == (0, "") and "warning" in outcome.err
    outcome = cli("SW", "asis:ACGT", "none.fq.gz", "--format", "sam")
    assert outcome.code == 0 and "@SQ" in outcome.out and "warning" in outcome.err
    assert cli("search", "asis:ACGT", "none.fq.gz").code == 1
