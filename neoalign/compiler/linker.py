"""From an x86-64 ELF object file to an `Image` that runs at any address.

The sections are laid end to end. Each outside symbol gets a slot for its address, and a jump
through that slot, so that all else is relative and the loader has only the slots to fill.
"""

import struct
from typing import NamedTuple

from neoalign.compiler.loader import ENTRY, Image

_ALLOCATED, _SYMBOLS, _RELOCATIONS, _ZEROS, _UNWIND = 2, 2, 4, 8, 0x70000001
_ABSOLUTE, _RELATIVE, _CALL, _THROUGH_SLOT = 1, 2, 4, (9, 41, 42)
_JUMP = b"\xff\x25\x02\0\0\0\xcc\xcc"
"""`jmp` to the address in the eight bytes that follow these."""


class _Section(NamedTuple):
    name: int
    type: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


def link(data: bytes) -> Image:
    (table,), (count,) = struct.unpack_from("<Q", data, 40), struct.unpack_from("<H", data, 60)
    headers = struct.iter_unpack("<IIQQQQIIQQ", data[table : table + 64 * count])
    sections = list(map(_Section._make, headers))

    def content(section: _Section) -> bytes:
        return (
            bytes(section.size)
            if section.type == _ZEROS
            else data[section.offset :][: section.size]
        )

    code, places = bytearray(), {}
    for number, section in enumerate(sections):
        if section.flags & _ALLOCATED and section.type != _UNWIND:
            code += bytes(-len(code) % max(section.alignment, 1))
            places[number] = len(code)
            code += content(section)
    code += bytes(-len(code) % 16)

    listing = next(section for section in sections if section.type == _SYMBOLS)
    names, symbols, slots, entry = content(sections[listing.link]), [], [], 0
    for start, _, _, home, value, _ in struct.iter_unpack("<IBBHQQ", content(listing)):
        name = names[start : names.index(0, start)].decode()
        if home == 0 and name:
            symbols.append(len(code))
            slots.append((len(code) + len(_JUMP), name))
            code += _JUMP + bytes(8)
        else:
            symbols.append(places.get(home, 0) + value)
        entry = symbols[-1] if name == ENTRY else entry

    outside = {at - len(_JUMP) for at, _ in slots}
    for section in sections:
        if section.type == _RELOCATIONS and section.info in places:
            for offset, kind, symbol, addend in struct.iter_unpack("<QIIq", content(section)):
                at, goal = places[section.info] + offset, symbols[symbol] + addend
                is_outside = symbols[symbol] in outside
                if kind == _ABSOLUTE and not is_outside:
                    struct.pack_into("<q", code, at, goal)
                    slots.append((at, ""))
                elif kind in _THROUGH_SLOT and is_outside:
                    struct.pack_into("<i", code, at, goal + len(_JUMP) - at)
                elif kind == _CALL or (kind == _RELATIVE and not is_outside):
                    struct.pack_into("<i", code, at, goal - at)
                else:
                    raise NotImplementedError(f"a kernel has a relocation of type {kind}")
    return Image(bytes(code), entry, slots)
