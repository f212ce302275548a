"""What the readers of traces and SnapGene share: a file's bytes, and checked parts of them."""

import re
import struct
from typing import Any

from neoalign.readers.letters import MAX_LETTERS, too_long
from neoalign.support.errors import InputError
from neoalign.support.streams import Input


class BinaryFile:
    def __init__(self, stream: Input) -> None:
        self.name = stream.name
        data = bytearray()
        for block in stream.raw_blocks():
            data += block
            if len(data) > MAX_LETTERS:
                raise too_long(stream.name)
        self._data = bytes(data)

    def __len__(self) -> int:
        return len(self._data)

    def part(self, start: int, size: int) -> bytes:
        """It is an error if the file ends sooner."""
        if start + size > len(self):
            raise InputError(
                f"{self.name}, byte {len(self):,}: the file is cut off or damaged: get a new copy"
            )
        return self._data[start : start + size]

    def part_if_there(self, start: int, size: int) -> bytes:
        return self._data[start : start + size]

    def fields(self, layout: struct.Struct, start: int) -> tuple[Any, ...]:
        return layout.unpack(self.part(start, layout.size))


def checked_letters(raw: bytes, name: str) -> str:
    if stranger := re.search(b"[^A-Za-z*]", raw):
        raise InputError(
            f"{name}, position {stranger.start() + 1}: the sequence is damaged: get a new copy"
        )
    return raw.decode()
