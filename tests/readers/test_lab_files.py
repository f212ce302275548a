"""Traces, SnapGene files, UniProt XML and feature tables, beside Biopython on public samples."""

import gzip
import io
import pickle
import random

import pytest
from Bio import SeqIO

from neoalign import InputError, Record, read
from tests.oracle import EXAMPLES
from tests.peers import BIOPYTHON_DATA, EMBOSS_DATA, needs

SAMPLES = [
    *(
        (f"Abi/{name}.ab1.gz", "abi")
        for name in ("310", "3100", "3730", "no_smpl1", "nonascii_encoding")
    ),
    *(
        (f"SnapGene/{name}.dna.gz", "snapgene")
        for name in ("pFA-KanMX4", "sample-d", "sample-e", "sample-f")
    ),
    ("SwissProt/multi_ex.xml.gz", "uniprot-xml"),
    ("GenBank/NC_005816.gb.gz", "genbank"),
]


def same_annotation(ours, theirs):
    assert ours.circular == (theirs.annotations.get("topology") == "circular")
    wanted = [
        f
        for f in theirs.features
        if f.type not in ("source", "primer_bind") and not any(p.ref for p in f.location.parts)
    ]
    found = [f.spans(len(ours)) for f in getattr(ours, "features", ()) if f.kind != "primer_bind"]
    assert [
        [k for start, end, way in spans for k in range(start, end)[::way]]
        for spans in found
        if spans
    ] == [list(f.location) for f in wanted if len(f.location)]


@needs(BIOPYTHON_DATA)
@pytest.mark.parametrize(("name", "format"), SAMPLES)
def test_samples(name, format):
    with gzip.open(BIOPYTHON_DATA / name, "rt" if format == "genbank" else "rb") as stream:
        expected = list(SeqIO.parse(stream, format))
    for ours, theirs in zip(read(BIOPYTHON_DATA / name), expected, strict=True):
        assert ours.sequence.upper() == str(theirs.seq).upper()
        if format == "abi":
            assert [ord(c) - 33 for c in ours.quality] == theirs.letter_annotations["phred_quality"]
        elif format == "uniprot-xml":
            assert (ours.id, ours.description) == (theirs.id, theirs.description)
        else:
            same_annotation(ours, theirs)


@needs(EMBOSS_DATA)
def test_the_samples_of_emboss():
    trace, entries = EMBOSS_DATA / "data/abiview.abi", EMBOSS_DATA / "embl/pro.dat"
    assert next(read(trace)).sequence.startswith(
        "GNNNNNNNNNGNGNNGGGGTTTNANNNTNNNAGAACCCCCCTTNGAAAANNNCCACCCCA"
    )
    for ours, theirs in zip(read(entries), SeqIO.parse(entries, "embl"), strict=True):
        same_annotation(ours, theirs)


@needs(BIOPYTHON_DATA)
@pytest.mark.parametrize("name", [SAMPLES[k][0] for k in (2, 5, 9)])
@pytest.mark.filterwarnings("ignore::neoalign.NeoalignWarning")
def test_damage_is_an_error_and_never_a_crash(name):
    data, rng = gzip.decompress((BIOPYTHON_DATA / name).read_bytes()), random.Random(0)
    with pytest.raises(InputError, match="cut off"):
        list(read(io.BytesIO(data[: len(data) // 2])))
    for _ in range(100):
        broken = bytearray(data)
        for _ in range(20):
            broken[rng.choice([rng.randrange(40), -rng.randrange(5000)])] = rng.randrange(256)
        try:
            assert all(record.sequence for record in read(io.BytesIO(broken)))
        except InputError as error:
            assert "\n" not in str(error)


def test_an_annotated_record_is_still_a_plain_one():
    (record,) = read(EXAMPLES / "plasmid.gb")
    plain = Record(record.id, record.description, record.sequence)
    assert (
        record == plain and plain == record and {record} == {plain} and repr(record) == repr(plain)
    )
    assert pickle.loads(pickle.dumps(record)).circular and not plain.circular
