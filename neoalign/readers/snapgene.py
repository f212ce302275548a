"""SnapGene's `.dna`: a row of packets, of which one has the sequence and one the features."""

import struct
from collections.abc import Iterator
from xml.etree import ElementTree

from neoalign.core.features import Feature, annotated
from neoalign.core.record import Record
from neoalign.readers.binary import BinaryFile, checked_letters
from neoalign.readers.feature_table import feature_of
from neoalign.support.errors import InputError
from neoalign.support.streams import Input

_PACKET_HEADER = struct.Struct(">BI")
"""A packet's kind, and the size of its body."""
_DNA, _FEATURES, _PROTEIN, _RNA = 0, 10, 21, 32
"""Kinds of packet. A sequence's body is a byte of flags and then the letters."""
_CIRCULAR_FLAG = 1
_REVERSE = "2"
"""The `directionality` of a feature on the other strand."""


def is_snapgene(head: bytes) -> bool:
    return head.startswith(b"\t\0\0\0\x0eSnapGene")


def _packets(file: BinaryFile) -> dict[int, bytes]:
    """The body of the first packet of each kind."""
    packets: dict[int, bytes] = {}
    offset = 0
    while offset < len(file):
        kind, size = file.fields(_PACKET_HEADER, offset)
        offset += _PACKET_HEADER.size
        packets.setdefault(kind, file.part(offset, size))
        offset += size
    return packets


def _location(feature: ElementTree.Element) -> str:
    """As GenBank writes it."""
    segments = [each for each in feature.iter("Segment") if each.get("type") != "gap"]
    ranges = ",".join(each.get("range", "").replace("-", "..") for each in segments)
    joined = f"join({ranges})"
    return f"complement({joined})" if feature.get("directionality") == _REVERSE else joined


def _qualifiers(feature: ElementTree.Element) -> dict[str, str]:
    """Those that are numbers, and the feature's name as its label."""
    qualifiers = {}
    for qualifier in feature.iter("Q"):
        for value in qualifier.iter("V"):
            qualifiers[qualifier.get("name", "")] = value.get("int", "")
    qualifiers["label"] = feature.get("name", "")
    return qualifiers


def _features(xml: bytes, name: str) -> Iterator[Feature]:
    try:
        root = ElementTree.fromstring(xml)
    except (ElementTree.ParseError, ValueError, LookupError):
        raise InputError(f"{name}: the list of features is damaged: get a new copy") from None
    for feature in root.iter("Feature"):
        kind = feature.get("type", "misc_feature")
        if kind != "source":
            yield feature_of(kind, _location(feature), _qualifiers(feature))


def snapgene_records(stream: Input, file_id: str) -> Iterator[Record]:
    """The file's one record, if it has any letters."""
    packets = _packets(BinaryFile(stream))
    body = packets.get(_DNA) or packets.get(_RNA) or packets.get(_PROTEIN) or b""
    if len(body) < 2:
        return
    flags, letters = body[0], body[1:]
    features = tuple(_features(packets[_FEATURES], stream.name)) if _FEATURES in packets else ()
    record = Record(file_id, "", checked_letters(letters, stream.name))
    yield annotated(record, features, circular=bool(flags & _CIRCULAR_FLAG))
