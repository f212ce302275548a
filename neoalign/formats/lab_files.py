"""Binary files from the bench: Sanger traces (ABIF, `.ab1`) and SnapGene's `.dna`."""

import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree

from neoalign.core.features import Feature, annotated
from neoalign.core.record import Record
from neoalign.formats.feature_table import feature_of
from neoalign.formats.letters import MAX_LETTERS, too_long
from neoalign.support.errors import InputError
from neoalign.support.streams import Input

_ENTRY = struct.Struct(">4sI4xIII4x")
"""In a trace's directory: a tag, its number, its items, their bytes, and where those are."""
_PACKET = struct.Struct(">BI")
_DNA, _FEATURES, _PROTEIN, _RNA = 0, 10, 21, 32
_PHRED = bytes(33 + min(score, 93) for score in range(256))


def is_trace(head: bytes) -> bool:
    return head.startswith(b"ABIF\0")


def is_snapgene(head: bytes) -> bool:
    return head.startswith(b"\t\0\0\0\x0eSnapGene")


def _content(stream: Input) -> bytes:
    data = bytearray()
    for block in stream.raw_blocks():
        data += block
        if len(data) > MAX_LETTERS:
            raise too_long(stream.name)
    return bytes(data)


def _part(data: bytes, start: int, size: int, name: str) -> bytes:
    if start + size > len(data):
        raise InputError(
            f"{name}, byte {len(data):,}: the file is cut off or damaged: get a new copy"
        )
    return data[start : start + size]


def _letters(raw: bytes, name: str) -> str:
    if stranger := re.search(b"[^A-Za-z*]", raw):
        raise InputError(
            f"{name}, position {stranger.start() + 1}: the sequence is damaged: get a new copy"
        )
    return raw.decode()


def trace_records(stream: Input, file_id: str) -> Iterator[Record]:
    """The basecaller's bases and qualities, named as the file is, or else as the sample."""
    data, name = _content(stream), stream.name
    _, _, count, _, start = _ENTRY.unpack(_part(data, 6, _ENTRY.size, name))
    directory = _ENTRY.iter_unpack(_part(data, start, count * _ENTRY.size, name))
    entries = {(tag, number): (size, at) for tag, number, _, size, at in directory}

    def value(tag: bytes, number: int) -> bytes:
        size, at = entries.get((tag, number), (0, 0))
        return at.to_bytes(4)[:size] if size <= 4 else _part(data, at, size, name)

    number = 2 if value(b"PBAS", 2) else 1
    bases, scores = value(b"PBAS", number), value(b"PCON", number)
    if not bases:
        raise InputError(f"{name}: the trace has no base calls: run it through a basecaller")
    sample = " ".join(value(b"SMPL", 1)[1:].decode(errors="replace").split())
    quality = scores.translate(_PHRED).decode() if len(scores) == len(bases) else None
    yield Record(
        file_id or sample.replace(" ", "_"),
        sample,
        _letters(bases.replace(b"-", b"N"), name),
        quality,
    )


def _features(xml: bytes, name: str) -> Iterator[Feature]:
    try:
        root = ElementTree.fromstring(xml)
    except (ElementTree.ParseError, ValueError, LookupError):
        raise InputError(f"{name}: the list of features is damaged: get a new copy") from None
    for each in root.iter("Feature"):
        parts = [
            part.get("range", "") for part in each.iter("Segment") if part.get("type") != "gap"
        ]
        location = f"join({','.join(parts).replace('-', '..')})"
        values = {
            q.get("name", ""): v.get("int") or "" for q in each.iter("Q") for v in q.iter("V")
        }
        location = f"complement({location})" if each.get("directionality") == "2" else location
        if (kind := each.get("type", "misc_feature")) != "source":
            yield feature_of(kind, location, values | {"label": each.get("name", "")})


def snapgene_records(stream: Input, file_id: str) -> Iterator[Record]:
    data, name, at, packets = _content(stream), stream.name, 0, dict[int, bytes]()
    while at < len(data):
        kind, size = _PACKET.unpack(_part(data, at, _PACKET.size, name))
        packets.setdefault(kind, _part(data, at + _PACKET.size, size, name))
        at += _PACKET.size + size
    if (body := packets.get(_DNA) or packets.get(_RNA) or packets.get(_PROTEIN) or b"")[1:]:
        features = tuple(_features(packets[_FEATURES], name)) if _FEATURES in packets else ()
        yield annotated(Record(file_id, "", _letters(body[1:], name)), features, bool(body[0] & 1))
