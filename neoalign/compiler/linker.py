"""From an x86-64 ELF object file to an `Image` that runs at any address.

The sections are laid end to end. Each outside symbol gets a slot for its address, and a jump
through that slot, so that all else is relative and the loader has only the slots to fill.
"""

import struct
from typing import NamedTuple

from neoalign.compiler.loader import ENTRY, Image

# From the ELF specification, and its supplement for x86-64.
_SECTION_TABLE_AT = 40
_SECTION_COUNT_AT = 60
_SECTION = struct.Struct("<IIQQQQIIQQ")
_SYMBOL = struct.Struct("<IBBHQQ")
_RELOCATION = struct.Struct("<QIIq")
_SHF_ALLOC = 2
_SHT_SYMTAB = 2
_SHT_RELA = 4
_SHT_NOBITS = 8
_SHT_UNWIND = 0x70000001
_SHN_UNDEF = 0
_R_64 = 1
_R_PC32 = 2
_R_PLT32 = 4
_R_GOTPCREL_KINDS = 9, 41, 42

_JUMP = b"\xff\x25\x02\0\0\0\xcc\xcc"
"""`jmp` to the address in the eight bytes that follow these."""
_SLOT = bytes(8)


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


class _Symbol(NamedTuple):
    name: str
    place: int
    """In the image. For an outside symbol, that of its jump."""
    is_outside: bool


class _Linker:
    def __init__(self, data: bytes) -> None:
        (table,) = struct.unpack_from("<Q", data, _SECTION_TABLE_AT)
        (count,) = struct.unpack_from("<H", data, _SECTION_COUNT_AT)
        headers = _SECTION.iter_unpack(data[table : table + _SECTION.size * count])
        self.data = data
        self.sections = list(map(_Section._make, headers))
        self.code = bytearray()
        self.places: dict[int, int] = {}
        self.symbols: list[_Symbol] = []
        self.slots: list[tuple[int, str]] = []

    def _content(self, section: _Section) -> bytes:
        if section.type == _SHT_NOBITS:
            return bytes(section.size)
        return self.data[section.offset : section.offset + section.size]

    def _align(self, alignment: int) -> None:
        self.code += bytes(-len(self.code) % max(alignment, 1))

    def lay_sections(self) -> None:
        for number, section in enumerate(self.sections):
            if section.flags & _SHF_ALLOC and section.type != _SHT_UNWIND:
                self._align(section.alignment)
                self.places[number] = len(self.code)
                self.code += self._content(section)

    def place_symbols(self) -> None:
        self._align(len(_JUMP + _SLOT))
        listing = next(section for section in self.sections if section.type == _SHT_SYMTAB)
        names = self._content(self.sections[listing.link])
        for start, _, _, home, value, _ in _SYMBOL.iter_unpack(self._content(listing)):
            name = names[start : names.index(0, start)].decode()
            if home == _SHN_UNDEF and name:
                self.symbols.append(_Symbol(name, len(self.code), True))
                self.slots.append((len(self.code) + len(_JUMP), name))
                self.code += _JUMP + _SLOT
            else:
                self.symbols.append(_Symbol(name, self.places.get(home, 0) + value, False))

    def _relocate(self, at: int, kind: int, symbol: _Symbol, addend: int) -> None:
        goal = symbol.place + addend
        if kind == _R_64 and not symbol.is_outside:
            struct.pack_into("<q", self.code, at, goal)
            self.slots.append((at, ""))
        elif kind in _R_GOTPCREL_KINDS and symbol.is_outside:
            struct.pack_into("<i", self.code, at, goal + len(_JUMP) - at)
        elif kind == _R_PLT32 or (kind == _R_PC32 and not symbol.is_outside):
            struct.pack_into("<i", self.code, at, goal - at)
        else:
            raise NotImplementedError(f"a kernel has a relocation of type {kind}")

    def relocate(self) -> None:
        for section in self.sections:
            if section.type == _SHT_RELA and section.info in self.places:
                for offset, kind, number, addend in _RELOCATION.iter_unpack(self._content(section)):
                    at = self.places[section.info] + offset
                    self._relocate(at, kind, self.symbols[number], addend)


def link(data: bytes) -> Image:
    linker = _Linker(data)
    linker.lay_sections()
    linker.place_symbols()
    linker.relocate()
    entry = next(symbol.place for symbol in linker.symbols if symbol.name == ENTRY)
    return Image(bytes(linker.code), entry, linker.slots)
