"""From letters to the small integer codes that algorithms index their tables with."""

import re
from collections.abc import Sequence

import numpy as np

from neoalign.support.arrays import Array
from neoalign.support.errors import InputError, plain, warn

PRINTABLE = "".join(map(chr, range(32, 127)))

_UNKNOWN = 255
"""The code of a byte that is no letter."""
_TEXTS_AT_ONCE = 128
"""Few enough for the copies to stay in the processor's cache."""


def _translation_table(codes: dict[str, int]) -> bytes:
    """For `bytes.translate`."""
    table = bytearray([_UNKNOWN]) * 256
    for letter, code in codes.items():
        table[ord(letter)] = code
    return bytes(table)


class Alphabet:
    """Each letter has a code, which its other case shares unless case counts.

    `stand_ins` maps further letters to those that they score as; `doubtful` ones get a warning.
    `owner` is the name of the matrix, for messages.
    """

    def __init__(
        self,
        letters: str,
        case_sensitive: bool,
        owner: str,
        stand_ins: dict[str, str],
        doubtful: str,
    ) -> None:
        self.letters = letters + "".join(stand_ins)
        self.scores_as = [letters.index(stand_ins.get(c, c)) for c in self.letters]
        """For each code, the position in the given letters of the one whose scores it takes."""
        self._owner = owner
        self._doubtful = doubtful
        self.codes: dict[str, int] = {}
        self.certain_codes: dict[str, int] = {}
        """Without the doubtful letters."""
        spellings = {
            spelling: code
            for code, letter in enumerate(self.letters)
            for spelling in ((letter,) if case_sensitive else (letter.lower(), letter.upper()))
        }
        for spelling, code in sorted(spellings.items()):
            self.codes[spelling] = code
            if self.letters[code] not in doubtful:
                self.certain_codes[spelling] = code
        self._every = _translation_table(self.codes)
        self._certain = _translation_table(self.certain_codes)

    def encode(self, text: str, name: str) -> bytes:
        """The codes of `text`. An unknown letter is an error that calls the sequence `name`."""
        return self._codes(text) or self._encode_carefully([text], [name])

    def encode_all(self, texts: Sequence[str], names: Sequence[str], starts: Array) -> Array:
        """The codes of all texts, end to end, given where each starts and the last one ends."""
        codes = np.empty(starts[-1], np.uint8)
        for first in range(0, len(texts), _TEXTS_AT_ONCE):
            some = slice(first, first + _TEXTS_AT_ONCE)
            part = self._codes("".join(texts[some]))
            if part is None:
                part = self._encode_carefully(texts[some], names[some])
            codes[starts[first] : starts[first] + len(part)] = np.frombuffer(part, np.uint8)
        return codes

    def recode(self, text: str) -> bytes:
        """The codes of text that has been through `encode` before, with no second warning."""
        return text.encode().translate(self._every)

    def _codes(self, text: str) -> bytes | None:
        """None if a letter needs an error or a warning."""
        if not text.isascii():
            return None
        codes = text.encode().translate(self._certain)
        return None if _UNKNOWN in codes else codes

    def _encode_carefully(self, texts: Sequence[str], names: Sequence[str]) -> bytes:
        """For texts with an unknown letter, which is an error, or else with a doubtful one."""
        joined = "".join(texts)
        # Each letter past ASCII becomes one byte that no alphabet knows.
        raw = (joined if joined.isascii() else re.sub(r"[^\0-\x7f]", "\0", joined)).encode()
        codes = raw.translate(self._every)
        if _UNKNOWN in codes:
            index, position = _locate(codes.index(_UNKNOWN), texts)
            letter = texts[index][position]
            place = f"{plain(names[index])}, position {position + 1}"
            raise InputError(f"{place}: {letter!r} {self._advice(letter)}")
        if codes:
            # The same words for every sequence, so that Python shows the warning once.
            warn(f"{self._owner} has no {' or '.join(self._doubtful)}: they score as X")
        return codes

    def _advice(self, letter: str) -> str:
        if not self._owner:
            return "is not a printable ASCII character: remove it"
        if letter.swapcase() in self.letters and letter.isascii():
            return f"is not in {self._owner}, which has {letter.swapcase()!r}: ignore case"
        return f"is not in {self._owner}: correct it, or use a matrix that has it"


def _locate(position: int, texts: Sequence[str]) -> tuple[int, int]:
    """From a position in the texts laid end to end, to a text's index and the position in it."""
    index = 0
    while position >= len(texts[index]):
        position -= len(texts[index])
        index += 1
    return index, position
