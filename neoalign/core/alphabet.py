"""From letters to the small integer codes that algorithms index their tables with."""

import re
from collections.abc import Sequence

import numpy as np

from neoalign.core.arrays import Array
from neoalign.core.errors import InputError, plain, warn

PRINTABLE = "".join(map(chr, range(32, 127)))
NUCLEOTIDES = "ACGTUNRYSWKMBDHV"

_UNKNOWN = 255
_TEXTS_AT_ONCE = 128
"""Few enough for the copies to stay in the processor's cache."""
_COMPLEMENTS = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "TGCAAYRMKVBHDtgcaayrmkvbhd")


class Alphabet:
    """Two letters have the same code exactly if they count as identical.

    `stand_ins` maps further letters to those that they score as; `doubtful` ones get a warning.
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
        self._owner, self._doubtful = owner, doubtful
        every, certain = bytearray([_UNKNOWN] * 256), bytearray([_UNKNOWN] * 256)
        for code, letter in enumerate(self.letters):
            for spelling in {letter} if case_sensitive else {letter.lower(), letter.upper()}:
                every[ord(spelling)] = code
                certain[ord(spelling)] = _UNKNOWN if letter in doubtful else code
        self._every, self._certain = bytes(every), bytes(certain)

    def encode(self, text: str, name: str) -> bytes:
        """The codes of `text`. An unknown letter is an error that calls the sequence `name`."""
        return self._codes(text) or self._encode_carefully([text], [name])

    def encode_all(self, texts: Sequence[str], names: Sequence[str]) -> tuple[Array, Array]:
        """The codes of all texts, end to end, and where each starts and the last one ends."""
        starts = np.zeros(len(texts) + 1, np.int64)
        np.cumsum(np.fromiter(map(len, texts), np.int64, len(texts)), out=starts[1:])
        codes = np.empty(starts[-1], np.uint8)
        for first in range(0, len(texts), _TEXTS_AT_ONCE):
            some = slice(first, first + _TEXTS_AT_ONCE)
            part = self._codes("".join(texts[some])) or self._encode_carefully(
                texts[some], names[some]
            )
            codes[starts[first] : starts[first] + len(part)] = np.frombuffer(part, np.uint8)
        codes.flags.writeable = False  # as `encode`'s are: kernels compile for each kind of array
        return codes, starts

    def recode(self, text: str) -> bytes:
        """The codes of text that has been through `encode` before, with no second warning."""
        return text.encode().translate(self._every)

    def _codes(self, text: str) -> bytes | None:
        if not text.isascii():
            return None
        codes = text.encode().translate(self._certain)
        return None if _UNKNOWN in codes else codes

    def _encode_carefully(self, texts: Sequence[str], names: Sequence[str]) -> bytes:
        joined = "".join(texts)
        # Each letter past ASCII becomes one byte that no alphabet knows.
        raw = (joined if joined.isascii() else re.sub(r"[^\0-\x7f]", "\0", joined)).encode()
        codes = raw.translate(self._every)
        if _UNKNOWN in codes:
            name, position, letter = _locate(codes.index(_UNKNOWN), texts, names)
            raise InputError(f"{name}, position {position}: {letter!r} {self._advice(letter)}")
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


def _locate(place: int, texts: Sequence[str], names: Sequence[str]) -> tuple[str, int, str]:
    index = 0
    while place >= len(texts[index]):
        place, index = place - len(texts[index]), index + 1
    return plain(names[index]), place + 1, texts[index][place]


def looks_like_dna(text: str) -> bool:
    """Whether nine in ten of the first letters are A, C, G, T, U or N."""
    sample = text[:10_000].upper()
    return 10 * sum(map(sample.count, "ACGTUN")) >= 9 * len(sample)


def reverse_complement(text: str, name: str) -> str:
    """The other strand, with IUPAC codes and case kept. RNA stays RNA."""
    if stranger := re.search(f"[^{NUCLEOTIDES}X{NUCLEOTIDES.lower()}x]", text):
        raise InputError(
            f"{plain(name)}, position {stranger.start() + 1}: {stranger[0]!r} is no nucleotide, "
            "so there is no other strand: use the forward strand alone"
        )
    other = text.translate(_COMPLEMENTS)[::-1]
    if ("U" in text or "u" in text) and not ("T" in text or "t" in text):
        return other.replace("T", "U").replace("t", "u")
    return other


def base_numbers(letters: str) -> Array:
    """0 to 3 for each A, C, G and T or U, in either case, and -1 for any other letter."""
    return np.array(["ACGT".find(letter.upper().replace("U", "T")) for letter in letters], np.int8)
