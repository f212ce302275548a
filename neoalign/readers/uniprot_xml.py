"""UniProt's XML: each entry's first accession, its protein's name, and its sequence."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from neoalign.core.record import Record
from neoalign.readers.letters import Collector, at_line
from neoalign.support.errors import InputError
from neoalign.support.streams import Input

_START = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(uniprot|entry)\b[^>]*uniprot\.org")


def is_uniprot_xml(head: bytes) -> bool:
    return bool(_START.match(head))


def _one_line(entry: ElementTree.Element, path: str) -> str:
    return " ".join(entry.findtext(path, "").split())


def _entry_records(entry: ElementTree.Element, collector: Collector, line: int) -> Iterator[Record]:
    """`{*}` in a path is any namespace."""
    collector.add(entry.findtext("{*}sequence", ""), at_line(line))
    accession = _one_line(entry, "{*}accession")
    protein = _one_line(entry, "{*}protein//{*}fullName")
    return collector.take(accession, protein, at_line(line))


def uniprot_records(stream: Input) -> Iterator[Record]:
    """It streams: each entry is emptied once it has been read."""
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser()
    collector = Collector(stream.name, "warn")
    line = 1
    try:
        for block in stream.raw_blocks():
            parser.feed(block.lstrip() if line == 1 else block)
            for event in parser.read_events():
                closed = event[-1]
                if isinstance(closed, ElementTree.Element) and closed.tag.endswith("}entry"):
                    yield from _entry_records(closed, collector, line)
                    closed.clear()
            line += block.count(b"\n")
        parser.close()
    except (ElementTree.ParseError, LookupError) as error:
        raise InputError(
            f"{stream.name}: the XML is cut off or damaged ({error}): download it again"
        ) from None
