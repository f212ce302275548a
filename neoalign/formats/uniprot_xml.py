"""UniProt's XML: each entry's first accession, its protein's name, and its sequence."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from neoalign.core.record import Record
from neoalign.formats.letters import Collector
from neoalign.support.errors import InputError
from neoalign.support.streams import Input

_START = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(uniprot|entry)\b[^>]*uniprot\.org")


def is_uniprot_xml(head: bytes) -> bool:
    return bool(_START.match(head))


def uniprot_records(stream: Input) -> Iterator[Record]:
    parser: ElementTree.XMLPullParser[ElementTree.Element] = ElementTree.XMLPullParser()
    collector, line = Collector(stream.name, "warn"), 1
    try:
        for block in stream.raw_blocks():
            parser.feed(block.lstrip() if line == 1 else block)
            for event in parser.read_events():
                if isinstance(entry := event[-1], ElementTree.Element) and entry.tag.endswith(
                    "}entry"
                ):
                    collector.add(entry.findtext("{*}sequence", ""), line.__int__)
                    id, name = (
                        " ".join(entry.findtext(path, "").split())
                        for path in ("{*}accession", "{*}protein//{*}fullName")
                    )
                    yield from collector.take(id, name, line.__int__)
                    entry.clear()
            line += block.count(b"\n")
        parser.close()
    except (ElementTree.ParseError, LookupError) as error:
        raise InputError(
            f"{stream.name}: the XML is cut off or damaged ({error}): download it again"
        ) from None
